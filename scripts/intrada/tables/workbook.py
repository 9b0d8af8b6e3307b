"""From an Excel workbook to a grid of text cells."""

import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd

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
    width = max(map(len, rows))
    padded = (row + [""] * (width - len(row)) for row in rows[start:])
    return to_grid(path, enumerate(padded, start + 1))


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    try:
        values, formulas = _cells(path, computed=True), _cells(path, computed=False)
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{path}: is not a readable workbook ({error}). Save it again as .xlsx or CSV."
        ) from None
    return {
        title: [list(map(_text, *pair)) for pair in zip(rows, formulas[title], strict=True)]
        for title, rows in values.items()
    }


def _cells(path: Path, computed: bool) -> dict[str, list[list[Any]]]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        book = openpyxl.load_workbook(file, read_only=True, data_only=computed)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size
        return {sheet.title: [list(row) for row in sheet.iter_rows()] for sheet in book.worksheets}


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
