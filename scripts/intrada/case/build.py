"""From tables as they were given to a checked `Case`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from intrada.case import assets, feasible
from intrada.case.hourly import KEYS, read_hours, read_values, row_order, value_columns
from intrada.case.limits import check_size
from intrada.case.model import HOURLY_TABLES, Case
from intrada.case.zones import read_zones
from intrada.errors import InputError
from intrada.tables.conventions import Conventions
from intrada.tables.problems import Problems, suggestion
from intrada.tables.table import Table

HEADERS = {**assets.REQUIRED, **dict.fromkeys(HOURLY_TABLES, KEYS[:1]), "forecast_errors": KEYS}
NEEDED = ("units", "load")
READERS: dict[str, Callable[[Table], Any]] = {
    "units": assets.read_units,
    "storages": assets.read_storages,
    "lines": assets.read_lines,
    "scenarios": assets.read_scenarios,
    "curtailment": assets.read_curtailment,
}
# A table's columns: the table they name rows of, what such a row is called, and its default.
BY_ASSET: dict[str, tuple[str, str, float | str]] = {
    "availability": ("units", "unit", 1.0),
    "must_run": ("units", "unit", 0.0),
    "marginal_cost": ("units", "unit", "marginal_cost"),
    "inflow": ("storages", "storage", 0.0),
    "capacity": ("lines", "line", "capacity"),
}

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
    tables = _open(opener, [*READERS, "load"], problems)
    check_size(tables)
    tables |= _open(opener, ["feed_in", "forecast_errors"], problems)
    check_size(tables)
    parts: dict[str, Any] = {}
    for name in (name for name in READERS if name in tables):
        with problems.collect():
            parts[name] = READERS[name](tables[name])
    hours = zones = None
    if "load" in tables:
        with problems.collect():
            hours = read_hours(tables["load"])
        with problems.collect():
            zones = read_zones(tables)
    if zones is not None:
        for name in ("load", "feed_in"):
            with problems.collect():
                parts[name] = _by_zone(tables.get(name), name, hours, zones)
        if "scenarios" in parts and "forecast_errors" in tables:
            with problems.collect():
                parts |= _errors(tables["forecast_errors"], hours, zones, parts["scenarios"])
    for name, (owner, _, _) in BY_ASSET.items():
        if owner in parts:
            with problems.collect():
                parts[name] = _by_asset(opener(name), name, hours, parts[owner])
    _check_together(tables, parts)
    problems.raise_any()
    return Case(**parts)


def _open(opener: Opener, names: list[str], problems: Problems) -> dict[str, Table]:
    """These tables, with an empty one for each that is absent, and without those that fail."""
    tables = {}
    for name in names:
        with problems.collect():
            table = opener(name)
            if table is None or (name in READERS and name not in NEEDED and not len(table)):
                table = Table(name, pd.DataFrame(columns=list(HEADERS[name])), problems)
            table.expect(HEADERS[name] if name in READERS else ["time"], HEADERS[name])
            tables[name] = table
    return tables


def _by_zone(
    table: Table | None, name: str, hours: pd.DatetimeIndex | None, zones: list[str]
) -> pd.DataFrame | None:
    frame: pd.DataFrame | None = pd.DataFrame(index=hours)
    if table is not None and len(table.columns) > 1:
        columns = value_columns(table, zones, "zone")
        values = read_values(table, name, columns, None if name == "load" else np.zeros(1))
        frame = _in_order(values, row_order(table, hours), hours, columns)
    return None if frame is None else frame.reindex(columns=zones, fill_value=0.0)


def _by_asset(
    table: Table | None, name: str, hours: pd.DatetimeIndex | None, owners: pd.DataFrame
) -> pd.DataFrame | None:
    _, kind, default = BY_ASSET[name]
    owners = owners[~owners.index.duplicated()]
    if table is not None:
        table.expect(["time"], owners.index)
    if table is None or len(table.columns) == 1:
        return None if hours is None else _no_columns(hours)
    columns = value_columns(table, list(owners.index), kind)
    defaults = (
        owners.loc[columns, default].to_numpy(dtype=float)
        if isinstance(default, str)
        else np.full(len(columns), default)
    )
    values = read_values(table, name, columns, defaults)
    departs = (values != defaults).any(axis=0)
    if not departs.all():
        values, columns = values[:, departs], list(pd.Index(columns)[departs])
    return _in_order(values, row_order(table, hours), hours, columns)


def _errors(
    table: Table, hours: pd.DatetimeIndex | None, zones: list[str], scenarios: pd.Series
) -> dict[str, Any]:
    """The scenarios and their errors. Without a table of scenarios, all are equally likely."""
    table.expect(["time"], ["scenario", *zones])
    columns = value_columns(table, zones, "zone")
    if columns:
        table.expect(KEYS)
    if scenarios.empty:
        names = [name for name in table.text("scenario").unique() if name] or ["0"]
        index = pd.Index(names, dtype="str", name="scenario")
        scenarios = pd.Series(1 / len(names), index, name="probability")
    if not scenarios.index.is_unique:
        return {}
    rows = None if hours is None else pd.MultiIndex.from_product([hours, scenarios.index])
    if not columns:
        return {"scenarios": scenarios, "forecast_errors": _no_columns(rows)}
    values = read_values(table, "forecast_errors", columns, None)
    order = row_order(table, hours, list(scenarios.index))
    return {"scenarios": scenarios, "forecast_errors": _in_order(values, order, rows, columns)}


def _no_columns(rows: pd.Index | None) -> pd.DataFrame:
    return pd.DataFrame(index=rows, columns=pd.Index([], dtype="str"), dtype=float)


def _in_order(
    values: np.ndarray, order: np.ndarray | None, rows: pd.Index | None, columns: list[str]
) -> pd.DataFrame | None:
    if order is None:
        return None
    if not np.array_equal(order, np.arange(len(values))):
        values = values[order]
    return pd.DataFrame(values, rows, pd.Index(columns, dtype="str"), copy=False)


def _check_together(tables: Mapping[str, Table], parts: Mapping[str, Any]) -> None:
    """The checks that span tables, as far as those tables could be read."""
    read = {name for name, part in parts.items() if part is not None}
    if {"units", "storages"} <= read:
        twice = parts["storages"].index.isin(parts["units"].index)
        tables["storages"].refuse(twice, "name", "is a duplicate of a unit's name. Rename one.")
    if {"units", "availability", "must_run"} <= read:
        feasible.check_units(
            tables["units"], parts["units"], parts["availability"], parts["must_run"]
        )
    if {"storages", "inflow"} <= read:
        feasible.check_storages(tables["storages"], parts["storages"], parts["inflow"])
