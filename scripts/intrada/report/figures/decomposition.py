"""Figures 1 to 3 of the paper: cuts, solving time, memory and build time of the unit solvers."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.exhibits import figure
from intrada.validation.decomposition import paper
from intrada.validation.decomposition.estimates import (
    SAMPLE_NAMES,
    break_even,
    by_sample,
    model_count,
    select,
)

LOOKS: dict[str, dict[str, Any]] = {
    "closed": {"label": "Closed", "color": style.VERMILION, "marker": "s"},
    "benders-classic": {"label": "Classic Benders", "color": style.PURPLE, "marker": "v"},
    "benders-single": {"label": "Singlecut", "color": style.ORANGE, "marker": "D"},
    "benders-multi": {"label": "Multicut", "color": style.BLUE, "marker": "o"},
    "dp": {"label": "Dynamic programme", "color": style.GREEN, "marker": "^"},
}
MOST_CUTS = 10  # the paper gathers all above this in one bar
MOST_ITERATIONS = 7  # where the paper's figure 2 ends
REPRESENTATIVE = SAMPLE_NAMES["representative"]


def _means(runs: pd.DataFrame, by: str, column: str) -> pd.DataFrame:
    """Mean and standard error by solver and the column `by`."""
    groups = runs.groupby(["solver", by])[column]
    table = groups.agg(mean="mean", standard_error="sem", models="size").reset_index()
    return table.rename(columns={by: "x"}).assign(by=by, quantity=column)


def _lines(panel: Axes, means: pd.DataFrame) -> None:
    for solver, look in LOOKS.items():
        rows = means[means["solver"] == solver]
        if len(rows):
            error = rows["standard_error"].fillna(0)
            panel.errorbar(rows["x"], rows["mean"], error, elinewidth=0.6, **look)


def _stacked(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, names=["sample"]).reset_index("sample").reset_index(drop=True)


@figure("benchmarks", "Cuts needed (the paper's figure 1)")
def figure_1_cuts(decomposition_runs: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Share of each sample's models by the rounds of cuts that they need, with MIP starts and
    cut-offs. The paper prints its shares for one cut and for more than ten, over a whole fleet."""
    samples, data = by_sample(decomposition_runs), {}
    width = style.PAGE if len(samples) > 1 else style.COLUMN
    fig, panels = style.subplots(1, len(samples), width, 2.6)
    for panel, (name, runs) in zip(panels, samples.items(), strict=True):
        data[name] = _cut_shares(panel, runs, with_paper=name == REPRESENTATIVE)
        panel.set_title(f"{name}: {model_count(runs)} models")
    panels[0].set_ylabel("Models (%)")
    style.legend_above(fig, columns=2 * len(samples))
    return fig, _stacked(data)


def _cut_shares(panel: Axes, runs: pd.DataFrame, with_paper: bool) -> pd.DataFrame:
    cuts = np.arange(1, MOST_CUTS + 2)
    data = pd.DataFrame({"cuts": [*map(str, cuts[:-1]), f">{MOST_CUTS}"]})
    for offset, solver in zip((-0.28, 0, 0.28), list(LOOKS)[1:4], strict=True):
        needed = select(runs, solver)["iterations"].clip(1, cuts[-1])
        data[solver] = share = [100 * (needed == count).mean() for count in cuts]
        look = LOOKS[solver]
        panel.bar(cuts + offset, share, 0.27, label=look["label"], color=look["color"])
        if with_paper and solver in paper.ONE_CUT_PERCENT:
            printed = paper.ONE_CUT_PERCENT[solver], paper.OVER_TEN_CUTS_PERCENT[solver]
            data.loc[data.index[[0, -1]], f"paper {solver}"] = printed
            panel.plot(cuts[[0, -1]] + offset, printed, "kx", label="Paper", clip_on=False)
    panel.set(xlabel="Rounds of cuts (count)", ylim=(0, 100))
    panel.set_xticks(cuts[::2], data["cuts"][::2])
    panel.grid(visible=False, axis="x")
    return data


def _time_by_iterations(panel: Axes, runs: pd.DataFrame, of: str, most: int) -> pd.DataFrame:
    """Each solver's time on the same models, grouped by the iterations of one of them."""
    needed = select(runs, of)["iterations"].clip(upper=most).to_numpy()
    solvers, by = (solver for solver in LOOKS if solver != "benders-single"), f"{of} iterations"
    paired = pd.concat(select(runs, solver).assign(**{by: needed}) for solver in solvers)
    means = _means(paired, by, "seconds")
    _lines(panel, means)
    panel.set(xlabel="Iterations (count)", ylabel="Solving time (s)", yscale="log")
    ticks = range(1, max(int(needed.max()), 4) + 1)
    panel.set_xticks(ticks, [f"≥ {tick}" if tick == most else str(tick) for tick in ticks])
    return means


def _mark_break_even(panel: Axes, runs: pd.DataFrame) -> None:
    gamma = break_even(runs)
    # A threshold lies between the last count for Benders and the first for closed.
    panel.axvline(gamma.value + 0.5, color=style.BLACK, linestyle="--", label="Break-even γ")
    panel.axvline(paper.GAMMA + 0.5, label=f"Paper's γ = {paper.GAMMA}", **style.SERIES["paper"])
    # If Benders wins at every count seen, the data give the threshold only from below.
    relation = "≥" if gamma.value >= select(runs, "benders-multi")["iterations"].max() else "="
    panel.set_title(f"Multicut: γ {relation} {gamma.text()}")


@figure("benchmarks", "Solving time (the paper's figure 2)")
def figure_2_solving_time(
    decomposition_runs: pd.DataFrame, decomposition_scaling: pd.DataFrame | None = None
) -> tuple[Figure, pd.DataFrame]:
    """Mean processor time per model, with its standard error, in a row for each sample. First: the
    same models under each solver, grouped by the iterations that multicut needs. The break-even γ,
    given with its 95% interval, minimises the total time if models above it are solved closed.
    Second: grouped by the iterations that classic Benders needs. Third, where it was measured: by
    scenarios."""
    samples, scaled, data = by_sample(decomposition_runs), by_sample(decomposition_scaling), {}
    fig, rows = _rows_of_panels(len(samples), 3 if scaled else 2)
    for panels, (name, runs) in zip(rows, samples.items(), strict=True):
        parts = [
            _time_by_iterations(panels[0], runs, "benders-multi", MOST_ITERATIONS),
            _time_by_iterations(panels[1], runs, "benders-classic", 4),
        ]
        _mark_break_even(panels[0], runs)
        panels[0].set_ylabel(f"{name}\nSolving time (s)")
        panels[1].set_title("Classic Benders")
        if name in scaled:
            parts.append(_means(scaled[name], "scenarios", "seconds"))
            _lines(panels[2], parts[-1])
            _scenario_axis(panels[2], scaled[name])
            panels[2].set(ylabel="Solving time (s)", yscale="log", title="Growth with scenarios")
        elif scaled:
            panels[2].set_visible(False)
        data[name] = pd.concat(parts)
    style.legend_above(fig, columns=6)
    return fig, _stacked(data)


def _rows_of_panels(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    fig, panels = style.subplots(rows, columns, style.PAGE, 0.6 + 2.1 * rows)
    return fig, [list(panels[row * columns : (row + 1) * columns]) for row in range(rows)]


def _scenario_axis(panel: Axes, scaling: pd.DataFrame) -> None:
    counts = sorted(scaling["scenarios"].unique())
    panel.set(xlabel="Scenarios (count)", xscale="log")
    panel.set_xticks(counts, [f"{count:.0f}" for count in counts])
    panel.set_xticks([], minor=True)


@figure("benchmarks", "Memory and build time (the paper's figure 3)")
def figure_3_memory_and_build(decomposition_scaling: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Resident memory of fresh processes, HiGHS's included, above what the libraries take, in a row
    for each sample. Left: held between two solves; for the representative sample, extrapolated to
    every unit of the intraday zones in every week. The band is the paper's saving of 71 to 78%,
    applied to our closed model. Middle: the peak while the sample is built, solved and kept. Right:
    mean build time with its standard error. The dynamic programme builds and keeps no model."""
    scaling = decomposition_scaling
    scaling["fleet_gb"] = scaling["stored_mb"] * scaling["fleet_models"] / 1000
    samples, data = by_sample(scaling), {}
    fig, rows = _rows_of_panels(len(samples), 3)
    for panels, (name, runs) in zip(rows, samples.items(), strict=True):
        held = "stored_mb", "Held per model", f"{name}\nRAM (MB)"
        if name == REPRESENTATIVE:
            fleet = runs["fleet_models"].iloc[0]
            held = "fleet_gb", f"{fleet:,.0f} models, extrapolated", f"{name}\nRAM (GB)"
        peak = "peak_mb", f"Peak of {model_count(runs)} models", "RAM (MB)"
        quantities = held, peak, ("build_seconds", "Building one model", "Time (s)")
        parts = [_means(runs, "scenarios", column) for column, _, _ in quantities]
        for panel, means, (_, title, label) in zip(panels, parts, quantities, strict=True):
            _lines(panel, means)
            panel.set(title=title, xlabel="Scenarios (count)", ylabel=label, xlim=(0, None))
        closed = parts[0][parts[0]["solver"] == "closed"]
        band = [closed["mean"] * (1 - percent / 100) for percent in paper.MEMORY_SAVING_PERCENT]
        panels[0].fill_between(closed["x"], *band, color=style.LIGHT_GREY, label="Paper's saving")
        data[name] = pd.concat(parts)
    style.legend_above(fig, columns=5)
    return fig, _stacked(data)
