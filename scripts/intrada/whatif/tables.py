"""The tables beside a case that tell a what-if how its costs and bids come about."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import STARTS, Case
from intrada.errors import InputError
from intrada.scenarios.model import RENEWABLES
from intrada.tables.conventions import Conventions
from intrada.tables.headers import match_headers
from intrada.tables.names import fold, respell
from intrada.tables.problems import Problems
from intrada.tables.read import find_table, open_table
from intrada.tables.rows import read_rows
from intrada.tables.schema import ANY, Column, RowTable, label, moment
from intrada.tables.table import Table

log = logging.getLogger(__name__)

FUEL = Column("FUEL", "a column per fuel, named as in `units`", "€/MWh", least=ANY)
UNIT_FUEL = RowTable(
    "unit_fuel",
    (
        label("name", "the unit"),
        Column("heat_rate", "the fuel burnt for each further MWh", "MWh/MWh", needed=True),
        Column("fuel_emissions", "the CO2 per MWh of fuel", "t/MWh", needed=True, least=ANY),
        Column("no_load_fuel", "the fuel burnt by being on", "MWh/h", 0.0),
        *(Column(f"start_fuel_{s}", f"the fuel burnt by a {s} start", "MWh", 0.0) for s in STARTS),
    ),
    unique="name",
)
FUEL_PRICES = RowTable(
    "fuel_prices",
    (
        moment("from when the row holds"),
        Column("co2", "the price of CO2", "€/t", blank_means="as before", required=True),
        replace(FUEL, blank_means="as before"),
    ),
)
FUEL_DELIVERY = RowTable(
    "fuel_delivery",
    (
        label("zone", "the zone of the plant"),
        Column("co2", "a national price of CO2, on top of `fuel_prices`", "€/t", 0.0, least=ANY),
        replace(FUEL, meaning="the transport of each fuel, on top of `fuel_prices`", blank=0.0),
    ),
    unique="zone",
)
OUTAGE_RATES = RowTable(
    "outage_rates",
    (
        label("technology", "the technology of an added unit"),
        Column("forced_outage", "the time lost to failures", "share", 0.0, required=True, most=1),
        Column("planned_days", "the days of maintenance in a year", blank=0.0, most=365),
    ),
    unique="technology",
)
FEED_IN_BIDS = RowTable(
    "feed_in_bids",
    (
        label("zone", "the zone that it feeds"),
        label("source", "`wind_onshore`, `wind_offshore`, `solar` or `other`"),
        Column("cost", "the cost of the step in `curtailment`", "€/MWh", needed=True, least=ANY),
        Column("share", "the part of the source in that step", "share", needed=True, most=1),
    ),
)
TABLES = {t.name: t for t in (UNIT_FUEL, FUEL_PRICES, FUEL_DELIVERY, OUTAGE_RATES, FEED_IN_BIDS)}


class Fuels(NamedTuple):
    use: pd.DataFrame  # the columns of UNIT_FUEL, by unit
    prices: pd.DataFrame  # by step: €/MWh for each fuel, and €/t for co2
    delivery: pd.DataFrame  # by zone, in the same columns

    @property
    def names(self) -> list[str]:
        return [name for name in self.prices.columns if name != "co2"]

    def spell(self, fuels: Iterable[str]) -> list[str]:
        """These `fuels` as the table of prices writes them."""
        return respell(fuels, self.names)


class SideTables(NamedTuple):
    fuels: Fuels | None  # None unless the folder has both unit_fuel and fuel_prices
    outage_rates: pd.DataFrame  # by technology
    bids: pd.DataFrame


def read_side_tables(folder: Path, case: Case, conventions: Conventions) -> SideTables:
    """The tables in `folder`, which holds the `case`. All their problems are raised together."""
    problems, tables = Problems(), {}
    for name, declared in TABLES.items():
        if path := find_table(folder, name):
            tables[name] = open_table(path, declared.required, problems, conventions)
    given = {name: tables[name].label for name in ("unit_fuel", "fuel_prices") if name in tables}
    for name, declared in TABLES.items():
        tables.setdefault(name, Table(name, pd.DataFrame(columns=declared.required), problems))
    use = read_rows(tables["unit_fuel"], UNIT_FUEL)
    _join(tables["unit_fuel"], use, "name", case.units.index, "is not in the table of units.")
    prices = _with_fuels(tables["fuel_prices"], FUEL_PRICES, case.units["fuel"])
    prices = prices.set_index("time")
    twice = prices.index.duplicated() & prices.index.notna()
    tables["fuel_prices"].refuse(twice, "time", "has two rows. Keep one.")
    fuels = None
    delivery = _delivery(tables["fuel_delivery"], case, prices.columns.drop("co2"))
    rates = read_rows(tables["outage_rates"], OUTAGE_RATES).set_index("technology")
    bids = _bids(tables["feed_in_bids"], case)
    problems.raise_any()
    if len(given) == 2:
        fuels = Fuels(use.set_index("name"), _by_step(prices, case, given["fuel_prices"]), delivery)
    elif given:
        log.warning("%s: has no effect without both unit_fuel and fuel_prices.", *given.values())
    return SideTables(fuels, rates, bids)


def _join(
    table: Table,
    rows: pd.DataFrame,
    column: str,
    known: Iterable[str],
    why: str,
    unique: bool = True,
) -> None:
    rows[column] = respell(rows[column], known)
    table.refuse(~rows[column].isin([*known, ""]), column, why)
    if unique:
        again = rows[column].duplicated() & ~table.text(column).duplicated()
        table.refuse(again, column, "is a duplicate of an earlier row's. Keep one.")


def _with_fuels(table: Table, declared: RowTable, known: Iterable[str]) -> pd.DataFrame:
    """The last column of `declared` stands for the `known` fuels, and any other with numbers."""
    *fixed, each = declared.columns
    fuels = list({fold(fuel): fuel for fuel in known}.values())
    units = dict.fromkeys(fuels, each.unit) | {column.name: column.unit for column in fixed}
    match_headers(table, declared.required, units, each.unit)
    given = [
        name
        for name in table.columns
        if name in fuels or (name not in units and table.text(name).str.match(r"-?\d").any())
    ]
    columns = (*fixed, *(replace(each, name=name) for name in given))
    return read_rows(table, replace(declared, columns=columns))


def _by_step(prices: pd.DataFrame, case: Case, file: str) -> pd.DataFrame:
    prices = prices.sort_index().ffill().reindex(case.time, method="ffill")
    if lacking := list(prices.columns[prices.isna().any()]):
        first = case.time[0].isoformat()
        raise InputError(f"{file}: give the price of {', '.join(lacking)} from {first} on.")
    return prices


def _delivery(table: Table, case: Case, fuels: pd.Index) -> pd.DataFrame:
    rows = _with_fuels(table, FUEL_DELIVERY, fuels)
    _join(table, rows, "zone", case.zones, "is not a zone of the case.")
    for name in rows.columns.difference(["zone", "co2", *fuels]):
        table.problems.add(f"{table.label}, column {name!r}: fuel_prices has no such fuel.")
    return rows.set_index("zone")


def _bids(table: Table, case: Case) -> pd.DataFrame:
    rows, sources = read_rows(table, FEED_IN_BIDS), [*RENEWABLES, "other"]
    _join(table, rows, "zone", case.zones, "is not a zone of the case.", unique=False)
    _join(table, rows, "source", sources, f"is none of {', '.join(sources)}.", unique=False)
    steps = set(zip(case.curtailment["zone"], case.curtailment["cost"], strict=True))
    stray = [step not in steps for step in zip(rows["zone"], rows["cost"], strict=True)]
    stray_cost = np.array(stray, bool) & rows["cost"].notna() & rows["zone"].isin(case.zones)
    table.refuse(stray_cost, "cost", "is not the cost of a curtailment step of this zone.")
    return rows
