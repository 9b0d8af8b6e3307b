"""Tables exported by hand from ENTSO-E's Transparency Platform or from SMARD."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from intrada.errors import InputError
from intrada.sources import export_columns as columns
from intrada.sources.entsoe.hourly import with_idle_steps
from intrada.sources.export_layouts import open_export
from intrada.sources.export_steps import on_even_step
from intrada.sources.export_times import is_smard, start_times, stated_minutes
from intrada.tables import numbers
from intrada.tables.names import fold
from intrada.tables.problems import Problems, quoted
from intrada.tables.table import Table

MISSING = ("-", "n/e", "n/a", "nan")
HOUR = pd.Timedelta(hours=1)


def read_export(
    path: Path,
    series: str,
    zone: str,
    timezone: str | None = None,
    step: int = 60,
    by_bidding_zone: bool = False,
) -> pd.DataFrame:
    """Mean MW or €/MWh by UTC start, in steps of `step` minutes; NaN where the file has no value.

    The columns are `load`, production types or, for prices, bidding zones. Capacity has a row per
    year. A type may have several columns, which add up.
    """
    problems = Problems()
    table = open_export(path, series, zone, problems)
    if is_smard(table):
        found = _smard(table, series, zone, timezone)
    else:
        areas = _keep_zone(table, series, zone, by_bidding_zone)
        found = (
            _capacity_by_row(table)
            if series == "capacity"
            else _entsoe(table, series, zone, timezone, areas)
        )
    problems.raise_any()
    if series == "capacity":
        return found
    return found.resample(f"{step}min").mean().rename_axis("time")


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
    holds = "prices" if series == "prices" else "energy"
    found = on_even_step(table.label, values, times, stated_minutes(table).to_numpy(), holds)
    found = found.rename(columns=names)
    if columns.JOINT_PRICE in found:
        joint = found.pop(columns.JOINT_PRICE)
        found[zone] = found[zone].fillna(joint) if zone in found else joint
    return found


def _entsoe(
    table: Table, series: str, zone: str, timezone: str | None, areas: pd.Series
) -> pd.DataFrame:
    names = columns.entsoe_columns(table.columns, series, Path(table.label).name)
    outputs = {h: name for h, name in names.items() if not name.startswith(columns.CONSUMED)}
    _require(table, outputs, series, zone)
    if series == "prices":
        areas = areas[_keep_coupled_auction(table, next(iter(names)))]
    values = _numbers(table, list(names), "point")
    labels = areas if series == "prices" else table.text("Production Type").map(fold)
    times = start_times(table, values, pd.factorize(labels)[0], timezone)
    stated = stated_minutes(table).to_numpy()
    table.problems.raise_any()
    parts, holds = [], "prices" if series == "prices" else "power"
    for label in labels.unique():
        rows = (labels == label).to_numpy()
        found = on_even_step(table.label, values[rows], times[rows], stated[rows], holds)
        found = _with_idle_steps(found, names)[list(outputs)]
        if series == "prices":
            parts.append(found.iloc[:, [0]].set_axis([label], axis=1))
        elif label in columns.ENTSOE_TYPES:
            parts.append(found.set_axis([columns.ENTSOE_TYPES[label]], axis=1))
        elif not label and columns.BY_ROW not in names.values():
            parts.append(found.rename(columns=names))
    if not parts:
        raise InputError(f"{table.label}: names no known production type. Export it again.")
    return pd.concat(parts, axis=1, sort=True)


def _with_idle_steps(table: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    """Output is 0 where a type has its consumption instead."""
    headers = {fold(header): header for header in names}
    for header, name in names.items():
        twin = fold(header).replace("actualconsumption", "actualaggregated")
        output = headers.get(twin.replace("consumption", "generation"))
        if name.startswith(columns.CONSUMED) and output and len(table) > 1:
            per_day = 24 * HOUR // (table.index[1] - table.index[0])
            produced, consumed = table[[output, header]].to_numpy().T
            table[output] = with_idle_steps(produced, consumed, per_day)
    return table


def _require(table: Table, names: dict[str, str], series: str, zone: str) -> dict[str, str]:
    if not names:
        raise InputError(
            f"{table.label}: is no ENTSO-E or SMARD export of {series} for {zone}; its header is "
            f"{', '.join(map(quoted, table.columns[:5]))}. Check the series and the zone, and "
            "keep the export's own headers and file name."
        )
    return names


def _keep_coupled_auction(table: Table, header: str) -> np.ndarray:
    """Drop the rows of other auctions, and return which are left."""
    stated = re.findall(r"([a-z]{3})/mwh", fold(header).replace("currency", ""))
    if foreign := {*stated, *table.text("Currency").str.lower()} - {"eur", "", *MISSING}:
        raise InputError(f"{table.label}: has prices in {min(foreign).upper()}. Export euros.")
    coupled = ~table.text("Sequence").map(fold).str.fullmatch(r"(sequence)*[2-9]").to_numpy()
    table.cells = table.cells[coupled]
    if not len(table):
        raise InputError(f"{table.label}: lacks the coupled auction. Export sequence 1.")
    return coupled


def _keep_zone(table: Table, series: str, zone: str, by_bidding_zone: bool) -> pd.Series:
    """Drop the rows of other zones, and return the area of the rest."""
    in_header = next(filter(None, map(columns.entsoe_area, table.columns)), zone)
    cells = table.text("Area")
    areas = cells.map({cell: columns.entsoe_area(cell) or in_header for cell in cells.unique()})
    # A part of a country, or Germany with Austria, can give a price but not a total.
    present = {columns.area_name(area): area for area in areas.unique()}
    if series == "prices":
        fits = [area for area in present.values() if columns.sets_price(area, zone)]
    else:
        fits = [present[n] for n in columns.whole_areas(zone, by_bidding_zone) if n in present][:1]
    if not fits:
        raise InputError(
            f"{table.label}: is for {', '.join(areas.unique())}, not for the whole of {zone}. "
            "Correct the zone, or export its own table."
        )
    kept = areas.isin(fits).to_numpy()
    table.cells = table.cells[kept]
    own = (zone, "DE_LU", "DE_AT_LU", "IE_SEM")
    return areas[kept].replace({area: zone for area in fits if columns.area_name(area) in own})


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


def _capacity_by_row(table: Table) -> pd.DataFrame:
    """ENTSO-E's table has a row per type and a column per year, or a row per type and year."""
    years = {h: m[1] for h in table.columns if (m := re.fullmatch(r"(\d{4})[\[(]mw[\])]", fold(h)))}
    if "Year" in table.columns:
        years |= {h: "" for h in table.columns if fold(h) == "installedcapacity(mw)"}
    _require(table, years if "Production Type" in table.columns else {}, "capacity", "any zone")
    values = _numbers(table, list(years), "point")
    if "" in years.values():
        table.refuse(~table.text("Year").str.fullmatch(r"\d{4}"), "Year", "is not a year.")
    table.problems.raise_any()
    kinds = table.text("Production Type").map(fold)
    rows = pd.concat(
        pd.DataFrame({"year": year or table.text("Year"), "kind": kinds, "size": values[header]})
        for header, year in years.items()
    )
    rows = rows[rows["kind"].isin(columns.ENTSOE_TYPES)].drop_duplicates().astype({"year": int})
    if len(twice := rows[rows.duplicated(["year", "kind"])]):
        raise InputError(f"{table.label}, row {twice.index[0]}: this type comes twice. Keep one.")
    by_year = rows.pivot(index="year", columns="kind", values="size")[rows["kind"].unique()]
    return by_year.rename(columns=columns.ENTSOE_TYPES).rename_axis(columns=None)
