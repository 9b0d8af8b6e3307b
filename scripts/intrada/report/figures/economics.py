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
    "consumption_value": ("Value of consumption", 1, style.GREEN),
    "fuel_cost": ("Fuel cost", -1, style.ORANGE),
    "no_load_cost": ("No-load cost", -1, style.LIGHT_GREY),
    "start_cost": ("Start cost", -1, style.VERMILION),
}


def _scaled(table: pd.DataFrame, names: dict[str, str], *units: str) -> dict[str, pd.Series]:
    """These columns under their headings, all in one unit."""
    scale, unit = style.scaled(table[list(names)].abs().max(axis=None), *units)
    return {f"{heading} ({unit})": table[column] / scale for column, heading in names.items()}


@figure("economics", "Earnings by technology")
def earnings(earnings: pd.DataFrame) -> Figure | None:
    """Expected revenues and costs per kW installed, over the study's hours, in the stochastic run.
    Intraday revenue is net of energy bought back. Margins are before fixed costs, heat sales and
    payments for reserve, so plants that must run for their heat can show a loss.
    """
    rows = earnings[earnings["capacity"] > 0]
    if rows.empty:
        return None
    per_kw = rows[[*_PARTS, "margin"]].div(1000 * rows["capacity"], axis=0)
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
    style.legend_above(drawing, columns=6 if not per_kw["consumption_value"].any() else 4)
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
