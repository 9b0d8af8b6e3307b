"""The price tables at which a price-taker is scheduled."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import HOUR, Case, with_shorter_steps
from intrada.case.read import MANIFEST, file_hash, read_conventions
from intrada.case.schema import PRICE_TABLES
from intrada.case.series import match_columns, read_values
from intrada.case.steps import KEYS, own_step, row_order
from intrada.errors import InputError
from intrada.system import Floats
from intrada.tables.problems import Problems, quoted, suggestion
from intrada.tables.read import find_table, open_table
from intrada.tables.schema import TimeTable
from intrada.tables.strays import warn_of_strays
from intrada.tables.table import Table


class PricedCase(NamedTuple):
    """A case with the steps, scenarios and markets of its prices, and no errors or needs."""

    case: Case
    day_ahead: Floats  # (zone, step); 0 in a zone that has neither prices nor plants
    intraday: Floats  # (intraday zone, scenario, step)
    reserve_up: Floats = np.zeros((0, 0))  # (zone, step); 0 in a zone without this market
    reserve_down: Floats = np.zeros((0, 0))


def read_prices(
    folder: Path | str, case: Case, timezone: str | None = None, date_order: str | None = None
) -> PricedCase:
    """Prices for the hours of a case. The tables may cover more hours and zones than it has.

    A zone has an intraday or a reserve market if that table has a column for it. Prices with
    shorter steps than the case shorten its steps.
    """
    folder = Path(folder)
    if not folder.is_dir() or find_table(folder, "prices_day_ahead") is None:
        raise InputError(f"{folder}: must be a folder with prices_day_ahead.csv or .parquet.")
    conventions = read_conventions(folder, timezone, date_order)
    problems = Problems()
    hashes, tables = dict(case.hashes), {}
    for name, declared in PRICE_TABLES.items():
        with problems.collect():
            if path := find_table(folder, name):
                table = open_table(path, KEYS, problems, conventions)
                match_columns(table, declared, case.zones)
                hashes[path.name] = file_hash(path)
                if name == "prices_day_ahead" or set(table.columns) - set(KEYS):
                    case = with_shorter_steps(case, _step(table, declared, case))
                    tables[name] = table
    warn_of_strays(folder, PRICE_TABLES, tables)
    priced, intraday = case.deterministic(), np.zeros((0, 1, len(case.time)))
    by_zone = {name: pd.DataFrame(index=case.time) for name in PRICE_TABLES}
    for name, table in tables.items():
        with problems.collect():
            if name == "prices_intraday":
                priced, intraday = _intraday(table, case)
            else:
                by_zone[name] = _by_zone(table, PRICE_TABLES[name], case)
    problems.raise_any()
    if (folder / MANIFEST).exists():
        hashes[f"prices/{MANIFEST}"] = file_hash(folder / MANIFEST)
    frames = [by_zone[f"prices_{name}"] for name in ("day_ahead", "reserve_up", "reserve_down")]
    priced = replace(priced, hashes=hashes, reserve_up=frames[1] * 0, reserve_down=frames[2] * 0)
    day_ahead, up, down = (
        np.array(frame.reindex(columns=case.zones, fill_value=0.0).T, dtype=float, order="C")
        for frame in frames
    )
    return PricedCase(priced, day_ahead, intraday, up, down)


def _step(table: Table, declared: TimeTable, case: Case) -> float:
    times = table.times(series=table.text("scenario") if declared.by_scenario else None)
    end = case.time[-1] + case.step_hours * HOUR
    return float(own_step(times[(times >= case.time[0]) & (times < end)]) / HOUR)


def _zones(table: Table, case: Case) -> list[str]:
    zones = [zone for zone in case.zones if zone in table.columns]
    if not zones and (names := [name for name in table.columns if name not in KEYS]):
        raise InputError(
            f"{table.label}, column {quoted(names[0])}: unknown zone, and no column is a zone of "
            f"the case.{suggestion(names[0], case.zones)}"
        )
    return zones


def _by_zone(table: Table, declared: TimeTable, case: Case) -> pd.DataFrame:
    if declared.name == "prices_day_ahead":
        trading = {*case.units["zone"], *case.storages["zone"]}
        table.expect([zone for zone in case.zones if zone in trading])
    zones = _zones(table, case)
    order = row_order(table, case.time, may_be_longer=True)
    return pd.DataFrame(_values(table, declared, zones, order, len(case.time)), case.time, zones)


def _intraday(table: Table, case: Case) -> tuple[Case, Floats]:
    table.expect(KEYS)
    zones, scenarios = _zones(table, case), case.scenarios
    if len(scenarios) == 1:  # the case does not say how likely they are
        names = [name for name in table.text("scenario").unique() if name] or list(scenarios.index)
        scenarios = pd.Series(1 / len(names), pd.Index(names, name="scenario"), name="probability")
    rows = pd.MultiIndex.from_product([case.time, scenarios.index], names=KEYS)
    order = row_order(table, case.time, list(scenarios.index), may_be_longer=True)
    prices = _values(table, PRICE_TABLES["prices_intraday"], zones, order, len(rows))
    errors = pd.DataFrame(0.0, rows, zones)
    priced = replace(case.deterministic(), scenarios=scenarios, forecast_errors=errors)
    return priced, np.array(prices.reshape(len(case.time), len(scenarios), -1).T, order="C")


def _values(
    table: Table, declared: TimeTable, zones: list[str], order: np.ndarray | None, rows: int
) -> Floats:
    """Only the hours of the case need prices."""
    if order is None:
        read_values(table, declared, zones)
        return np.zeros((rows, len(zones)))
    used, held = np.unique(order, return_inverse=True)
    return read_values(replace(table, cells=table.cells.iloc[used]), declared, zones)[held]
