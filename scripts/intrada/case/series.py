"""Reading the values of a time table by its declaration."""

import logging
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from intrada.case.model import no_columns
from intrada.case.steps import KEYS, row_order
from intrada.system import Floats
from intrada.tables.headers import match_headers
from intrada.tables.problems import quoted, suggestion
from intrada.tables.schema import TimeTable, reasons
from intrada.tables.table import Table

log = logging.getLogger(__name__)


def read_series(
    table: Table | None,
    declared: TimeTable,
    things: pd.DataFrame,
    steps: pd.DatetimeIndex | None,
    scenarios: pd.Index | None = None,
) -> pd.DataFrame | None:
    """A row per step, or per step and scenario. None if the rows cannot be put in order.

    `things` is indexed by the names that a column may have.
    """
    rows: pd.Index | None = steps
    if steps is not None and scenarios is not None:
        rows = pd.MultiIndex.from_product([steps, scenarios])
    columns = []
    if table is not None and table.columns != list(declared.required):
        things = things[~things.index.duplicated() & (things.index != "")]
        columns = value_columns(table, declared, things.index.tolist())
    if table is None or not columns:
        return None if rows is None else no_columns(rows)
    table.expect(declared.required)
    defaults = None
    if isinstance(declared.blank, str):
        defaults = things.loc[columns, declared.blank].to_numpy(dtype=float)
    elif declared.blank is not None:
        defaults = np.full(len(columns), declared.blank)
    values = read_values(table, declared, columns, defaults)
    # A zone's column says that the zone takes part, even if it is all 0.
    if not declared.per.endswith("zone") and not (departs := (values != defaults).any(0)).all():
        values, columns = values[:, departs], list(pd.Index(columns)[departs])
    order = row_order(table, steps, None if scenarios is None else list(scenarios))
    if order is None:
        return None
    if not np.array_equal(order, np.arange(len(values))):
        values = values[order]
    return pd.DataFrame(values, rows, pd.Index(columns, dtype="str"), copy=False)


def match_columns(table: Table, declared: TimeTable, known: Iterable[str]) -> None:
    """Respell the headers as `known`, without the units that they state."""
    units = dict.fromkeys(known, declared.unit) | dict.fromkeys(declared.required, "")
    match_headers(table, KEYS[:1], units, declared.unit)
    for name in table.columns:
        if name not in units and name not in KEYS and _is_remarks(table, name):
            log.warning("%s: the column %r holds text, and has no effect.", table.label, name)
            table.cells = table.cells.drop(columns=name)


def _is_remarks(table: Table, column: str) -> bool:
    if table.cells[column].dtype.kind in "iuf":
        return False
    cells = table.text(column)
    return bool(cells.str.match(r"[^\W\d]").any() and not cells.str.match(r"\W?\d").any())


def value_columns(table: Table, declared: TimeTable, known: Sequence[str]) -> list[str]:
    """The columns that name one of `known`, in that order. Any other is refused."""
    match_columns(table, declared, known)
    names = {*known, *declared.required}
    unknown = [name for name in table.columns if name not in names]
    table.problems.add_each(
        table.label,
        len(unknown),
        (
            f"{table.label}, column {quoted(name)}: unknown {declared.per}. Add it to the case or "
            f"remove the column.{suggestion(name, known)}"
            for name in unknown
        ),
    )
    given = set(table.columns)
    return [name for name in known if name in given]


def read_values(
    table: Table, declared: TimeTable, columns: list[str], default: Floats | None = None
) -> Floats:
    """(row, column), within the declared range. Blanks take `default`, if there is one."""
    values = (
        table.numbers(columns, columns) if default is None else table.numbers(columns, (), columns)
    )
    least, most = declared.least, declared.most
    if values.size and not least <= values.min() <= values.max() <= most:  # or there are blanks
        too_low, too_high = reasons(declared)
        table.refuse(values < least - 1e-9, columns, too_low)
        table.refuse(values > most + 1e-9, columns, too_high)
        np.clip(values, least, most, out=values)
        if default is not None and (blank := np.isnan(values)).any():
            if not table.problems.found:
                log.warning("%s: %d blank cells take the default.", table.label, blank.sum())
            np.copyto(values, default, where=blank)
    return values
