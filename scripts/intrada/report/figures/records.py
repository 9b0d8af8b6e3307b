"""The runs' totals and tolerances, their audits, and the quality of their inputs."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from intrada.report import style
from intrada.report.axes import rows_axis, rows_height, short
from intrada.report.exhibits import figure, table

_QUALITIES = {
    "observed": ("o", style.BLUE),
    "derived": ("s", style.SKY),
    "assumed": ("^", style.VERMILION),
}


def _run_name(run: str) -> str:
    return style.words(run) if run in style.SERIES else run


@table("headline", "Cost and quality of each run")
def run_summary(run_summary: pd.DataFrame) -> pd.DataFrame:
    """No schedule has a lower expected cost than the lower bound, given the edges of its slices.
    The lost opportunity cost is what plants would gain by rescheduling at the reported prices. Both
    it and the gap to the bound are shares of the expected cost.
    """
    runs = run_summary
    scale, unit = style.scaled(runs["expected_cost"].abs().max(), "€", "thousand €", "million €")
    regret = runs["lost_opportunity_cost"] / runs["expected_cost"].abs().clip(lower=1)
    missing = runs.get("missing_reserve", pd.Series(dtype=float)).round(1)
    return pd.DataFrame(
        {
            "Run": runs["run"].map(_run_name),
            f"Expected cost ({unit})": runs["expected_cost"] / scale,
            f"Lower bound ({unit})": runs["lower_bound"] / scale,
            "Gap (%)": (100 * runs["gap"]).round(4),
            "Lost opportunity (%)": (100 * regret).round(4),
            "Unserved (MWh)": runs["unserved_energy"].round(1),
            **({"Missing reserve (MW h)": missing} if missing.any() else {}),
            "Slices": runs["slices"],
            "Missed tolerance (slices)": runs["slices_missing_tolerance"],
        }
    )


@figure("convergence", "Gap and iterations by slice")
def slice_gaps(slice_summary: pd.DataFrame) -> Figure | None:
    """How far each slice's expected cost lies above its lower bound (a), and how many price
    iterations it took (b). Crosses mark the slices that missed a tolerance.
    """
    slices = slice_summary[slice_summary["run"].isin(style.SERIES)]
    if slices["slice"].nunique() < 3:
        return None
    drawing, (gaps, iterations) = style.subplots(1, 2, style.PAGE, 2.2)
    for run, rows in slices.groupby("run", sort=False):
        look = {"label": style.words(run), "linewidth": 0.8, "marker": ".", **style.SERIES[run]}
        gaps.plot(rows["slice"], 100 * rows["gap"], **look)
        iterations.plot(rows["slice"], rows["iterations"], **look)
    if len(missed := slices[slices["missed"]]):
        gaps.plot(
            missed["slice"],
            100 * missed["gap"],
            "x",
            color=style.BLACK,
            markersize=5,
            label="Missed",
        )
    if pd.notna(tolerance := slices["gap_tolerance"].iloc[0]):
        gaps.axhline(100 * tolerance, color=style.GREY, linestyle=":", label="Tolerance")
    gaps.set(title="(a) Gap", ylabel="Cost above the bound (%)")
    iterations.set(title="(b) Price iterations", ylabel="Iterations (count)")
    for panel in (gaps, iterations):
        panel.set(xlabel="Slice (number, from 0)", ylim=(0, 1.05 * panel.get_ylim()[1]))
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.legend_above(drawing)
    return drawing


@table("convergence", "Slices that missed their tolerance")
def missed_slices(slice_summary: pd.DataFrame) -> pd.DataFrame | None:
    """Either the limit on iterations came before the prices had settled, or the gap is above its
    tolerance. The schedules are feasible all the same. In a system of few units, a gap can stay
    wide even at the optimum, since the bound treats units as divisible.
    """
    missed = slice_summary[slice_summary["missed"]]
    if missed.empty:
        return None
    return pd.DataFrame(
        {
            "Run": missed["run"].map(_run_name),
            "Slice": missed["slice"],
            "First hour (UTC)": missed["time"].str[:16].str.replace("T", " "),
            "Iterations": missed["iterations"],
            "Prices settled": missed["prices_settled"],
            "Gap (%)": 100 * missed["gap"],
            "Tolerance (%)": 100 * missed["gap_tolerance"],
        }
    )


@table("audit", "Checks of the audit")
def audit_checks(audit_checks: pd.DataFrame) -> pd.DataFrame:
    """The audit shares no code with the solvers. Counts are summed over the study's runs."""
    rules = audit_checks.groupby("rule", sort=False)[["checked", "violations"]].sum().reset_index()
    rules["rule"] = rules["rule"].map(style.words)
    return rules.set_axis(["Rule", "Values checked", "Violations"], axis=1)


@figure("data quality", "Where each input comes from")
def data_quality(data_quality: pd.DataFrame) -> Figure | None:
    """Observed inputs are published data, derived ones are computed from such data, and assumed
    ones rest on neither. A blank means that the zone has no such input.
    """
    zones = sorted(data_quality["zone"].dropna().unique())
    if len(zones) < 2:
        return None
    rows = data_quality.dropna(subset="zone")
    rank = rows["quality"].map({name: at for at, name in enumerate(_QUALITIES)})
    inputs = rank.groupby(rows["input"]).mean().sort_values(kind="stable").index
    width = style.PAGE if len(zones) > 8 else style.COLUMN
    longest = max(len(short(zone)) for zone in zones)
    upright = longest > 3
    height = rows_height(len(inputs)) + 0.065 * longest * upright
    drawing, (panel,) = style.subplots(width=width, height=height)
    rows_axis(panel, inputs.map(style.words))
    worst = rows.loc[rank.sort_values(kind="stable").index].drop_duplicates(
        ["zone", "input"], keep="last"
    )
    for quality, (marker, colour) in _QUALITIES.items():
        cells = worst[worst["quality"] == quality]
        x, y = pd.Index(zones).get_indexer(cells["zone"]), inputs.get_indexer(cells["input"])
        panel.plot(x, y, marker, color=colour, markersize=4.5, label=style.words(quality))
    panel.set_xticks(np.arange(len(zones)), map(short, zones), rotation=90 * upright)
    panel.set(xlabel="Zone", xlim=(-0.6, len(zones) - 0.4))
    panel.grid(visible=False)
    style.legend_above(drawing)
    return drawing


@table("data quality", "Notes on the inputs")
def input_quality(data_quality: pd.DataFrame) -> pd.DataFrame:
    """How each input was obtained. Zones with the same note share a row."""
    rows = data_quality.fillna({"zone": "", "note": ""})
    zones = rows.groupby(["input", "quality", "note"])["zone"].agg(", ".join).reset_index()
    zones["input"] = zones["input"].map(style.words)
    return zones[["input", "quality", "zone", "note"]].set_axis(
        ["Input", "Quality", "Zones", "Note"], axis=1
    )


@table("provenance", "Versions, settings and input hashes")
def provenance(provenance: pd.DataFrame) -> pd.DataFrame:
    """What made these results: the study's settings, the software, and the case's files."""
    return provenance.set_axis(["Kind", "Name", "Value"], axis=1)
