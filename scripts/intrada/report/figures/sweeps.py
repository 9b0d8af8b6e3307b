"""The members of a sweep side by side."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.exhibits import figure, table
from intrada.whatif.compare import ALL_PERIODS
from intrada.whatif.sweep import shown_names

HEADINGS = {
    "price_day_ahead": ("Day-ahead price (€/MWh)", 1),
    "price_day_ahead_std": ("Day-ahead std (€/MWh)", 1),
    "price_intraday_std": ("Intraday std (€/MWh)", 1),
    "risk_premium": ("Risk premium (€/MWh)", 1),
    "expected_cost": ("System cost (M€)", 1e6),
    "emissions": ("Emissions (Mt)", 1e6),
    "curtailed": ("Curtailed (GWh)", 1e3),
    "unserved_energy": ("Unserved (MWh)", 1),
    "gap": ("Proven gap (%)", 0.01),
    "slices_missing_tolerance": ("Slices off tolerance", 1),
}
PRICES = ["price_day_ahead", "price_intraday_std", "risk_premium"]
TOTALS = ["expected_cost", "emissions", "unserved_energy"]
# An axis spans at least this much, lest the solver's tolerance look like an effect.
LEAST_SPAN = 1.0  # €/MWh of a price, MWh of unserved energy
LEAST_SHARE = 0.01  # of cost and emissions
MOST_LINES = len(style.PALETTE) - 1


def _swept(sweep: pd.DataFrame) -> dict[str, str]:
    """Short names by column."""
    keys = [name.removeprefix("whatif.") for name in sweep.columns if name.startswith("whatif.")]
    return {f"whatif.{key}": name for key, name in shown_names(keys).items()}


def _rows(sweep: pd.DataFrame) -> pd.DataFrame:
    """A row per combination of values; if only the period varies, per period."""
    if _swept(sweep):
        return sweep[sweep["period"] == ALL_PERIODS]
    return sweep[sweep["period"] != ALL_PERIODS].assign(variant=lambda rows: rows["period"])


@table("what-if", "The sweep")
def sweep_table(sweep: pd.DataFrame) -> pd.DataFrame | None:
    """Prices are those of the zone named; the rest is the whole system's, over the hours simulated.

    The risk premium is the mean day-ahead price less the expected intraday price.
    """
    rows = _rows(sweep)
    if rows.empty:
        return None
    labels = {"Variant": rows["variant"], "Zone": rows["zone"], "Hours": rows["hours"]}
    return pd.DataFrame(labels | {text: rows[key] / by for key, (text, by) in HEADINGS.items()})


@figure("what-if", "The sweep")
def sweep_figure(sweep: pd.DataFrame) -> tuple[Figure, pd.DataFrame] | None:
    """Prices in one zone, and the whole system's totals over the hours simulated. Axes span at
    least 1 €/MWh, or 1% of cost and emissions.
    """
    rows, swept = _rows(sweep), _swept(sweep)
    if len(rows) < 2:
        return None
    numeric = [column for column in swept if pd.api.types.is_numeric_dtype(rows[column])]
    axis = max(numeric, key=lambda column: rows[column].nunique(), default=None)
    if axis is not None and len(rows) > MOST_LINES * rows[axis].nunique():
        axis = None
    height = 3.8 if axis else min(1.6 + 0.32 * len(rows), 20)
    fig, panels = style.subplots(2, 3, width=style.PAGE, height=height, sharey=axis is None)
    for panel, key in zip(panels, PRICES + TOTALS, strict=True):
        text, divisor = HEADINGS[key]
        text = f"{rows['zone'].iloc[0]}: {text}" if key in PRICES else text
        values = rows[key] / divisor
        if axis is None:
            panel.plot(values, range(len(rows)), "o")
            panel.set_yticks(range(len(rows)), rows["variant"])
            panel.set(xlabel=text, xlim=_limits(key, values), ylim=(len(rows) - 0.5, -0.5))
        else:
            _lines(panel, rows.assign(value=values), axis, swept)
            panel.set_xlabel(f"{style.words(swept[axis])} (as set)")
            panel.set(ylabel=text.replace(" (", "\n("), ylim=_limits(key, values))
    style.legend_above(fig, columns=3)
    return fig, rows


def _limits(key: str, values: pd.Series) -> tuple[float, float]:
    low, high = np.nan_to_num([values.min(), values.max()])
    if key == "unserved_energy":
        top = max(high, LEAST_SPAN)
        return -0.05 * top, 1.05 * top
    least = LEAST_SPAN if key in PRICES else LEAST_SHARE * max(-low, high) or LEAST_SPAN
    half = 0.55 * max(high - low, least)
    return (low + high) / 2 - half, (low + high) / 2 + half


def _lines(panel: Axes, rows: pd.DataFrame, axis: str, swept: dict[str, str]) -> None:
    others = [column for column in swept if column != axis]
    labels = [", ".join(f"{swept[c]} {row[c]}" for c in others) for _, row in rows.iterrows()]
    for (label, line), marker in zip(
        rows.groupby(np.array(labels), sort=False), style.MARKERS, strict=False
    ):
        line = line.sort_values(axis)
        panel.plot(line[axis], line["value"], marker=marker, label=label)


@figure("what-if", "What risk aversion does")
def risk_aversion(sweep: pd.DataFrame) -> Figure | None:
    """As beta rises: the day-ahead price less the expected intraday price; how far the thermal
    plants' margin in their worst scenarios (CVaR) falls short of its expectation, per MWh of their
    output; and the expected cost of the whole system against that at the lowest beta.
    """
    if list(_swept(sweep)) != ["whatif.beta"] or sweep["risk_premium"].isna().all():
        return None
    at_risk = sweep["thermal_margin"] - sweep["thermal_margin_cvar"]
    first = sweep.sort_values("whatif.beta").groupby("period")["expected_cost"].transform("first")
    measures = {
        ("Risk premium", "Premium (€/MWh)"): sweep["risk_premium"],
        ("Margin at risk", "Expected less CVaR (€/MWh)"): at_risk / sweep["thermal_generation"],
        ("System cost", "Change (%)"): 100 * (sweep["expected_cost"] / first - 1),
    }
    fig, panels = style.subplots(1, 3, width=style.PAGE, height=2.5)
    for panel, ((title, label), values) in zip(panels, measures.items(), strict=True):
        periods = sweep.assign(value=values).sort_values("whatif.beta", kind="stable")
        for at, (period, line) in enumerate(periods.groupby("period", sort=False)):
            look: dict[str, Any] = {
                "marker": style.MARKERS[at % len(style.MARKERS)],
                "linewidth": 0.7,
            }
            if period == ALL_PERIODS:
                look |= {"color": style.BLACK, "linewidth": 1.8}
            panel.plot(line["whatif.beta"], line["value"], label=style.words(str(period)), **look)
        panel.set(title=title, xlabel="Risk aversion β (–)", ylabel=label)
    style.legend_above(fig, columns=5)
    return fig
