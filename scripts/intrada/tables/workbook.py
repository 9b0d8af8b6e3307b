"""From an Excel workbook to a grid of text cells."""

import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import get_column_letter

from intrada.errors import InputError
from intrada.tables.grid import HEADER_WITHIN, find_header, to_grid
from intrada.tables.names import fold


def read_workbook_grid(path: Path, expected: Sequence[str]) -> pd.DataFrame:
    """The sheet named like the file, or else the one sheet that has the expected header."""
    sheets = read_sheets(path)
    named = {title: rows for title, rows in sheets.items() if fold(title) == fold(path.stem)}
    headers = {
        title: find_header(rows[:HEADER_WITHIN], expected)
        for title, rows in (named or sheets).items()
        if any(map(any, rows))
    }
    if not headers:
        raise InputError(f"{path}: is empty. It needs at least a header row.")
    most = max(score[0] for score, _ in headers.values())
    titles = [title for title, (score, _) in headers.items() if score[0] == most]
    if len(titles) > 1:
        raise InputError(
            f"{path}: the table could be on any of the sheets {', '.join(titles)}. "
            f"Name the right one {path.stem!r}."
        )
    rows, start = sheets[titles[0]], headers[titles[0]][1]
    filled = [(number, row) for number, row in enumerate(rows[start:], start + 1) if row]
    used = sorted({at for _, row in filled for at, cell in enumerate(row) if cell})
    width = len(filled[0][1])
    for number, row in filled:
        if len(row) > width and not row[0].startswith("# "):
            cell = f"{get_column_letter(len(row))}{number}"
            raise InputError(f"{path}, cell {cell}: has a value but no header. Name or clear it.")
    packed = ((number, [row[at] if at < len(row) else "" for at in used]) for number, row in filled)
    return to_grid(path, packed)


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """The rows of each sheet from its first, as text, without trailing blank cells and rows."""
    try:
        written = _cells(path, computed=False)
        cells = (cell for sheet in written.values() for cell in sheet.values())
        has_formulas = any(cell.data_type == "f" for cell in cells)
        computed = _cells(path, computed=True) if has_formulas else written
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{path}: is not a readable workbook ({error}). Save it again as .xlsx or CSV."
        ) from None
    sheets: dict[str, list[list[str]]] = {title: [] for title in written}
    for title, rows in sheets.items():
        for (row, column), source in written[title].items():
            if (text := _text(computed[title][row, column], source)).strip():
                rows += [[] for _ in range(row - len(rows))]
                rows[row - 1] += [*[""] * (column - 1 - len(rows[row - 1])), text]
    return sheets


def _cells(path: Path, computed: bool) -> dict[str, dict[tuple[int, int], Any]]:
    """Only the cells that the file holds, so that one in a far corner costs nothing."""
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        book = openpyxl.load_workbook(file, read_only=True, data_only=computed)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size
        return {
            sheet.title: {
                (cell.row, cell.column): cell
                for row in sheet.iter_rows()
                for cell in row
                if cell is not EMPTY_CELL and (computed or cell.value is not None)
            }
            for sheet in book.worksheets
        }


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never computed must not pass for a blank, which means a default.
        return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime):
        # Times filled down by a formula drift by fractions of a second.
        return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # not a thousand
    return str(value)
