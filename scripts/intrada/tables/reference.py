"""The manual's tables, from the declarations."""

import re
from collections.abc import Iterable, Mapping

from intrada.tables.schema import Column, RowTable, TimeTable


def markdown(declared: RowTable) -> str:
    """A row per column. Those that the header must have are bold."""
    rows = [
        (
            f"**`{column.name}`**" if column.name in declared.required else f"`{column.name}`",
            column.meaning,
            column.unit,
            _blank(column),
        )
        for column in declared.columns
    ]
    return _table(("Column", "Meaning", "Unit", "Blank"), rows)


def time_markdown(tables: Iterable[TimeTable]) -> str:
    """A row per time table."""
    rows = []
    for table in tables:
        if isinstance(table.blank, str):
            blank = f"its own `{table.blank}`"
        else:
            blank = "refused" if table.blank is None else f"{table.blank:g}"
        keys = ", ".join(table.required)
        values = table.meaning, table.unit, table.absent or blank, blank
        rows.append((f"`{table.name}`", f"`{keys}`, one per {table.per}", *values))
    return _table(("Table", "Columns", "Meaning", "Unit", "Absent column", "Blank cell"), rows)


def filled_in(page: str, tables: Mapping[str, str]) -> str:
    """The page, with each of `tables` in place of the one after its `<!-- table: NAME -->`."""

    def block(match: re.Match[str]) -> str:
        if match[2] not in tables:
            return match[0]
        # Markdown takes any line that follows a table at once for one of its rows.
        return f"{match[1]}\n\n{tables[match[2]]}" + "\n" * (match.end() < len(page))

    return re.sub(r"(<!-- table: (\w+) -->)\n*(?:\|.*\n)*\n*", block, page)


def _blank(column: Column) -> str:
    if column.needed or column.blank_means:
        return column.blank_means or "refused"
    if isinstance(column.blank, str):
        return f"`{column.blank}`" if column.blank else "none"
    return "false" if column.blank is False else f"{column.blank:g}"


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [f"| {' | '.join(cells)} |\n" for cells in (header, *rows)]
    return "".join([lines[0], "|---" * len(header) + "|\n", *lines[1:]])
