"""The steps of a case, and the row of a time table that holds each of them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from intrada.case.model import HOUR, step_hours
from intrada.errors import InputError
from intrada.system import Flags, Ints
from intrada.tables.problems import quoted
from intrada.tables.table import Table
from intrada.tables.times import stamp

KEYS = ("time", "scenario")
MINUTE = pd.Timedelta(minutes=1)
STEPS = {HOUR: "hour", 30 * MINUTE: "half-hour", 15 * MINUTE: "quarter-hour"}


def read_steps(load: Table) -> pd.DatetimeIndex | None:
    """The horizon: from the first to the last step of `load`. None if its times are unusable."""
    if not len(load):
        raise InputError(f"{load.label}: has no rows. It needs one for each step of the case.")
    times = load.times()
    if times.hasnans:
        return None
    first, step = times.min(), own_step(times)
    if _uneven(load, times, first, step, np.ones(len(times), dtype=bool)):
        return None
    numbers = np.asarray((times - first) // step)
    count = int(numbers.max()) + 1
    _complete(load, numbers, first, step, count, [""])
    if count > 2 * len(load):  # a slip in a date, against which other tables cannot be judged
        return None
    return pd.date_range(first, periods=count, freq=step, name="time", unit="us")


def own_step(times: pd.DatetimeIndex) -> pd.Timedelta:
    """The commonest of the possible steps between these times; the longest if they tie."""
    gaps = np.diff(np.unique(times.tz_convert(None)))
    return max(STEPS, key=lambda step: np.count_nonzero(gaps == step.to_timedelta64()))


def row_order(
    table: Table,
    steps: pd.DatetimeIndex | None,
    scenarios: Sequence[str] | None = None,
    may_be_longer: bool = False,
) -> Ints | None:
    """The row for each step, then scenario. None unless there is exactly one.

    A table with longer steps than the case holds each value through them.
    """
    labels = table.text("scenario") if scenarios is not None else None
    times = table.times(series=labels)
    within = np.zeros(len(table), dtype=np.int64)
    if scenarios is not None:
        within = pd.Index(scenarios, dtype="str").get_indexer(pd.Index(labels))
        new = ~pd.Index(labels).duplicated()
        table.refuse((within < 0) & new, "scenario", "is not in the table of scenarios.")
    if steps is None or times.hasnans or (within < 0).any():
        return None
    shortest = step_hours(steps) * HOUR
    end = steps[-1] + shortest
    step = own_step(times[(times > steps[0] - HOUR) & (times < end)])
    inside = np.asarray((times > steps[0] - max(step, shortest)) & (times < end))
    if step < shortest:
        row = int(np.argmax(inside & ((times - steps[0]) % shortest != pd.Timedelta(0))))
        table.problems.add(
            f"{table.place(row, 'time')}: the table has steps of {step // MINUTE} minutes, but the "
            f"load table has steps of {shortest // MINUTE}. Average this table, or shorten the "
            "steps of load."
        )
        return None
    first = steps[0]
    if step > shortest and inside.any():  # the case may begin within one of the table's steps
        first -= (first - times[inside].min()) % step // shortest * shortest
    if _uneven(table, times, first, step, inside):
        return None
    if not may_be_longer:
        span = f"{stamp(steps[0])} to {stamp(steps[-1])}"
        table.refuse(~inside, "time", f"is outside the hours of the load table, {span}.")
    names = scenarios or [""]
    held = np.asarray((steps - first) // step)
    count = int(held[-1]) + 1
    numbers = np.where(inside, within * count + (times - first) // step, -1)
    if not _complete(table, numbers, first, step, count, names):
        return None
    rows = np.flatnonzero(inside)
    order: Ints = rows[np.argsort(numbers[rows])].reshape(len(names), -1).T[held].ravel()
    return order


def _uneven(
    table: Table, times: pd.DatetimeIndex, first: pd.Timestamp, step: pd.Timedelta, judged: Flags
) -> bool:
    off = np.asarray((times - first) % step != pd.Timedelta(0)) & judged
    why = (
        f"is not a whole number of {STEPS[step]}s after {stamp(first)}. A table has one even step "
        "of 15, 30 or 60 minutes; bring all its rows to the same."
    )
    table.refuse(off, "time", why)
    return bool(off.any())


def _complete(
    table: Table,
    numbers: Ints,
    first: pd.Timestamp,
    step: pd.Timedelta,
    count: int,
    scenarios: Sequence[str],
) -> bool:
    """Whether `numbers`, which count steps scenario by scenario, hold each one once."""
    word = STEPS[step]
    repeated = pd.Index(numbers).duplicated() & (numbers >= 0)
    why = f"is a repeated {word}. Keep one row, or check the clock change."
    table.refuse(repeated, "time", why)
    present = np.unique(numbers[numbers >= 0])
    gaps = []
    for at, scenario in enumerate(scenarios):
        begin, end = np.searchsorted(present, [at * count, (at + 1) * count])
        fenced = np.r_[-1, present[begin:end] - at * count, count]
        for gap in np.flatnonzero(np.diff(fenced) > 1):
            gaps.append((at, scenario, int(fenced[gap]) + 1, int(fenced[gap + 1]) - 1))

    def describe(at: int, scenario: str, start: int, stop: int) -> str:
        span = f"the {word} {stamp(first + start * step)} is"
        if stop > start:
            span = f"the {word}s {stamp(first + start * step)} to {stamp(first + stop * step)} are"
        of = f" for scenario {quoted(scenario)}" if scenario else ""
        cure = f"Every {word} needs a row."
        if step < HOUR and start:
            row = table.cells.index[np.argmax(numbers == at * count + start - 1)]
            of, cure = f"{of} after row {row}", f"Steps cannot be mixed: {cure.lower()}"
        return f"{table.label}, column 'time': {span} missing{of}. {cure}"

    table.problems.add_each(table.label, len(gaps), (describe(*gap) for gap in gaps))
    return not gaps and not repeated.any()
