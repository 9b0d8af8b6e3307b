"""From tables as they were given to a checked `Case`."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from intrada.case import feasible
from intrada.case.assets import READERS, SHARE_TOLERANCE, with_whole_steps
from intrada.case.limits import check_size
from intrada.case.model import Case, curtailment_names, step_hours
from intrada.case.schema import TABLES, TIME_TABLES
from intrada.case.series import match_columns, read_series
from intrada.case.steps import read_steps
from intrada.case.zones import mentioned_zones, read_zones, warn_of_islands
from intrada.errors import InputError
from intrada.tables.conventions import Conventions
from intrada.tables.headers import match_headers
from intrada.tables.names import respell
from intrada.tables.problems import Problems, quoted, suggestion
from intrada.tables.schema import RowTable
from intrada.tables.table import Table
from intrada.tables.times import stamp

log = logging.getLogger(__name__)

HEADERS = {name: declared.required for name, declared in TABLES.items()}
NEEDED = ("units", "load")
OPENED_FIRST = ("load", "feed_in", "forecast_errors")  # they tell the zones and the size

Opener = Callable[[str], Table | None]


def make_case(*, timezone: str | None = None, **frames: pd.DataFrame | pd.Series | None) -> Case:
    """A checked case from tables laid out as its files, with `name` or `time` as column or index.

    `timezone` is that of times without one. Raises an `InputError` that lists every problem.
    """
    problems = Problems()
    conventions = Conventions(timezone)
    for name in sorted(frames.keys() - HEADERS.keys()):
        problems.add(f"{name}: is not a table of a case.{suggestion(name, list(HEADERS))}")

    def open_frame(name: str) -> Table | None:
        if (frame := frames.get(name)) is not None:
            return Table.of_frame(name, frame, problems, conventions)
        if name in NEEDED:
            raise InputError(f"{name}: this table is required.")
        return None

    return build_case(open_frame, problems)


def case_frames(case: Case) -> dict[str, pd.DataFrame]:
    """The tables of a case as `make_case` takes them, for changing and checking it again."""
    return {name: pd.DataFrame(getattr(case, name)) for name in HEADERS}


def build_case(opener: Opener, problems: Problems) -> Case:
    """Go on past each problem as far as the rest can still be judged, then raise them all."""
    tables: dict[str, Table] = {}
    for names in ([*READERS, "load"], ["feed_in", "forecast_errors"]):
        _open(opener, names, tables, problems)
        check_size(tables)
    steps = zones = None
    if "load" in tables:
        with problems.collect():
            steps = read_steps(tables["load"])
        with problems.collect():
            zones = read_zones(tables)
    parts: dict[str, Any] = {}
    for name in (name for name in READERS if name in tables):
        with problems.collect():
            parts[name] = READERS[name](tables[name])
    if {"units", "cost_steps"} <= parts.keys():
        names = respell(parts["cost_steps"]["name"], parts["units"].index)
        parts["cost_steps"]["name"] = pd.array(names, dtype="str")
    if "units" in parts and steps is not None:
        parts["units"] = with_whole_steps(parts["units"], step_hours(steps))
    if "scenarios" in parts and parts["scenarios"].empty and "forecast_errors" in tables:
        parts["scenarios"] = _equally_likely(tables["forecast_errors"])
    labels = {name: table.label for name, table in tables.items()}
    for name, declared in TIME_TABLES.items():
        things = _things(declared.per, parts, zones)
        scenarios = parts["scenarios"].index if "scenarios" in parts else None
        if things is None or (
            declared.by_scenario and (scenarios is None or not scenarios.is_unique)
        ):
            continue
        if name in OPENED_FIRST and name not in tables:
            continue
        with problems.collect():
            # Wide tables are opened one at a time, so that their cells are not all in memory.
            table = tables[name] if name in tables else opener(name)
            labels[name] = name if table is None else table.label
            by = scenarios if declared.by_scenario else None
            if (frame := read_series(table, declared, things, steps, by)) is not None:
                whole = name in ("load", "feed_in")
                parts[name] = frame.reindex(columns=zones, fill_value=0.0) if whole else frame
    _check_together(tables, parts, labels, problems)
    problems.raise_any()
    if not parts["feed_in_errors"].columns.empty:
        parts["feed_in_errors"] = _within_feed_in(parts, labels["feed_in_errors"])
    feasible.warn_of_units(labels["units"], parts["units"], parts["must_run"])
    case = Case(**parts)
    warn_of_islands(labels["load"], case)
    return case


def _open(opener: Opener, names: list[str], tables: dict[str, Table], problems: Problems) -> None:
    """Add these tables, with an empty one for each that is absent, and without those that fail."""
    zones = None
    for name in names:
        with problems.collect():
            table = opener(name)
            if table is None or (name in READERS and name not in NEEDED and not len(table)):
                table = Table(name, pd.DataFrame(columns=list(HEADERS[name])), problems)
            if isinstance(declared := TABLES[name], RowTable):
                match_headers(table, declared.required, declared.units)
            else:
                zones = mentioned_zones(tables) if zones is None else zones
                match_columns(table, declared, zones)
            tables[name] = table


def _equally_likely(errors: Table) -> pd.Series:
    names = [name for name in errors.text("scenario").unique() if name] or ["0"]
    index = pd.Index(names, dtype="str", name="scenario")
    return pd.Series(1 / len(names), index, name="probability")


def _things(kind: str, parts: Mapping[str, Any], zones: list[str] | None) -> pd.DataFrame | None:
    """What the columns of a time table may name; None if that could not be read."""
    if kind == "zone":
        return None if zones is None else pd.DataFrame(index=zones)
    if kind == "intraday zone":
        errors = parts.get("forecast_errors")
        return None if errors is None else pd.DataFrame(index=errors.columns)
    if kind == "unit or storage":
        if not {"units", "storages"} <= parts.keys():
            return None
        return pd.DataFrame(index=parts["units"].index.append(parts["storages"].index))
    if kind == "curtailment step":
        steps = parts.get("curtailment")
        return None if steps is None else steps.set_axis(curtailment_names(steps))
    things: pd.DataFrame | None = parts.get(f"{kind}s")
    return things


def _check_together(
    tables: Mapping[str, Table],
    parts: Mapping[str, Any],
    labels: Mapping[str, str],
    problems: Problems,
) -> None:
    """The checks that span tables, as far as those tables could be read."""
    read = parts.keys()
    if {"units", "storages"} <= read:
        twice = parts["storages"].index.isin(parts["units"].index)
        tables["storages"].refuse(twice, "name", "is a duplicate of a unit's name. Rename one.")
    if {"units", "cost_steps"} <= read:
        unknown = ~parts["cost_steps"]["name"].isin([*parts["units"].index, ""])
        tables["cost_steps"].refuse(unknown, "name", "is not in the table of units.")
    if {"units", "availability", "must_run"} <= read:
        feasible.check_units(
            tables["units"], parts["units"], parts["availability"], parts["must_run"]
        )
    if {"storages", "inflow", "availability"} <= read:
        feasible.check_storages(
            tables["storages"], parts["storages"], parts["inflow"], parts["availability"]
        )
    if "curtailment_share" in read:
        varying = parts["curtailment_share"]
        _check_shares(parts["curtailment"], varying, labels["curtailment_share"], problems)


def _check_shares(
    curtailment: pd.DataFrame, varying: pd.DataFrame, label: str, problems: Problems
) -> None:
    if varying.columns.empty:
        return
    for zone, steps in curtailment.set_axis(curtailment_names(curtailment)).groupby("zone"):
        varies = steps.index.isin(varying.columns)
        if varies.any():
            total = varying[steps.index[varies]].sum(axis=1) + steps["share"][~varies].sum()
            beyond = total[total > 1 + SHARE_TOLERANCE]
            found = (
                f"{label}, at {stamp(time)}: the shares of zone {quoted(zone)} sum to {share:.6g}. "
                "They may sum to at most 1."
                for time, share in beyond.items()
            )
            problems.add_each(label, len(beyond), found)


def _within_feed_in(parts: Mapping[str, Any], label: str) -> pd.DataFrame:
    errors: pd.DataFrame = parts["feed_in_errors"]
    least = -parts["feed_in"][errors.columns].to_numpy().repeat(len(parts["scenarios"]), axis=0)
    if count := int((errors.to_numpy() < least - 0.5).sum()):  # more than rounding
        log.warning(
            "%s: %d errors take feed-in below 0, so nothing can be curtailed there.", label, count
        )
    return pd.DataFrame(np.maximum(errors.to_numpy(), least), errors.index, errors.columns)
