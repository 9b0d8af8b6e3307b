"""The speed benchmark."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.exhibits import figure, table

# The runs of Intrada that another solver answers too, and the name of that other run.
RIVALS = {
    "plain-three-zones": ("Three zones,\nPyPSA", "plain-three-zones-pypsa"),
    "three-zones": ("Three zones,\nsystem MIP", "three-zones-mip"),
    "pglib": ("PGLib-UC,\nsystem MIP", "pglib-mip"),
}
LEAST_SHARE = 0.01
FAMILIES = {"ca": "California", "ferc": "FERC", "rts_gmlc": "RTS-GMLC"}


def _amount(value: float, unit: str) -> str:
    if np.isnan(value):
        return "not measured"
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number}{unit}" if unit in ("%", "×", "") else f"{number} {unit}"


def _units(benchmark: pd.DataFrame) -> pd.Series:
    return benchmark["unit"].fillna("")


@table("benchmarks", "Speed and accuracy against their targets")
def speed_targets(benchmark: pd.DataFrame) -> pd.DataFrame:
    """Costs are expected costs. Imbalances are those of the last price iteration, before repair."""
    rows = benchmark.assign(unit=_units(benchmark))
    targets = [
        f"≤ {_amount(row.at_most, row.unit)}"
        if pd.notna(row.at_most)
        else f"≥ {_amount(row.at_least, row.unit)}" * pd.notna(row.at_least)
        for row in rows.itertuples()
    ]
    return pd.DataFrame(
        {
            "Measure": rows["measure"],
            "Measured": list(map(_amount, rows["value"], rows["unit"])),
            "Target": targets,
            "Met": rows["met"].fillna(""),
            "Note": rows["note"].fillna(""),
        }
    )


@figure("benchmarks", "The speed benchmark")
def speed_benchmark(
    benchmark: pd.DataFrame, benchmark_runs: pd.DataFrame
) -> tuple[Figure, pd.DataFrame]:
    """Left: each measure as a share of its target, inverted where more is better, so that points
    left of the line meet it; shares are cut off at 0.01 and 100. Right: Intrada beside other
    solvers on the same case. A hatched bar was stopped by its time limit."""
    fig = Figure(figsize=(style.PAGE, 5.2), layout="constrained")
    panels = fig.subplot_mosaic([["targets", "time"], ["targets", "memory"]])
    judged = benchmark[benchmark["met"].notna()]
    _draw_targets(panels["targets"], judged)
    runs = benchmark_runs.set_index("label")
    _draw_rivals(panels["time"], runs, "seconds", "Time (s)")
    _draw_rivals(panels["memory"], runs, "peak_mb", "Peak memory (MB)")
    style.legend_above(fig)
    compared = runs.loc[[name for own, (_, other) in RIVALS.items() for name in (own, other)]]
    data = [judged, compared[["seconds", "peak_mb", "finished"]].reset_index()]
    return fig, pd.concat(data, ignore_index=True)


def _draw_targets(ax: Axes, rows: pd.DataFrame) -> None:
    share = (rows["value"] / rows["at_most"]).fillna(rows["at_least"] / rows["value"])
    share, place = share.fillna(0.0).clip(LEAST_SHARE, 1 / LEAST_SHARE), np.arange(len(rows))
    for met, label, colour, marker in (
        ("yes", "Target met", style.GREEN, "o"),
        ("no", "Target missed", style.VERMILION, "X"),
    ):
        if (chosen := (rows["met"] == met).to_numpy()).any():
            ax.scatter(share[chosen], place[chosen], 18, colour, marker=marker, label=label)
    ax.axvline(1.0, color=style.BLACK, linewidth=0.8)
    ax.set_yticks(place, rows["measure"])
    ax.set(xscale="log", xlabel="Measured / target (ratio)", ylim=(len(rows) - 0.5, -0.5))


def _draw_rivals(ax: Axes, runs: pd.DataFrame, column: str, label: str) -> None:
    place = np.arange(len(RIVALS))
    ours, theirs = runs.loc[list(RIVALS)], runs.loc[[other for _, other in RIVALS.values()]]
    own = ax.barh(place - 0.19, ours[column], 0.36, color=style.BLUE, label="Intrada")
    bars = ax.barh(place + 0.19, theirs[column], 0.36, color=style.ORANGE, label="Other solver")
    for bar, finished in zip(bars, theirs["finished"], strict=True):
        if str(finished).lower() in ("false", "0", "0.0"):
            ax.barh(bar.get_center()[1], bar.get_width(), 0.36, fill=False, hatch="////", lw=0)
    for group in (own, bars):
        ax.bar_label(group, fmt=lambda value: _amount(value, ""), padding=2, fontsize=7)
    ax.margins(x=0.22)
    ax.set_yticks(place, [name for name, _ in RIVALS.values()])
    ax.set(xlabel=label, ylim=(len(RIVALS) - 0.5, -0.5))
    ax.grid(False, axis="y")


@table("benchmarks", "A deterministic European week, against PyPSA")
def pypsa_race(benchmark_pypsa: pd.DataFrame) -> pd.DataFrame:
    """Times run from the case in memory to a schedule. PyPSA's clustered dispatch has a generator
    per zone and technology and no commitment, and its linearised commitment lets units be partly
    on, so their costs are not those of a schedule that could run. The audit leaves out its rules on
    ties."""
    runs, ours = benchmark_pypsa, benchmark_pypsa.iloc[0]
    finished = runs["expected_cost"].notna()
    verdicts = np.select(
        [~finished, runs["violations"].isna(), runs["violations"] > 0],
        ["no schedule in time", "no schedule by unit", "fails"],
        "passes",
    )
    return pd.DataFrame(
        {
            "Run": runs["run"],
            "Time (s)": runs["seconds"],
            "Time over Intrada's (ratio)": runs["seconds"] / ours["seconds"],
            "Memory (MB)": runs["peak_mb"],
            "Cost above Intrada's (%)": 100 * (runs["expected_cost"] / ours["expected_cost"] - 1),
            "Audit": verdicts,
        }
    )


@table("benchmarks", "PGLib-UC against the best known costs")
def pglib_instances(benchmark_pglib: pd.DataFrame) -> pd.DataFrame:
    """The gap is to the solver's own lower bound. The best known costs come from others' runs on
    other machines, and are no official records."""
    headings = {
        "instance": "Instance",
        "solver": "Solver",
        "above_best_known": "Above the best known cost (%)",
        "gap": "Proven gap (%)",
        "seconds": "Time (s)",
        "peak_mb": "Memory (MB)",
        "met": "Target met",
    }
    rows = benchmark_pglib.sort_values("instance", kind="stable").fillna({"met": ""})
    return rows[list(headings)].rename(columns=headings)


@figure("benchmarks", "Cost and time on PGLib-UC")
def pglib_cost_and_time(benchmark_pglib: pd.DataFrame) -> Figure:
    """A point for each instance. Points in the shaded area meet the targets for cost and time. The
    best known costs come from others' runs, so a point can lie below 0."""
    fig = Figure(figsize=(style.PAGE, 2.6), layout="constrained")
    ours = benchmark_pglib[benchmark_pglib["solver"] == "Intrada"].groupby("family")
    for ax, (family, rows) in zip(fig.subplots(1, len(ours), squeeze=False)[0], ours, strict=True):
        above, seconds = rows["most_above"].iloc[0], rows["most_seconds"].iloc[0]
        least = min(rows["above_best_known"].min(), 0.0) - 0.1 * above
        ax.fill_between([0, seconds], least, above, color=style.GREEN, alpha=0.12, linewidth=0)
        ax.scatter(rows["seconds"], rows["above_best_known"], 14, style.BLUE)
        ax.set(title=FAMILIES[str(family)], xlabel="Time (s)", xlim=(0, None), ylim=(least, None))
    fig.axes[0].set_ylabel("Above the best known cost (%)")
    return fig
