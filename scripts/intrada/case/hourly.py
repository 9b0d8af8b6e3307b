"""The tables with a row per hour, or per hour and scenario."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd

from intrada.case.assets import LARGEST
from intrada.errors import InputError
from intrada.system import Floats, Ints
from intrada.tables.problems import quoted, suggestion
from intrada.tables.table import Table
from intrada.tables.times import stamp

log = logging.getLogger(__name__)

HOUR = pd.Timedelta(hours=1)
KEYS = ("time", "scenario")
RANGES = {
    "feed_in": (0.0, LARGEST),
    "availability": (0.0, 1.0),
    "must_run": (0.0, LARGEST),
    "inflow": (0.0, LARGEST),
    "capacity": (0.0, np.inf),
}


def read_hours(load: Table) -> pd.DatetimeIndex | None:
    """The horizon: from the first to the last hour of `load`. None if its times are unusable."""
    if not len(load):
        raise InputError(f"{load.label}: has no rows. It needs one for each hour of the case.")
    times = load.times()
    if times.hasnans:
        return None
    first = times.min()
    if _off_the_hour(load, times, first):
        return None
    numbers = np.asarray((times - first) // HOUR)
    hours = int(numbers.max()) + 1
    _complete(load, numbers, first, hours, [""])
    if hours > 2 * len(load):  # a slip in a date, against which other tables cannot be judged
        return None
    return pd.date_range(first, periods=hours, freq="h", name="time", unit="us")


def row_order(
    table: Table,
    hours: pd.DatetimeIndex | None,
    scenarios: Sequence[str] | None = None,
    may_be_longer: bool = False,
) -> Ints | None:
    """The rows in the order of time, then scenario. None unless each is there exactly once."""
    labels = table.text("scenario") if scenarios is not None else None
    times = table.times(series=labels)
    within = np.zeros(len(table), dtype=np.int64)
    if scenarios is not None:
        within = pd.Index(scenarios, dtype="str").get_indexer(pd.Index(labels))
        first = ~pd.Index(labels).duplicated()
        table.refuse((within < 0) & first, "scenario", "is not in the table of scenarios.")
    if hours is None or times.hasnans or (within < 0).any():
        return None
    if _off_the_hour(table, times, hours[0]):
        return None
    inside = np.asarray((times >= hours[0]) & (times <= hours[-1]))
    if not may_be_longer:
        span = f"{stamp(hours[0])} to {stamp(hours[-1])}"
        table.refuse(~inside, "time", f"is outside the hours of the load table, {span}.")
    names = scenarios or [""]
    numbers = np.where(inside, within * len(hours) + (times - hours[0]) // HOUR, -1)
    if not _complete(table, numbers, hours[0], len(hours), names):
        return None
    rows = np.flatnonzero(inside)
    order: Ints = rows[np.argsort(numbers[rows])].reshape(len(names), -1).T.ravel()
    return order


def value_columns(table: Table, known: Sequence[str], kind: str) -> list[str]:
    """The columns that name one of `known`, in that order. Any other is refused."""
    names = set(known)
    keys = KEYS if kind == "zone" else KEYS[:1]
    unknown = [name for name in table.columns if name not in names and name not in keys]
    table.problems.add_each(
        table.label,
        len(unknown),
        (
            f"{table.label}, column {quoted(name)}: unknown {kind}. Add it to the case or remove "
            f"the column.{suggestion(name, known)}"
            for name in unknown
        ),
    )
    given = set(table.columns)
    return [name for name in known if name in given]


def read_values(table: Table, name: str, columns: list[str], default: Floats | None) -> Floats:
    """(row, column), within the range of the table `name`. Blanks take `default`, if any."""
    values = table.numbers(columns, needed=columns if default is None else ())
    least, most = RANGES.get(name, (-LARGEST, LARGEST))
    if values.size and not least <= values.min() <= values.max() <= most:  # or there are blanks
        below = "is negative. It must be 0 or more." if least == 0 else "is too large."
        above = "is above 1. It is a share of p_max." if most == 1 else "is too large."
        table.refuse(values < least - 1e-9, columns, below)
        table.refuse(values > most + 1e-9, columns, above)
        np.clip(values, least, most, out=values)
        if default is not None and (blank := np.isnan(values)).any():
            if not table.problems.found:
                log.warning("%s: %d blank cells take the default.", table.label, blank.sum())
            np.copyto(values, default, where=blank)
    return values


def _off_the_hour(table: Table, times: pd.DatetimeIndex, first: pd.Timestamp) -> bool:
    off = np.asarray((times - first) % HOUR != pd.Timedelta(0))
    table.refuse(off, "time", "is not the start of an hour. Average shorter steps to hours.")
    return bool(off.any())


def _complete(
    table: Table, numbers: Ints, first: pd.Timestamp, hours: int, scenarios: Sequence[str]
) -> bool:
    """Whether `numbers`, which count hours scenario by scenario, hold each one once."""
    repeated = pd.Index(numbers).duplicated() & (numbers >= 0)
    table.refuse(repeated, "time", "is a repeated hour. Keep one row, or check the clock change.")
    present = np.unique(numbers[numbers >= 0])
    gaps = []
    for at, scenario in enumerate(scenarios):
        begin, end = np.searchsorted(present, [at * hours, (at + 1) * hours])
        fenced = np.r_[-1, present[begin:end] - at * hours, hours]
        for gap in np.flatnonzero(np.diff(fenced) > 1):
            gaps.append((scenario, int(fenced[gap]) + 1, int(fenced[gap + 1]) - 1))

    def describe(scenario: str, start: int, stop: int) -> str:
        span = f"the hour {stamp(first + start * HOUR)} is"
        if stop > start:
            span = f"the hours {stamp(first + start * HOUR)} to {stamp(first + stop * HOUR)} are"
        of = f" for scenario {quoted(scenario)}" if scenario else ""
        return f"{table.label}, column 'time': {span} missing{of}. Every hour needs a row."

    table.problems.add_each(table.label, len(gaps), (describe(*gap) for gap in gaps))
    return not gaps and not repeated.any()
