"""The start of each row of a hand export, in UTC, and the length that it states."""

import re

import numpy as np
import pandas as pd

from intrada.errors import InputError
from intrada.sources.record import MARKET_TIME
from intrada.tables import times
from intrada.tables.conventions import Conventions
from intrada.tables.names import fold
from intrada.tables.table import Table

SMARD_STARTS = ("Datum von", "Start date", "Datum", "Date")
SMARD_ENDS = ("Datum bis", "End date", "Ende", "End")
SMARD_CLOCKS = ("Anfang", "Start", "Uhrzeit", "Time of day")
CLOCKS = {
    "CET": MARKET_TIME,
    "CET/CEST": MARKET_TIME,
    "EET": "Europe/Helsinki",
    "EET/EEST": "Europe/Helsinki",
    "WET": "Europe/Lisbon",
    "WET/WEST": "Europe/Lisbon",
    "UTC": "UTC",
}
TIME_HEADERS = (
    *SMARD_STARTS,
    *SMARD_CLOCKS,
    *SMARD_ENDS,
    "MTU",
    "DateTime(UTC)",
    *(f"{word} ({clock})" for word in ("MTU", "Time") for clock in CLOCKS),
)
# As exported. Trying these first saves seconds per year; any other spelling is still read.
FORMATS = ("%d.%m.%Y %H:%M", "%b %d, %Y %I:%M %p", "%Y-%m-%d %H:%M:%S")
WEBSITE_FORMATS = ("%d/%m/%Y %H:%M:%S", "%d/%m/%Y %H:%M")
RESOLUTIONS = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}
DAY = 24 * 60


def is_smard(table: Table) -> bool:
    return any(header in table.columns for header in SMARD_STARTS)


def start_times(
    table: Table, values: pd.DataFrame, series: np.ndarray, timezone: str | None
) -> pd.DatetimeIndex:
    """NaT for the blank row of the hour that spring skips. Times repeat once per `series`."""
    column, cells, zone = _smard_starts(table) if is_smard(table) else _entsoe_starts(table)
    zone = zone or Conventions(timezone).timezone
    if zone is None:
        raise InputError(
            f"{table.label}, column {column!r}: names no known time zone. Set `timezone` for this "
            "export, such as Europe/Berlin."
        )
    suffixes = cells.str.extract(r"\((\w+)\)$")[0].str.upper().map(times.ABBREVIATIONS)
    try:
        local, offsets = _clock_times(table, cells.str.replace(r"\s*\(\w+\)$", "", regex=True))
        table.refuse(local.isna(), column, "is not a time. Keep the export's own spelling.")
        utc = times.localise(local, zone, series)
    except times.AmbiguousTime as error:
        why = str(error).split(", or state")[0].rstrip(".")
        raise InputError(f"{table.place(error.position, column)}: {why}.") from None
    offsets = offsets.where(offsets.notna(), pd.to_timedelta(suffixes.to_numpy(float), unit="h"))
    utc = utc.where(offsets.isna(), (local - offsets).tz_localize("UTC"))
    skipped = utc.isna() & local.notna() & values.notna().any(axis=1).to_numpy()
    table.refuse(
        skipped, column, f"has values, but the clocks of {zone} skip that hour. Remove it."
    )
    return utc.as_unit("ns")


def stated_minutes(table: Table) -> pd.Series:
    """The length of each row by its resolution or its end, and NaN if it states none.

    Only the minutes of an end count, since its date and hour are often wrong at a clock change.
    An end at the start's own time of day gives a day, although autumn has such an hour.
    """
    if "ResolutionCode" in table.columns:
        lengths = table.text("ResolutionCode").str.upper().map(RESOLUTIONS)
        table.refuse(lengths.isna(), "ResolutionCode", "is not PT15M, PT30M or PT60M.")
        return lengths.astype(float)
    if is_smard(table):
        start = next(h for h in (*SMARD_CLOCKS, *SMARD_STARTS) if h in table.columns)
        end = next((h for h in SMARD_ENDS if h in table.columns), SMARD_ENDS[0])
        periods = table.text(start) + " - " + table.text(end)
    else:
        periods = table.text(_entsoe_column(table))
    clocks = periods.str.extract(r"(\d+):(\d\d).*\s[-–]\s.*?(\d+):(\d\d)").astype(float)
    minutes = ((clocks[3] - clocks[1]) % 60).replace(0, 60)
    return minutes.mask((clocks[0] == clocks[2]) & (clocks[1] == clocks[3]), DAY)


def _smard_starts(table: Table) -> tuple[str, pd.Series, str | None]:
    column = next(header for header in SMARD_STARTS if header in table.columns)
    cells = table.text(column)
    if clock := next((header for header in SMARD_CLOCKS if header in table.columns), None):
        cells = cells.str.replace(r"[T ]00:00(:00)?$", "", regex=True) + " " + table.text(clock)
        table.cells[column] = cells  # so that a message quotes both parts
    return column, cells, MARKET_TIME


def is_time_header(header: str) -> bool:
    return bool(re.fullmatch(r"mtu|(mtu|time|datetime)\(.*", fold(header)))


def _entsoe_column(table: Table) -> str:
    column = next(filter(is_time_header, table.columns), None)
    if column is None:
        raise InputError(f"{table.label}: has no column MTU or Time. Keep the export's headers.")
    return column


def _entsoe_starts(table: Table) -> tuple[str, pd.Series, str | None]:
    column = _entsoe_column(table)
    periods = table.text(column)
    # The old layout may name its clock after each period; there, CET includes summer time.
    named = re.search(r"\((.*)\)$", column) or re.search(r"\(([^(]*)\)$", periods.iloc[0])
    starts = periods.str.replace(r"\s+[-–]\s+.*", "", regex=True)
    return column, starts, CLOCKS.get(named[1].upper().strip()) if named else None


def _clock_times(table: Table, cells: pd.Series) -> tuple[pd.DatetimeIndex, pd.TimedeltaIndex]:
    """What the clock showed, and its offset from UTC where a cell states one."""
    # The website puts the day first. In other files, slashes are a spreadsheet's, in either order.
    website = not is_smard(table) and "DateTime(UTC)" not in table.columns
    for known in (*FORMATS, *WEBSITE_FORMATS) if website else FORMATS:
        local = pd.DatetimeIndex(pd.to_datetime(cells, format=known, errors="coerce"))
        if local.notna().all():
            return local, pd.TimedeltaIndex([pd.NaT] * len(local))
    parsed = times.parse_all(cells.to_list(), "day-first" if website else None)
    return (
        pd.DatetimeIndex([time and time.replace(tzinfo=None) for time in parsed]),
        pd.TimedeltaIndex([time and time.utcoffset() for time in parsed]),
    )
