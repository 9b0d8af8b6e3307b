"""Declaring a table once. Its reading, its checks and its part of the manual follow from that."""

from dataclasses import dataclass

import numpy as np

LARGEST = 1e12  # beyond this a number is a placeholder or a slip, and solvers lose their precision
ANY = -LARGEST  # as `least`: the number may be negative


@dataclass(frozen=True)
class Column:
    """One column. Its values have the type of `blank`: text, true or false, or numbers."""

    name: str
    meaning: str
    unit: str = ""
    blank: float | str | bool = np.nan  # what a blank cell stands for
    blank_means: str = ""  # for the manual, where the value does not say it
    required: bool = False  # the header must have it
    needed: bool = False  # and every row must have a value
    least: float = 0.0
    most: float = LARGEST  # if infinite, a huge number is read as no limit
    too_low: str = ""  # why a number is refused, in place of the general reason
    too_high: str = ""

    @property
    def is_number(self) -> bool:
        return not isinstance(self.blank, str | bool)


def label(name: str, meaning: str) -> Column:
    """Text that every row must have."""
    return Column(name, meaning, blank="", needed=True)


def moment(meaning: str) -> Column:
    """The column `time`. A local time may repeat once for each combination of the labels."""
    return label("time", meaning)


def limit(name: str, meaning: str, unit: str, required: bool = False) -> Column:
    """An upper limit, which a blank lifts."""
    return Column(name, meaning, unit, np.inf, "no limit", required, most=np.inf)


@dataclass(frozen=True)
class RowTable:
    """A table with a row per thing, such as a unit."""

    name: str
    columns: tuple[Column, ...]
    unique: str = ""  # the column in which no name may repeat
    keeps_extras: bool = False  # the user's own columns are kept
    refuses_slips: bool = False  # a column that looks like a slip is refused, not just named
    hints: tuple[tuple[str, str], ...] = ()  # a header that has no effect, and the one that has
    varying: tuple[str, ...] = ()  # time tables that users may take for columns of this one

    @property
    def required(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.required or column.needed)

    @property
    def units(self) -> dict[str, str]:
        return {column.name: column.unit for column in self.columns}

    @property
    def defaults(self) -> dict[str, float | str | bool]:
        """The optional columns, with what a blank stands for."""
        return {c.name: c.blank for c in self.columns if c.name not in self.required}


@dataclass(frozen=True)
class TimeTable:
    """A table with a row per step, or per step and scenario, and a column per thing."""

    name: str
    per: str  # what a column stands for
    meaning: str
    unit: str
    blank: float | str | None = 0.0  # a number, the thing's own column of this name, or refused
    absent: str = ""  # for the manual: what holds without a column, if not the same as for a blank
    least: float = 0.0
    most: float = LARGEST
    too_high: str = ""
    by_scenario: bool = False

    @property
    def required(self) -> tuple[str, ...]:
        return ("time", "scenario") if self.by_scenario else ("time",)


def reasons(declared: Column | TimeTable) -> tuple[str, str]:
    """Why a number below, and one above, the declared range is refused."""
    huge = f"is too large. It must be finite, and below {LARGEST:g}."
    low = {0.0: "is negative. It must be 0 or more.", ANY: huge}.get(
        declared.least, f"must be at least {declared.least:g}."
    )
    high = huge if declared.most >= LARGEST else f"must be at most {declared.most:g}."
    return getattr(declared, "too_low", "") or low, declared.too_high or high
