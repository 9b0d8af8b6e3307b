"""What technologies earn, and what forecast errors and congestion cost each zone."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.axes import rows_axis, rows_height, short
from intrada.report.exhibits import figure, table

_MONEY = ("€", "thousand €", "million €")
_ENERGY = ("MWh", "GWh", "TWh")
_PARTS = {
    "revenue_day_ahead": ("Day-ahead revenue", 1, style.BLUE),
    "revenue_intraday": ("Intraday revenue", 1, style.SKY),
    "revenue_reserve": ("Reserve revenue", 1, style.PURPLE),
    "consumption_value": ("Value of consumption", 1, style.GREEN),
    "fuel_cost": ("Fuel cost", -1, style.ORANGE),
    "no_load_cost": ("No-load cost", -1, style.LIGHT_GREY),
    "start_cost": ("Start cost", -1, style.VERMILION),
    "turbine_cost": ("Wear and fees", -1, style.YELLOW),
}
_RARER = ["revenue_reserve", "consumption_value", "turbine_cost"]
_RESERVES = {"reserve_up": ("Upward", style.BLUE), "reserve_down": ("Downward", style.ORANGE)}


def _scaled(table: pd.DataFrame, names: dict[str, str], *units: str) -> dict[str, pd.Series]:
    """These columns under their headings, all in one unit."""
    scale, unit = style.scaled(table[list(names)].abs().max(axis=None), *units)
    return {f"{heading} ({unit})": table[column] / scale for column, heading in names.items()}


@figure("economics", "Earnings by technology")
def earnings(earnings: pd.DataFrame) -> Figure | None:
    """Expected revenues and costs per kW installed, over the study's hours, in the stochastic run.
    Intraday revenue is net of energy bought back. Margins are before fixed costs and heat sales, so
    plants that must run for their heat can show a loss.
    """
    rows = earnings[earnings["capacity"] > 0]
    if rows.empty:
        return None
    # Tables of the first release have no reserve revenue and no turbine cost.
    money = rows.reindex(columns=[*_PARTS, "margin"], fill_value=0.0)
    per_kw = money.div(1000 * rows["capacity"], axis=0)
    per_kw = per_kw.sort_values("margin", ascending=False, kind="stable")
    drawing, (panel,) = style.subplots(width=style.PAGE, height=rows_height(len(rows), 0.18))
    places = rows_axis(panel, rows.loc[per_kw.index, "technology"].map(style.words))
    right, left = np.zeros(len(rows)), np.zeros(len(rows))
    for column, (label, sign, colour) in _PARTS.items():
        values = sign * per_kw[column].to_numpy()
        if values.any():
            panel.barh(
                places, values, 0.7, np.where(values > 0, right, left), color=colour, label=label
            )
            right, left = right + values.clip(min=0), left + values.clip(max=0)
    panel.plot(
        per_kw["margin"], places, "D", color="white", markeredgecolor=style.BLACK, label="Margin"
    )
    panel.axvline(0, color=style.BLACK, linewidth=0.6)
    panel.use_sticky_edges = False
    panel.set_xlabel(f"Costs and revenues in {short(rows['zone'].iloc[0])} (€/kW)")
    style.legend_above(drawing, columns=4 if per_kw[_RARER].any(axis=None) else 6)
    return drawing


@table("economics", "Operation and margins by technology")
def technologies(earnings: pd.DataFrame) -> pd.DataFrame:
    """Expected values of the stochastic run. The CVaR of a margin is its mean in each plant's worst
    scenarios, summed over plants and slices. Day-ahead sales are a share of generation, and exceed
    it where energy is bought back.
    """
    money = {
        "margin": "Margin",
        "margin_cvar": "Its CVaR",
        "lost_opportunity_cost": "Lost opportunity",
    }
    if np.any(earnings.get("revenue_reserve", 0)):
        money["revenue_reserve"] = "Reserve revenue"
    return pd.DataFrame(
        {
            f"Technology in {earnings['zone'].iloc[0]}": earnings["technology"].map(style.words),
            "Plants": earnings["plants"],
            **_scaled(earnings, {"capacity": "Capacity"}, "MW", "GW"),
            "Full load (h)": earnings["full_load_hours"].round(),
            "Starts": earnings["starts"].round(),
            "Sold day-ahead (%)": (100 * earnings["share_day_ahead"]).round(),
            **_scaled(earnings, money, *_MONEY),
            **_scaled(earnings, {"emissions": "CO₂"}, "t", "kt", "Mt"),
        }
    )


@table("economics", "Economics by zone")
def zone_economics(zone_economics: pd.DataFrame) -> pd.DataFrame:
    """Expected values of the stochastic run. The risk premium is the mean day-ahead price less the
    mean intraday price. The balancing cost is what forecast errors cost beyond their value at
    day-ahead prices. Each line's congestion rent is shared equally by its two ends.
    """
    zones = zone_economics
    traded = zones["price_intraday"].notna()
    zones["balancing_cost"] = zones["balancing_cost"].where(traded)
    money = {
        "expected_cost": "Cost",
        "balancing_cost": "Balancing cost",
        "congestion_rent": "Congestion rent",
    }
    return pd.DataFrame(
        {
            "Zone": zones["zone"],
            "Day-ahead price (€/MWh)": zones["price_day_ahead"],
            "Risk premium (€/MWh)": zones["risk_premium"].round(2),
            **_scaled(zones, money, *_MONEY),
            **_scaled(zones, {"curtailed": "Curtailed"}, *_ENERGY),
            "Unserved (MWh)": zones["unserved"].round(1),
        }
    ).dropna(axis=1, how="all")


def _needing_reserve(zones: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The zones that need any reserve, and the reserves that any zone needs."""
    need = zones.reindex(columns=list(_RESERVES)) > 0
    return zones[need.any(axis=1)], list(need.columns[need.any()])


@figure("prices", "Reserve prices by zone")
def reserve_prices(zone_economics: pd.DataFrame) -> tuple[Figure, pd.DataFrame] | None:
    """The mean price of holding reserve in the stochastic run. In a step with a shortfall, the
    price is the penalty for missing reserve.
    """
    zones, reserves = _needing_reserve(zone_economics)
    if len(zones) < 2:
        return None
    prices = [f"price_{reserve}" for reserve in reserves]
    zones = zones.sort_values(prices, ascending=False, kind="stable")[["zone", *prices]]
    drawing, (panel,) = style.subplots(height=rows_height(len(zones)))
    places, thickness = rows_axis(panel, zones["zone"]), 0.76 / len(reserves)
    for at, reserve in enumerate(reserves):
        label, colour = _RESERVES[reserve]
        shift = (at + 0.5) * thickness - 0.38
        panel.barh(places + shift, zones[prices[at]], thickness, color=colour, label=label)
    panel.set(xlabel="Mean price (€ per MW and hour)", xlim=(0, None))
    style.legend_above(drawing)
    return drawing, zones


@table("economics", "Reserve by zone")
def zone_reserves(zone_economics: pd.DataFrame, run_summary: pd.DataFrame) -> pd.DataFrame | None:
    """The stochastic run. Needs and prices are means over the study. The shortfall is the expected
    reserve that nobody holds, and the revenue is what the zone's plants are paid for holding it.
    """
    zones, reserves = _needing_reserve(zone_economics)
    if zones.empty:
        return None
    columns = {"Zone": zones["zone"]}
    for reserve in reserves:
        word, needed = _RESERVES[reserve][0], zones[reserve] > 0
        values = {
            "need (MW)": zones[reserve] / run_summary["hours"].iloc[0],
            "price (€/MW/h)": zones[f"price_{reserve}"].round(2),
            "shortfall (MW h)": zones[f"missing_{reserve}"].round(1),
        }
        columns |= {f"{word} {name}": column.where(needed) for name, column in values.items()}
    return pd.DataFrame(columns | _scaled(zones, {"reserve_revenue": "Revenue"}, *_MONEY))
