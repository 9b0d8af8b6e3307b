"""Reading a table with a row per thing by its declaration."""

import difflib
import logging
from pathlib import Path

import numpy as np
import pandas as pd

from intrada.system import Floats
from intrada.tables.conventions import UNSTATED, Conventions
from intrada.tables.headers import match_headers
from intrada.tables.measures import split_brackets
from intrada.tables.names import fold
from intrada.tables.problems import Problems
from intrada.tables.read import open_table
from intrada.tables.schema import LARGEST, Column, RowTable, reasons
from intrada.tables.table import Table

log = logging.getLogger(__name__)


def load_rows(path: Path, declared: RowTable, conventions: Conventions = UNSTATED) -> pd.DataFrame:
    """`read_rows` of the file at `path`, or an `InputError` with all its problems."""
    problems = Problems()
    rows = read_rows(open_table(Path(path), declared.required, problems, conventions), declared)
    problems.raise_any()
    return rows


def read_rows(table: Table, declared: RowTable) -> pd.DataFrame:
    """The declared columns with their blanks filled, indexed by the rows of the file.

    Problems are noted in `table.problems`, and a refused number is NaN.
    """
    match_headers(table, declared.required, declared.units)
    numeric = [c.name for c in declared.columns if c.is_number and c.name in table.columns]
    needed = [column.name for column in declared.columns if column.needed]
    numbers = dict(zip(numeric, table.numbers(numeric, needed, declared.defaults).T, strict=True))
    columns: dict[str, object] = {}
    for column in declared.columns:
        name = column.name
        if name == "time":
            columns[name] = table.times(series=_labels(table, declared)).array
        elif isinstance(column.blank, bool):
            columns[name] = table.flags(name)
        elif isinstance(column.blank, str):
            text = table.text(name)
            columns[name] = text.replace("", column.blank) if column.blank else text
            if column.needed:
                table.refuse(text == "", name, "needs a name.")
            if name == declared.unique:
                why = "is a duplicate of an earlier row's. Names must be unique."
                table.refuse(text.duplicated() & (text != ""), name, why)
        elif name in numbers:
            values = _in_range(table, column, numbers[name])
            columns[name] = np.where(np.isnan(values), column.blank, values)
        else:
            columns[name] = np.full(len(table), float(column.blank))
    extras = _extras(table, declared)
    if declared.keeps_extras:
        columns |= {name: table.inferred(name) for name in extras}
    return pd.DataFrame(columns, index=table.cells.index)


def _labels(table: Table, declared: RowTable) -> pd.Series:
    """A number for each combination of the names that a row must have."""
    number = np.zeros(len(table), dtype=np.int64)
    for column in declared.columns:
        if column.needed and not column.is_number and column.name != "time":
            codes, names = pd.factorize(table.text(column.name))
            number = number * len(names) + codes
    return pd.Series(number)


def _in_range(table: Table, column: Column, values: Floats) -> Floats:
    too_low, too_high = reasons(column)
    table.refuse(values < column.least, column.name, too_low)
    table.refuse(values > column.most, column.name, too_high)
    return np.where(np.abs(values) > LARGEST, np.inf if column.most == np.inf else np.nan, values)


def _extras(table: Table, declared: RowTable) -> list[str]:
    """The user's own columns. One that looks like a slip is pointed out."""
    names = [column.name for column in declared.columns]
    meant = {fold(name): name for name in names if name not in table.columns}
    meant |= {fold(header): name for header, name in declared.hints}
    extras = [name for name in table.columns if name not in names]
    for name in extras:
        key = fold(split_brackets(name)[0])
        close = difflib.get_close_matches(key, meant, n=1, cutoff=0.75)
        close += [known for known in meant if len(known) > 4 and key.startswith(known)]
        if close:
            hint = f"Did you mean {meant[close[0]]!r}?"
        elif key in map(fold, declared.varying):
            hint = "It belongs in a table of that name, with a row per step."
        elif not declared.keeps_extras and table.inferred(name).dtype.kind in "iuf":
            hint = f"The table has {', '.join(names)}."
        else:
            continue
        report = table.problems.add if declared.refuses_slips else log.warning
        report(f"{table.label}: the column {name!r} has no effect. {hint}")
    return extras
