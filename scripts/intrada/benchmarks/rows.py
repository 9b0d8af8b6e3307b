"""The benchmark's table: each measure beside its target."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.benchmarks.plan import RUNS, SEASONS
from intrada.benchmarks.runs import Record


class Row(NamedTuple):
    measure: str
    value: float
    unit: str
    at_most: float = np.nan
    at_least: float = np.nan
    note: str = ""


class Measurements(NamedTuple):
    year: Record
    runs: pd.DataFrame
    units: pd.DataFrame
    race: pd.DataFrame  # Intrada first
    first_use: Record
    kernels: Record
    warm_start: Record
    price_shift: float


def summary_table(measured: Measurements) -> pd.DataFrame:
    """`met` is blank for a measure without a target, and for one that could not be taken."""
    runs = measured.runs
    rows = [
        *_year(measured.year),
        *_gaps(runs),
        *_quarter_hours(runs),
        *_unit_solvers(measured.units),
        _against_clustered(measured.race),
        *_against_pypsa(runs, "plain-three-zones", "Three zones"),
        _against_mip(runs, "three-zones", "Three zones", 0.5),
        _against_mip(runs, "three-zones-subgradient", "Three zones by the subgradient", 0.5),
        _against_mip(runs, "reserves", "Three zones with reserves", 0.3),
        _against_mip(runs, "pglib", "PGLib-UC", 0.3),
        *_scaling(runs),
        _warm_start(measured.warm_start),
        Row("First solve of the starter case", measured.first_use["starter"], "s", 20),
        Row("First run of quick", measured.first_use["quick"], "s", 90),
        *_kernels(measured.kernels),
        *_soundness(runs, measured.price_shift),
    ]
    table = pd.DataFrame(rows)
    missed = (table["value"] > table["at_most"]) | (table["value"] < table["at_least"])
    judged = table["value"].notna() & table[["at_most", "at_least"]].notna().any(axis=1)
    return table.assign(met=np.where(judged, np.where(missed, "no", "yes"), ""))


def _above(cost: float, base: float) -> float:
    return 100 * (cost - base) / abs(cost) if np.isfinite([cost, base]).all() else np.nan


def _year(year: Record) -> Iterator[Row]:
    jobs = f"{year['study']}: {year['jobs']} jobs, {year['job_seconds'] / 60:.1f} minutes in sum"
    yield Row("Year: download to audit", year["seconds"] / 60, "min", 20, note=jobs)
    yield Row("Year: largest job", year["peak_mb"] / 1000, "GB", 4)
    gap = _above(year["expected_cost"], year["lower_bound"])
    missed = f"{year['slices_missing_tolerance']} slices missed their tolerance"
    yield Row("Year: cost above the bound", gap, "%", 0.5, note=missed)
    regret = 100 * year["lost_opportunity_cost"] / year["expected_cost"]
    yield Row("Year: lost opportunity cost", regret, "%", 0.5)
    unserved = f"of {year['unserved_energy']:.1f} MWh unserved"
    yield Row(
        "Year: avoidable unserved energy", year["avoidable_unserved"], "MWh", 0, note=unserved
    )
    # The paper's figures are signed; they set no target for the absolute imbalance.
    for market, label, target in (
        ("day_ahead", "day-ahead", 0.1),
        ("positive", "positive errors", 0.6),
        ("negative", "negative errors", 1.2),
    ):
        signed, absolute = (100 * year[f"{market}_{kind}"] for kind in ("signed", "absolute"))
        note = f"signed {signed:+.3f}%"
        yield Row(f"Net imbalance, {label}", abs(signed), "%", target, note=note)
        yield Row(f"Absolute imbalance, {label}", absolute, "%")


def _gaps(runs: pd.DataFrame) -> Iterator[Row]:
    for kind, label, target in (
        ("deterministic", "deterministic", 0.1),
        ("neutral", "beta 0", 0.2),
    ):
        for season in SEASONS:
            run = runs.loc[f"{season}-{kind}"]
            gap, note = _above(run.expected_cost, run.lower_bound), f"{run.seconds:.1f} s"
            yield Row(f"Cost above the bound, {season}, {label}", gap, "%", target, note=note)


def _quarter_hours(runs: pd.DataFrame) -> Iterator[Row]:
    yield from _growth("Quarter-hours", runs.loc["winter"], runs.loc["winter-quarter-hours"], 5)
    run = runs.loc["zones-quarter-hours"]
    note = f"{run.zones} zones, {run.peak_mb:.0f} MB; {_outcome(run)}"
    yield Row("A week of 2024 in quarter-hours: time", run.seconds, "s", 120, note=note)


def _unit_solvers(units: pd.DataFrame) -> Iterator[Row]:
    for sample, models in units.groupby("sample", sort=False):
        dp, closed = 1000 * models[["dp_seconds", "closed_seconds"]].mean()
        note = (
            f"{dp:.2f} ms against {closed:.0f} ms, mean of {len(models)} models "
            f"with {models['fell_back'].sum()} fallbacks"
        )
        yield Row(f"dp against closed, {sample}: speed", closed / dp, "×", at_least=1000, note=note)


def _against_clustered(race: pd.DataFrame) -> Row:
    ours, solved = race["seconds"].iloc[0], race[race["expected_cost"].notna()]
    theirs = solved.loc[solved["run"].str.contains("clustered"), "seconds"].min()
    note = f"{ours:.1f} s against {theirs:.1f} s"
    return Row(
        "Against PyPSA's clustered dispatch: speed", theirs / ours, "×", at_least=3, note=note
    )


def _warm_start(member: Record) -> Row:
    note = (
        "{warm_seconds:.1f} s and {warm_iterations:.0f} iterations against {cold_seconds:.1f} s "
        "and {cold_iterations:.0f}; prices {prices_apart:.2f} €/MWh apart"
    ).format(**member)
    share = member["warm_seconds"] / member["cold_seconds"]
    return Row("A sweep's member from its base's prices: time", share, "×", 0.5, note=note)


def _kernels(kernels: Record) -> Iterator[Row]:
    for name in ("storages", "units"):
        traffic, packed, arithmetic = (
            kernels[name][k] for k in ("traffic", "packed", "arithmetic")
        )
        note = f"{traffic:.1f} GB/s against {kernels['copy']:.1f} GB/s of a plain copy on one core"
        yield Row(
            f"Sweep of {name}: bandwidth used", 100 * traffic / kernels["copy"], "%", note=note
        )
        note = f"{packed} of {arithmetic}, with the scalar ends of vector loops"
        share = 100 * packed / arithmetic if arithmetic else np.nan
        yield Row(f"Sweep of {name}: vector instructions", share, "%", note=note)


def _outcome(run: pd.Series) -> str:
    gap = _above(run.expected_cost, run.lower_bound)
    found = f"a gap of {gap:.3f}%" if np.isfinite(gap) else "no bound"
    found = found if np.isfinite(run.expected_cost) else "no schedule"
    stopped = "missed its tolerance" if run.solver == "Intrada" else "reached its time limit"
    ending = "finished" if run.finished else stopped
    return f"{run.solver} {ending} at {run.seconds:.1f} s with {found}"


def _against_pypsa(runs: pd.DataFrame, name: str, label: str) -> Iterator[Row]:
    ours, theirs = runs.loc[name], runs.loc[f"{name}-pypsa"]
    note = f"{_outcome(ours)}; {_outcome(theirs)}"
    note += "" if theirs.finished else ", so the true ratio is larger"
    yield Row(f"{label} against PyPSA: speed", theirs.seconds / ours.seconds, "×", note=note)
    note = f"{ours.peak_mb:.0f} MB against {theirs.peak_mb:.0f} MB"
    saving = theirs.peak_mb / ours.peak_mb
    yield Row(f"{label} against PyPSA: memory saving", saving, "×", note=note)


def _against_mip(runs: pd.DataFrame, name: str, label: str, target: float) -> Row:
    ours, theirs = runs.loc[name], runs.loc[f"{RUNS[name].case}-mip"]
    excess = np.nan
    if np.isfinite(theirs.expected_cost):
        excess = 100 * (ours.expected_cost / theirs.expected_cost - 1)
    note = f"{ours.units} units; {_outcome(ours)}; {_outcome(theirs)}"
    return Row(f"{label}: cost above the system MIP", excess, "%", target, note=note)


def _growth(name: str, base: pd.Series, run: pd.Series, target: float) -> Iterator[Row]:
    for column, label, unit in (("seconds", "time", "s"), ("peak_mb", "memory", "MB")):
        note = f"{base[column]:.0f} to {run[column]:.0f} {unit}"
        yield Row(f"{name}: {label}", run[column] / base[column], "×", target, note=note)


def _scaling(runs: pd.DataFrame) -> Iterator[Row]:
    for count in ("scenarios", "units", "hours"):
        run = runs.loc[f"many-{count}"]
        yield from _growth(f"Ten times the {count}", runs.loc["winter"], run, 12)
    run = runs.loc["thousand-scenarios"]
    yield Row("1,000 scenarios: memory", run.peak_mb / 1000, "GB", 8)
    yield Row("1,000 scenarios: time", run.seconds, "s", note=_outcome(run))


def _soundness(runs: pd.DataFrame, price_shift: float) -> Iterator[Row]:
    every = runs.loc["all-intraday"]
    note = f"{every.zones} zones, {every.peak_mb:.0f} MB; {_outcome(every)}"
    yield Row("Intraday market in every zone: time", every.seconds, "s", note=note)
    base, doubled = runs.loc["winter"], runs.loc["winter-doubled"]
    note = f"{base.price_iterations:.0f} against {doubled.price_iterations:.0f} iterations"
    yield Row("Price shift with doubled iterations", price_shift, "€/MWh", 0.5, note=note)
    sliced, whole = runs.loc["four-slices"], runs.loc["one-slice"]
    excess = 100 * (sliced.expected_cost / whole.expected_cost - 1)
    note = f"at most {_above(sliced.expected_cost, whole.lower_bound):.3f}% above the optimum"
    yield Row("Four slices: cost above one slice", excess, "%", note=note)
    single = runs.loc["winter-one-core"]
    note = f"{single.seconds:.1f} s against {base.seconds:.1f} s"
    yield Row(
        "Results that differ on one core", int(single.digest != base.digest), "", 0, note=note
    )
    ours = runs[runs["solver"] == "Intrada"]
    note = f"in {len(ours)} runs"
    yield Row("Audit violations", ours["violations"].sum(), "", 0, note=note)
    yield Row(
        "Weeks: avoidable unserved energy", ours["avoidable_unserved"].sum(), "MWh", 0, note=note
    )
