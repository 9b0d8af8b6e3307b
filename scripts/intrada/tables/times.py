"""Times as people write them, turned into UTC."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pyarrow as pa
from dateutil import parser

from intrada.tables.problems import quoted

ABBREVIATIONS = {"UTC": 0, "GMT": 0, "Z": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1}
ABBREVIATIONS |= {"CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3}
YEAR_LAST = re.compile(r"(?:[A-Za-z]+,? )?(\d\d?)([./-]) ?(\d\d?)\2 ?\d\d")
SERIAL_DAY = re.compile(r"[2-7]\d{4}([.,]\d+)?")  # a spreadsheet's count of days
END_OF_DAY = re.compile(r"(?<=[ T])24(?=:00(:00)?($|[^:\d]))")
NO_DATE = datetime(1600, 1, 1)


class AmbiguousTime(ValueError):
    """The cell at `position` can be read in two ways."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


def stamp(time: pd.Timestamp) -> str:
    return time.isoformat(timespec="minutes")


def parse_plain(cells: pd.Series) -> pd.DatetimeIndex | None:
    """The quick way for ISO 8601 with offsets, to UTC without a zone; None for anything else."""
    try:
        utc = pa.array(cells.astype("str")).cast(pa.timestamp("us", "UTC"))
    except pa.ArrowInvalid:
        return None
    return pd.DatetimeIndex(np.array(utc))


def parse_all(cells: Sequence[str], date_order: str | None) -> list[datetime | None]:
    """Each cell's time, with its offset if it has one. None where a cell is no time."""
    if date_order:
        return [_parse(cell, date_order == "day-first") for cell in cells]
    dates = {at: match for at, cell in enumerate(cells) if (match := YEAR_LAST.match(cell))}
    # Nobody writes the month first with dots.
    day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates.values())
    month_first = any(int(date[3]) > 12 for date in dates.values())
    if day_first or month_first or all(int(date[1]) == int(date[3]) for date in dates.values()):
        return [_parse(cell, day_first) for cell in cells]
    readings = [[_parse(cell, first) for cell in cells] for first in (True, False)]
    unbroken = [reading for reading in readings if _days_follow(reading)]
    if len(unbroken) == 1:
        return unbroken[0]
    at = next(at for at, date in dates.items() if int(date[1]) != int(date[3]))
    raise AmbiguousTime(
        at,
        f"{quoted(cells[at])} is ambiguous: the day or the month may come first. Write the year "
        "first, or state `date_order: day-first` or `month-first` in case.yaml.",
    )


def localise(local: pd.DatetimeIndex, zone: str, series: np.ndarray) -> pd.DatetimeIndex:
    """UTC for local times; NaT for one that the clocks skip.

    The hour that autumn repeats is told apart by the order of the rows within each of `series`.
    """
    summer, winter = (
        local.tz_localize(zone, ambiguous=np.full(len(local), flag), nonexistent="NaT")
        for flag in (True, False)
    )
    later = np.zeros(len(local), dtype=bool)
    repeated = (summer != winter) & summer.notna()
    for label in np.unique(series[repeated]):
        rows = np.flatnonzero((series == label) & local.notna())
        ahead = np.sign(np.diff(local[rows].to_numpy()).astype(np.int64)).sum()
        rows = rows[::-1] if ahead < 0 else rows
        times = local[rows]
        if not times.floor("h").is_monotonic_increasing:
            at = int(rows[repeated[rows]][0])
            raise AmbiguousTime(
                at,
                f"{local[at]} occurs twice in {zone}, and the rows are not in the order of time. "
                "Sort them, or write the offset.",
            )
        for day in times[repeated[rows]].normalize().unique():
            twice = rows[repeated[rows] & (times.normalize() == day)]
            turned = np.cumsum(np.r_[False, local[twice[1:]] <= local[twice[:-1]]]) > 0
            # A table that begins in this hour and has it only once begins in the second.
            later[twice] = turned if turned.any() else twice[0] == rows[0]
    return summer.where(~later, winter).tz_convert("UTC")


def _days_follow(times: list[datetime | None]) -> bool:
    days = {time.toordinal() for time in times if time}
    return not days or max(days) - min(days) < len(days)


def _parse(cell: str, day_first: bool) -> datetime | None:
    try:
        if SERIAL_DAY.fullmatch(cell):
            minutes = round(float(cell.replace(",", ".")) * 1440)
            return datetime(1899, 12, 30) + timedelta(minutes=minutes)
        cell, ends_day = END_OF_DAY.subn("00", cell, count=1)
        try:
            time = datetime.fromisoformat(cell)
        except ValueError:
            time = _parse_freely(cell, day_first)
        return time + timedelta(days=ends_day) if 1900 <= time.year < 2200 else None
    except (ValueError, OverflowError, KeyError):
        return None


def _parse_freely(cell: str, day_first: bool) -> datetime:
    if re.search(r"\d:\d\d - ", cell):
        raise ValueError("the end of a period would be taken for an offset")
    cell = re.sub(r"\(?(?:UTC|GMT) ?([+-][\d:]+)\)?", r"\1", cell)  # dateutil would flip the sign
    date = YEAR_LAST.match(cell)
    time = parser.parse(cell, default=NO_DATE, dayfirst=bool(date) and day_first, tzinfos=_offset)
    if date and time.day != int(date[1 if day_first else 3]):
        raise ValueError("dateutil fell back on the other order")
    return time


def _offset(name: str | None, seconds: int | None) -> timezone | None:
    if seconds is not None:
        return timezone(timedelta(seconds=seconds)) if seconds else UTC
    return timezone(timedelta(hours=ABBREVIATIONS[name])) if name else None
