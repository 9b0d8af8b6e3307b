"""Tables exported by hand from ENTSO-E's Transparency Platform or from SMARD."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from intrada.errors import InputError
from intrada.sources import export_columns as columns
from intrada.sources.export_times import TIME_HEADERS, is_smard, start_times
from intrada.tables import numbers
from intrada.tables.names import fold
from intrada.tables.problems import Problems, quoted
from intrada.tables.read import open_table
from intrada.tables.table import Table

MISSING = ("-", "n/e", "n/a")
HOUR = pd.Timedelta(hours=1)


def read_export(path: Path, series: str, zone: str, timezone: str | None = None) -> pd.DataFrame:
    """Hourly MW or €/MWh by UTC start, NaN where the file has no value.

    The columns are `load`, production types or, for prices, bidding zones. Capacity has a row per
    year. A type may have several columns, which add up.
    """
    problems = Problems()
    table = open_table(path, [*TIME_HEADERS, "Production Type"], problems, spare_header=True)
    table.expect([], [*TIME_HEADERS, "Area", "Sequence", "Currency", "Production Type"])
    if not len(table):
        raise InputError(f"{path}: has no rows under its header. Export it again.")
    if series == "capacity" and not is_smard(table):
        return _capacity_by_row(table)
    found = (
        _smard(table, series, zone, timezone)
        if is_smard(table)
        else _entsoe(table, series, zone, timezone)
    )
    problems.raise_any()
    return found


def _smard(table: Table, series: str, zone: str, timezone: str | None) -> pd.DataFrame:
    if series != "prices" and zone not in ("DE", "AT"):
        raise InputError(
            f"{table.label}: SMARD publishes no {series} of {zone}. Is the zone right?"
        )
    names = _require(table, columns.smard_columns(table.columns, series, zone), series, zone)
    german = any(fold(header).startswith("datum") for header in table.columns)
    values = _numbers(table, list(names), "comma" if german else "point")
    times = start_times(table, values, np.zeros(len(table)), timezone)
    table.problems.raise_any()
    if series == "capacity":
        years = (times + 24 * HOUR).year.rename("year")
        return values.groupby(years).mean().rename(columns=names)
    hourly, step = _hourly(table, values, times)
    hourly = hourly.rename(columns=names)
    if series != "prices":
        if step is None:
            raise InputError(f"{table.label}: one row does not show its period. Export more.")
        return hourly * (HOUR / step)
    if columns.JOINT_PRICE in hourly:
        joint = hourly.pop(columns.JOINT_PRICE)
        hourly[zone] = hourly[zone].fillna(joint) if zone in hourly else joint
    return hourly


def _entsoe(table: Table, series: str, zone: str, timezone: str | None) -> pd.DataFrame:
    names = columns.entsoe_columns(table.columns, series, Path(table.label).name)
    _require(table, names, series, zone)
    if series == "prices":
        _keep_coupled_auction(table, next(iter(names)))
    areas = _keep_zone(table, series, zone)
    values = _numbers(table, list(names), "point")
    labels = areas if series == "prices" else table.text("Production Type").map(fold)
    times = start_times(table, values, pd.factorize(labels)[0], timezone)
    table.problems.raise_any()
    parts = []
    for label in labels.unique():
        rows = (labels == label).to_numpy()
        hourly, _ = _hourly(table, values[rows], times[rows])
        if series == "prices":
            parts.append(hourly.iloc[:, [0]].set_axis([label], axis=1))
        elif not label:
            parts.append(hourly.rename(columns=names))
        elif label in columns.ENTSOE_TYPES:
            parts.append(hourly.set_axis([columns.ENTSOE_TYPES[label]], axis=1))
    if not parts:
        raise InputError(f"{table.label}: names no known production type. Export it again.")
    return pd.concat(parts, axis=1, sort=True)


def _require(table: Table, names: dict[str, str], series: str, zone: str) -> dict[str, str]:
    if not names:
        raise InputError(
            f"{table.label}: is no ENTSO-E or SMARD export of {series} for {zone}; its header is "
            f"{', '.join(map(quoted, table.columns[:5]))}. Check the series and the zone, and "
            "keep the export's own headers and file name."
        )
    return names


def _keep_coupled_auction(table: Table, header: str) -> None:
    stated = re.findall(r"([a-z]{3})/mwh", fold(header).replace("currency", ""))
    if foreign := {*stated, *table.text("Currency").str.lower()} - {"eur", "", *MISSING}:
        raise InputError(f"{table.label}: has prices in {min(foreign).upper()}. Export euros.")
    table.cells = table.cells[~table.text("Sequence").map(fold).str.fullmatch(r"(sequence)*[2-9]")]
    if not len(table):
        raise InputError(f"{table.label}: lacks the coupled auction. Export sequence 1.")


def _keep_zone(table: Table, series: str, zone: str) -> pd.Series:
    """Drop the rows of other zones, and return the area of the rest."""
    in_header = next(filter(None, map(columns.entsoe_area, table.columns)), zone)
    cells = table.text("Area")
    areas = cells.map({cell: columns.entsoe_area(cell) or in_header for cell in cells.unique()})
    # A part of a country, or Germany with Austria, can give a price but not a total.
    whole = (zone, "DE-LU") if zone == "DE" else (zone,)
    fits = [
        a
        for a in areas.unique()
        if (zone in columns.zones_of(a) if series == "prices" else a in whole)
    ]
    if not fits:
        raise InputError(
            f"{table.label}: is for {', '.join(areas.unique())}, not for the whole of {zone}. "
            "Correct the zone, or export the country's table."
        )
    kept = areas.isin(fits if series == "prices" else fits[:1])
    table.cells = table.cells[kept]
    return areas[kept].replace({"DE-LU": zone, "DE-AT-LU": zone})


def _numbers(table: Table, headers: list[str], usual: str) -> pd.DataFrame:
    """A spreadsheet may have changed the decimal mark, so the cells decide where they can."""
    cells = [numbers.tidy(table.cells[header]) for header in headers]
    cells = [column.mask(column.str.lower().isin(MISSING), "") for column in cells]
    every = pd.concat(cells, ignore_index=True)
    proven = numbers.proven_marks(every[~every.str.fullmatch(numbers.EITHER)])
    decimal = proven.pop() if len(proven) == 1 else usual
    values = {}
    for header, column in zip(headers, cells, strict=True):
        values[header], wrong = numbers.parse(column, decimal)
        why = f"is not a number with a decimal {decimal}. Correct it, or write - if it is missing."
        table.refuse(wrong | np.isinf(values[header]), header, why)
    return pd.DataFrame(values, index=table.cells.index)


def _hourly(
    table: Table, values: pd.DataFrame, times: pd.DatetimeIndex
) -> tuple[pd.DataFrame, pd.Timedelta | None]:
    """Hourly means, and the length of a row's period. End times are too often wrong to tell it."""
    values, times = values[times.notna()], times[times.notna()]
    differing = times.duplicated() & ~values.assign(time=times).duplicated().to_numpy()
    if differing.any():
        raise InputError(
            f"{table.label}, row {values.index[differing][0]}: {times[differing][0]} comes twice, "
            "with different values. Keep one row, and check the time zone."
        )
    starts = times.unique().sort_values()
    step = (starts[1:] - starts[:-1]).min() if len(starts) > 1 else None
    if step is not None and step > HOUR:
        raise InputError(
            f"{table.label}: its rows are {step} apart. Export hours or quarter-hours."
        )
    unique = values.set_axis(times)[~times.duplicated()]
    return unique.resample("h").mean().rename_axis("time"), step


def _capacity_by_row(table: Table) -> pd.DataFrame:
    """ENTSO-E's table has a row per type and a column per year."""
    years = {h: m[1] for h in table.columns if (m := re.fullmatch(r"(\d{4})[\[(]mw[\])]", fold(h)))}
    _require(table, years if "Production Type" in table.columns else {}, "capacity", "any zone")
    values = _numbers(table, list(years), "point")
    table.problems.raise_any()
    kinds = table.text("Production Type").map(fold).map(columns.ENTSOE_TYPES)
    by_year = values[kinds.notna()].set_axis(kinds.dropna().to_list()).T
    return by_year.set_axis(pd.Index(map(int, years.values()), name="year"))
