"""What people add to a table: units in or under the header, and a row of totals."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from zoneinfo import available_timezones

import numpy as np

from intrada.errors import InputError
from intrada.tables.measures import canonical, is_measure, split_brackets, splits
from intrada.tables.names import as_name, fold, respell
from intrada.tables.problems import Problems, quoted
from intrada.tables.table import Table

TOTAL = re.compile(r"\W*((grand |sub-?)?totals?|sum|summe|gesamt\w*|ergebnis|Σ)\b.*", re.IGNORECASE)


def match_headers(
    table: Table, required: Sequence[str], units: Mapping[str, str], others: str = ""
) -> None:
    """Leave the table with the declared names as its header, and only data in its rows.

    Args:
        table: It is changed in place. A wrong unit or a row of totals raises an `InputError`.
        required: The names that the header must have.
        units: The unit of each known name; empty for text and for plain numbers.
        others: The unit of all further columns, if they have one.
    """
    units = {**dict.fromkeys(required, ""), **units}
    headers = respell(table.columns, units)
    stated: dict[int, str] = {}
    if not units.keys() >= set(headers):
        known, given = {fold(name): name for name in units}, set(headers)
        for at, header in enumerate(headers):
            if header not in units and (parts := _split(header, known, given, bool(others))):
                headers[at], stated[at] = parts
    written = table.columns
    table.rename(headers)
    wanted = [units.get(name, others) for name in headers]
    claims = [(f"column {quoted(written[at])}", at, unit) for at, unit in stated.items()]
    for at, unit in _take_row_of_units(table, wanted).items():
        claims.append((f"column {quoted(written[at])}, under the header", at, unit))
    wrong = [
        f"{table.label}, {place}: is in {quoted(unit)}, but {headers[at]} is read in {wanted[at]}. "
        f"Convert the values and state {wanted[at]}."
        for place, at, unit in claims
        if wanted[at] and canonical(unit) != canonical(wanted[at])
    ]
    problems = Problems()
    problems.add_each(table.label, len(wrong), wrong)
    problems.raise_any()
    for _, at, unit in claims:
        if headers[at] == "time":
            _take_timezone(table, unit.strip("()[] "))
    table.expect(required, units)
    _refuse_totals(table, required, [name for name in headers if units.get(name, others)])


def _split(
    header: str, known: Mapping[str, str], given: set[str], any_name: bool
) -> tuple[str, str] | None:
    """Beside the plain column, one with a unit is the user's own."""
    name, note = split_brackets(header)
    for base, unit in [(name, note)] if note else splits(header):
        if (meant := known.get(fold(base))) and meant not in given:
            # Where any name may head a column, `Block (2)` is more likely a name than `Block`.
            return (meant, unit) if not any_name or meant == "time" or is_measure(unit) else None
    return (name, note) if any_name and is_measure(note) and name not in given else None


def _take_row_of_units(table: Table, wanted: list[str]) -> dict[int, str]:
    """The first row, if it has units where numbers belong. It is removed."""
    kinds = table.cells.dtypes.tolist() if len(table) else []
    numeric = [at for at, kind in enumerate(kinds) if wanted[at] and kind.kind not in "iuf"]
    if not numeric:
        return {}
    cells = [as_name(cell) for cell in table.cells.iloc[0]]
    if any(re.match(r"[-+.,]?\d(?![/-]\D|-1$)", cell) for cell in cells):
        return {}
    named = any(is_measure(cells[at]) and cells[at] != "-" for at in numeric)
    if not named and "".join(cells).strip("-()[] "):
        return {}
    table.cells = table.cells.iloc[1:]
    return {at: cell for at, cell in enumerate(cells) if cell.strip("-()[] ")}


def _take_timezone(table: Table, zone: str) -> None:
    """An abbreviation such as CET leaves open whether summer time applies, so it says nothing."""
    if offset := re.fullmatch(r"(?:UTC|GMT) ?(?:([+-])0?(\d\d?)(?::00)?)?", zone, re.IGNORECASE):
        zone = f"Etc/GMT{'-' if offset[1] == '+' else '+'}{offset[2] or 0}"  # the sign is inverted
    if "/" in zone and zone in available_timezones():
        table.conventions = replace(table.conventions, timezone=zone)


def _refuse_totals(table: Table, required: Sequence[str], numeric: list[str]) -> None:
    """A plant may be called Total, so a row needs a second sign: a gap, or the others' sum."""
    keys = [name for name in required if name not in numeric]
    if not keys or len(table) < 2:
        return
    columns = [table.cells[key].array for key in keys]
    for position in (0, len(table) - 1):
        labels = [as_name(cells[position]) for cells in columns]
        named = any(map(TOTAL.fullmatch, labels))
        incomplete = keys[0] == "time" or not all(labels)
        if (named and incomplete) or (
            (named or not any(labels)) and _sums(table, numeric, position)
        ):
            raise InputError(
                f"{table.label}, row {table.cells.index[position]}: is a row of totals. Remove it."
            )


def _sums(table: Table, numeric: list[str], position: int) -> bool:
    with suppress(InputError):
        values = np.nan_to_num(replace(table, problems=Problems()).numbers(numeric))
        row, rest = values[position], np.delete(values, position, axis=0)
        summed = np.isclose(row, rest.sum(axis=0)) & (np.count_nonzero(rest, axis=0) > 1)
        return bool((summed & (row != 0)).any())
    return False
