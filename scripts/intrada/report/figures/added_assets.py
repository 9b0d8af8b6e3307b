"""What the assets that a what-if adds earn."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.exhibits import figure, table
from intrada.whatif.compare import ALL_PERIODS

MONEY = {
    "revenue_day_ahead": "Day-ahead revenue",
    "revenue_intraday": "Intraday revenue",
    "revenue_reserve": "Reserve revenue",
    "net_cost": "Costs",
    "margin": "Margin",
    "margin_cvar": "Its CVaR",
    "margin_day_ahead_only": "Day-ahead alone",
    "margin_day_ahead_observed": "The same at observed prices",
    "margin_added_reserve": "Added by reserve",
    "margin_added_intraday": "Added by intraday",
    "lost_opportunity_cost": "Lost opportunity",
}
DECISION = {
    "margin_week_low_per_kw": "Worst week",
    "margin_week_high_per_kw": "Best week",
    "margin_scenario_low_per_kw": "Worst scenario",
    "margin_scenario_high_per_kw": "Best scenario",
    "break_even_per_kw": "Break-even (€/kW)",
}
OBSERVED = "margin_day_ahead_observed"
RESERVE = ["revenue_reserve", "margin_added_reserve"]
COSTS = ["fuel_cost", "no_load_cost", "start_cost", "turbine_cost"]


def _per_kw_and_year(added: pd.DataFrame) -> pd.DataFrame:
    """A table of an earlier version lacks reserves, wear and the ranges."""
    rows = added[(added["period"] == ALL_PERIODS) & (added["capacity"] > 0)]
    rows = rows.assign(**{name: 0.0 for name in (*RESERVE, *COSTS) if name not in rows})
    rows = rows.assign(**{name: np.nan for name in (*DECISION, OBSERVED) if name not in rows})
    costs = rows[COSTS].sum(axis=1)
    rows["net_cost"] = costs - rows["consumption_value"]
    per_mw = 8760 / rows["hours"] / rows["capacity"]
    rows[list(MONEY)] = rows[list(MONEY)].mul(per_mw / 1000, axis=0)
    energy = rows["generation"].where(rows["kind"] != "flexible_load", rows["consumption"])
    rows["full_load_hours"] = energy * per_mw
    rows = rows.sort_values("name", kind="stable")
    return rows[["name", "variant", *MONEY, "full_load_hours", *DECISION]]


@table("what-if", "What the added assets earn, in € per kW and year")
def added_assets_table(added_assets: pd.DataFrame) -> pd.DataFrame:
    """The simulated hours scaled to a year, before investment and fixed costs.

    Revenues are net of purchases. A flexible load's costs are negative: the value of what it makes.
    """
    labels = {"name": "Asset", "variant": "Variant", "full_load_hours": "Full-load hours"}
    rows = _per_kw_and_year(added_assets).drop(columns=list(DECISION))
    rows = rows if rows[RESERVE].any(axis=None) else rows.drop(columns=RESERVE)
    rows = rows if rows[OBSERVED].notna().any() else rows.drop(columns=OBSERVED)
    return rows.rename(columns=labels | MONEY)


@table("what-if", "How sure the added assets' margins are, and what investment they repay")
def added_assets_decision(added_assets: pd.DataFrame) -> pd.DataFrame | None:
    """Margins in € per kW and year, as if every week or every scenario were like the one named.

    The break-even is the investment that the margin less fixed costs repays, with interest, over
    the lifetime that `whatif.finance` gives.
    """
    rows = _per_kw_and_year(added_assets)[["name", "variant", "margin", *DECISION]]
    rows = rows.dropna(axis=1, how="all")
    labels = {"name": "Asset", "variant": "Variant", "margin": "Margin"}
    return rows.rename(columns=labels | DECISION) if rows.columns.isin(DECISION).any() else None


@figure("what-if", "What the added assets earn in each market")
def added_assets_figure(added_assets: pd.DataFrame) -> tuple[Figure, pd.DataFrame] | None:
    """Expected margin before investment and fixed costs, with the simulated hours scaled to a year:
    what an asset would earn trading day-ahead alone, and what reserve and the intraday market add.
    Margin is forgone where the schedule that the market assigns, or risk aversion, costs more.
    The thin line runs from the margin of the worst week to that of the best.
    """
    rows = _per_kw_and_year(added_assets)
    if rows.empty:
        return None
    place = np.arange(len(rows)) + 0.6 * pd.factorize(rows["name"])[0]
    height = min(1.0 + 0.22 * place[-1], 20)
    fig, (panel,) = style.subplots(width=style.PAGE, height=max(height, 1.3))
    ahead, reserve = rows["margin_day_ahead_only"], rows["margin_added_reserve"]
    alone, added = ahead + reserve, rows["margin_added_intraday"]
    panel.barh(place, ahead, color=style.BLUE, label="Day-ahead alone")
    if has_reserve := bool(reserve.any()):
        panel.barh(place, reserve, left=ahead, color=style.GREEN, label="Added by reserve")
    gain: dict[str, Any] = {"color": style.ORANGE, "hatch": "///", "label": "Added by intraday"}
    panel.barh(place, added.clip(lower=0), left=alone, **gain)
    if (added < -0.5).any():
        loss: dict[str, Any] = {"color": "white", "edgecolor": style.BLUE, "label": "Forgone"}
        panel.barh(place, added.clip(upper=0), left=alone, linewidth=0.6, **loss)
    ends = alone + added.clip(lower=0)
    low, high = rows["margin_week_low_per_kw"], rows["margin_week_high_per_kw"]
    if (high > low + 0.5).any():
        panel.hlines(place, low, high, color=style.BLACK, linewidth=0.6, label="Range of weeks")
        ends = np.fmax(ends, high)
    for y, end, first, held, later in zip(place, ends, ahead, reserve, added, strict=True):
        text = f"{first:z.0f}{f' + {held:z.0f}' * has_reserve}"
        text += f" {'−' if later < -0.5 else '+'} {abs(later):.0f}"
        panel.annotate(text, (end, y), (3, 0), textcoords="offset points", va="center", size=7)
    names = (
        rows["name"] if rows["variant"].nunique() == 1 else rows["name"] + ": " + rows["variant"]
    )
    panel.set_yticks(place, names)
    panel.invert_yaxis()
    panel.grid(axis="y", visible=False)
    panel.set(
        xlabel="Margin (€ per kW and year)",
        xlim=(min(0.0, low.min()), 1.2 * max(ends.max(), 1)),
    )
    style.legend_above(fig, columns=5)
    return fig, rows
