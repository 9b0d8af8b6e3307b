"""The price tables at which a price-taker is scheduled."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.case.read import MANIFEST, file_hash, read_conventions
from intrada.case.schema import PRICES
from intrada.case.series import read_values
from intrada.case.steps import KEYS, row_order
from intrada.errors import InputError
from intrada.system import Floats
from intrada.tables.problems import Problems, quoted, suggestion
from intrada.tables.read import find_table, open_table
from intrada.tables.table import Table


class PricedCase(NamedTuple):
    case: Case  # with the scenarios and intraday zones of the prices, and no forecast errors
    day_ahead: Floats  # (zone, hour); 0 in a zone that has neither prices nor plants
    intraday: Floats  # (intraday zone, scenario, hour)


def read_prices(
    folder: Path | str, case: Case, timezone: str | None = None, date_order: str | None = None
) -> PricedCase:
    """Prices for the hours of a case. The tables may cover more hours and zones than it has.

    A zone has an intraday market if `prices_intraday` has a column for it.
    """
    folder = Path(folder)
    if not folder.is_dir() or find_table(folder, "prices_day_ahead") is None:
        raise InputError(f"{folder}: must be a folder with prices_day_ahead.csv or .parquet.")
    conventions = read_conventions(folder, timezone, date_order)
    problems = Problems()
    hashes = dict(case.hashes)
    day_ahead = np.zeros((len(case.zones), len(case.time)))
    priced, intraday = case.deterministic(), np.zeros((0, 1, len(case.time)))
    for name in ("prices_day_ahead", "prices_intraday"):
        with problems.collect():
            if path := find_table(folder, name):
                table = open_table(path, KEYS, problems, conventions)
                table.expect(["time"], ["scenario", *case.zones])
                hashes[path.name] = file_hash(path)
                if name == "prices_day_ahead":
                    day_ahead = _day_ahead(table, case)
                elif set(table.columns) - set(KEYS):
                    priced, intraday = _intraday(table, case)
    problems.raise_any()
    if (folder / MANIFEST).exists():
        hashes[f"prices/{MANIFEST}"] = file_hash(folder / MANIFEST)
    return PricedCase(replace(priced, hashes=hashes), day_ahead, intraday)


def _day_ahead(table: Table, case: Case) -> Floats:
    trading = {*case.units["zone"], *case.storages["zone"]}
    table.expect([zone for zone in case.zones if zone in trading])
    zones = [zone for zone in case.zones if zone in table.columns]
    prices = np.zeros((len(case.zones), len(case.time)))
    order = row_order(table, case.time, may_be_longer=True)
    prices[np.isin(case.zones, zones)] = _values(table, zones, order, len(case.time)).T
    return prices


def _intraday(table: Table, case: Case) -> tuple[Case, Floats]:
    table.expect(KEYS)
    zones = [zone for zone in case.zones if zone in table.columns]
    if not zones:
        name = next(name for name in table.columns if name not in KEYS)
        raise InputError(
            f"{table.label}, column {quoted(name)}: unknown zone, and no column is a zone of the "
            f"case.{suggestion(name, case.zones)}"
        )
    scenarios = case.scenarios
    if len(scenarios) == 1:  # the case does not say how likely they are
        names = [name for name in table.text("scenario").unique() if name] or list(scenarios.index)
        scenarios = pd.Series(1 / len(names), pd.Index(names, name="scenario"), name="probability")
    rows = pd.MultiIndex.from_product([case.time, scenarios.index], names=KEYS)
    order = row_order(table, case.time, list(scenarios.index), may_be_longer=True)
    prices = _values(table, zones, order, len(rows)).reshape(len(case.time), len(scenarios), -1)
    errors = pd.DataFrame(0.0, rows, zones)
    priced = replace(case.deterministic(), scenarios=scenarios, forecast_errors=errors)
    return priced, np.array(prices.T, order="C")


def _values(table: Table, zones: list[str], order: np.ndarray | None, rows: int) -> Floats:
    """Only the hours of the case need prices."""
    if order is None:
        read_values(table, PRICES, zones)
        return np.zeros((rows, len(zones)))
    used, held = np.unique(order, return_inverse=True)
    return read_values(replace(table, cells=table.cells.iloc[used]), PRICES, zones)[held]
