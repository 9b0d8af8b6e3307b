"""The first screen of a report: a few numbers, and whatever a reader must not overlook."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from intrada.report.style import scaled
from intrada.report.typeset import number

Tables = Mapping[str, pd.DataFrame]


class Card(NamedTuple):
    label: str
    value: str
    unit: str
    note: str


class Notice(NamedTuple):
    good: bool
    text: str
    topic: str  # where the details are


def _count(amount: float, noun: str) -> str:
    return f"{amount:,.15g} {noun}{'' if amount == 1 else 's'}"


def _settings(tables: Tables) -> dict[str, str]:
    rows = tables.get("provenance", pd.DataFrame(columns=["kind", "name", "note"]))
    return dict(rows.loc[rows["kind"] == "setting", ["name", "note"]].to_numpy())


def description(tables: Tables) -> str:
    return _settings(tables).get("description", "")


def scope(tables: Tables) -> list[str]:
    if "run_summary" not in tables:
        return []
    runs = tables["run_summary"]
    first = runs.iloc[0]
    if first["run"] != "stochastic":
        return [f"A sweep of {_count(len(runs), 'run')}"]
    start = pd.Timestamp(first["first_hour"])
    step = first.get("step_minutes", 60)
    return [
        f"{_count(first['hours'], 'hour')} from {start:%Y-%m-%d %H:%M} UTC"
        + ("" if step == 60 else f" in steps of {step} minutes"),
        _count(first["zones"], "zone"),
        _count(first["intraday_zones"], "intraday market"),
        _count(first["thermal_units"], "thermal unit"),
        _count(first["storages"], "storage"),
        _count(first["scenarios"], "scenario"),
    ]


def cards(tables: Tables) -> Iterator[Card]:
    if "price_statistics" not in tables or "run_summary" not in tables:
        return
    rows = tables["price_statistics"]
    computed = rows[rows["source"].isna()].set_index("series")
    ours = computed.loc["stochastic"]
    zone = ours["zone"]
    for column, label in (
        ("day_ahead_mean", f"Day-ahead mean, {zone}"),
        ("day_ahead_std", "Its standard deviation"),
    ):
        seen = computed[column].get("observed")
        other = f"deterministic {number(computed[column]['deterministic'])}"
        yield Card(
            label,
            number(ours[column]),
            "€/MWh",
            other if seen is None else f"observed {number(seen)}",
        )
    if pd.notna(ours["mae"]):
        yield Card("Mean absolute error", number(ours["mae"]), "€/MWh", "hourly, day-ahead")
    if pd.notna(ours["intraday_mean"]):
        spread = f"std {number(ours['intraday_std'])}"
        yield Card(f"Intraday mean, {zone}", number(ours["intraday_mean"]), "€/MWh", spread)
    run = tables["run_summary"].iloc[0]
    scale, unit = scaled(abs(run["expected_cost"]), "€", "thousand €", "million €", "billion €")
    gap = f"{number(100 * run['gap'])}% above bound"
    yield Card("Expected cost", number(run["expected_cost"] / scale, 1), unit, gap)


def notices(tables: Tables) -> Iterator[Notice]:
    if "audit_checks" in tables:
        checks = tables["audit_checks"]
        if violations := checks["violations"].sum():
            yield Notice(False, f"The audit found {_count(violations, 'violation')}.", "audit")
        else:
            yield Notice(
                True, f"The audit passed on {_count(checks['run'].nunique(), 'run')}.", "audit"
            )
    if "run_summary" in tables:
        runs = tables["run_summary"]
        if missed := runs["slices_missing_tolerance"].sum():
            text = f"{missed:,} of {_count(runs['slices'].sum(), 'slice')} missed a tolerance."
            yield Notice(False, text, "convergence")
        else:
            yield Notice(True, "Every slice met its tolerances.", "convergence")
        if (unserved := runs["unserved_energy"].max()) >= 0.05:
            text = f"Up to {number(unserved, 1)} MWh of load goes unserved in a run."
            yield Notice(False, text, "headline")
        if "missing_reserve" in runs and (missing := runs["missing_reserve"].max()) >= 0.05:
            text = f"Up to {number(missing, 1)} MW h of reserve is missing in a run."
            yield Notice(False, text, "headline")
    changed = any(key.startswith("whatif.") for key in _settings(tables))
    if changed and len(tables.get("price_accuracy", ())):
        text = "This is a what-if; the observations are of the system as it was."
        yield Notice(False, text, "provenance")


def warnings(tables: Tables, logged: Sequence[str]) -> list[str]:
    """The jobs' warnings, such as on a user's files, and then those of each run's result."""
    runs: dict[str, list[str]] = {}
    stated = tables.get("run_summary", pd.DataFrame()).reindex(columns=["run", "warnings"])
    for run, text in stated.dropna().to_numpy():
        for sentence in text.splitlines():
            runs.setdefault(sentence, []).append(run)
    others = [line for line in logged if not any(sentence in line for sentence in runs)]
    return others + [
        f"{'Run' if len(names) == 1 else 'Runs'} {', '.join(names)}: {sentence}"
        for sentence, names in runs.items()
    ]
