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
    "net_cost": "Costs",
    "margin": "Margin",
    "margin_cvar": "Its CVaR",
    "margin_day_ahead_only": "Day-ahead alone",
    "margin_added_intraday": "Added by intraday",
    "lost_opportunity_cost": "Lost opportunity",
}


def _per_kw_and_year(added: pd.DataFrame) -> pd.DataFrame:
    rows = added[(added["period"] == ALL_PERIODS) & (added["capacity"] > 0)].copy()
    costs = rows[["fuel_cost", "no_load_cost", "start_cost"]].sum(axis=1)
    rows["net_cost"] = costs - rows["consumption_value"]
    per_mw = 8760 / rows["hours"] / rows["capacity"]
    rows[list(MONEY)] = rows[list(MONEY)].mul(per_mw / 1000, axis=0)
    energy = rows["generation"].where(rows["kind"] != "flexible_load", rows["consumption"])
    rows["full_load_hours"] = energy * per_mw
    rows = rows.sort_values("name", kind="stable")
    return rows[["name", "variant", *MONEY, "full_load_hours"]]


@table("what-if", "What the added assets earn, in € per kW and year")
def added_assets_table(added_assets: pd.DataFrame) -> pd.DataFrame:
    """The simulated hours scaled to a year, before investment and fixed costs.

    Revenues are net of purchases. A flexible load's costs are negative: the value of what it makes.
    """
    labels = {"name": "Asset", "variant": "Variant", "full_load_hours": "Full-load hours"}
    return _per_kw_and_year(added_assets).rename(columns=labels | MONEY)


@figure("what-if", "What the added assets earn in each market")
def added_assets_figure(added_assets: pd.DataFrame) -> tuple[Figure, pd.DataFrame] | None:
    """Expected margin before investment and fixed costs, with the simulated hours scaled to a year:
    what an asset would earn trading day-ahead alone, and what the intraday market adds to that.
    Margin is forgone where the schedule that the market assigns, or risk aversion, costs more.
    """
    rows = _per_kw_and_year(added_assets)
    if rows.empty:
        return None
    place = np.arange(len(rows)) + 0.6 * pd.factorize(rows["name"])[0]
    height = min(1.0 + 0.22 * place[-1], 20)
    fig, (panel,) = style.subplots(width=style.PAGE, height=max(height, 1.3))
    alone, added = rows["margin_day_ahead_only"], rows["margin_added_intraday"]
    panel.barh(place, alone, color=style.BLUE, label="Day-ahead alone")
    gain: dict[str, Any] = {"color": style.ORANGE, "hatch": "///", "label": "Added by intraday"}
    panel.barh(place, added.clip(lower=0), left=alone, **gain)
    if (added < -0.5).any():
        loss: dict[str, Any] = {"color": "white", "edgecolor": style.BLUE, "label": "Forgone"}
        panel.barh(place, added.clip(upper=0), left=alone, linewidth=0.6, **loss)
    for y, first, second in zip(place, alone, added, strict=True):
        text = f"{first:z.0f} {'−' if second < -0.5 else '+'} {abs(second):.0f}"
        end = (first + max(second, 0), y)
        panel.annotate(text, end, (3, 0), textcoords="offset points", va="center", size=7)
    names = (
        rows["name"] if rows["variant"].nunique() == 1 else rows["name"] + ": " + rows["variant"]
    )
    panel.set_yticks(place, names)
    panel.invert_yaxis()
    panel.grid(axis="y", visible=False)
    panel.set(
        xlabel="Margin (€ per kW and year)",
        xlim=(0, 1.15 * max(rows["margin"].max(), alone.max(), 1)),
    )
    style.legend_above(fig)
    return fig, rows
