"""From a CSV file or a workbook to a grid of text cells, indexed by the rows of the file."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

import pandas as pd
import pyarrow as pa

from intrada.errors import InputError
from intrada.tables.measures import split_brackets
from intrada.tables.names import fold
from intrada.tables.problems import Problems
from intrada.tables.text import read_text

Row = tuple[int, list[str]]

DELIMITERS = ",;\t|"
END = "\0"  # never part of a text
HEADER_WITHIN = 50  # rows
NAMES_WITHIN = 40  # columns; a header with its names further right is found by its width
CELLS_AT_ONCE = 1_000_000  # as Python strings, before they are packed


def read_csv_grid(
    path: Path, expected: Sequence[str], encoding: str | None, spare_header: bool = False
) -> tuple[pd.DataFrame, str]:
    """The cells under the header that holds most of the `expected` names, and the delimiter."""
    text = read_text(path, encoding)
    head = [line[0] for line in islice(_lines(text), HEADER_WITHIN)]
    headers = {
        delimiter: find_header([_split(line, delimiter) for line in head], expected)
        for delimiter in DELIMITERS
    }
    delimiter = max(headers, key=lambda delimiter: headers[delimiter][0])
    start = headers[delimiter][1]
    body = io.StringIO(text[sum(map(len, head[:start])) :], newline="")
    return to_grid(path, _rows(path, body, delimiter, start), spare_header), delimiter


def find_header(rows: list[list[str]], expected: Sequence[str]) -> tuple[tuple[int, int], int]:
    """The score and position of the likeliest header: most expected names, then most cells."""
    wanted = {fold(name) for name in expected}
    scores = [
        (
            len(wanted.intersection(_names(row[:NAMES_WITHIN]))),
            sum(map(bool, map(str.strip, row))),
        )
        if row and not row[0].startswith("# ")
        else (0, 0)
        for row in rows
    ]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def _names(cells: list[str]) -> list[str]:
    return [fold(name) for cell in cells for name in (cell, split_brackets(cell.strip())[0])]


def to_grid(path: Path, rows: Iterable[Row], spare_header: bool = False) -> pd.DataFrame:
    """The first row is the header. Empty rows and comments are left out."""
    filled = (row for row in rows if "".join(row[1]).strip() and not _is_comment(row[1]))
    _, header = next(filled, (0, []))
    if not header:
        raise InputError(f"{path}: is empty. It needs at least a header row.")
    width = max(position for position, name in enumerate(header) if name.strip()) + 1
    if spare_header:
        filled = ((number, [*cells, ""]) for number, cells in filled)
    ragged: list[str] = []
    numbers: list[int] = []
    columns: list[list[pa.Array]] = [[] for _ in range(width)]
    while chunk := list(islice(filled, CELLS_AT_ONCE // width + 1)):
        ragged += [
            f"{path}, row {number}: has {len(cells)} cells, but the header has {width}. Check the "
            "separators, and put quotes around text or numbers that contain one."
            for number, cells in chunk
            if len(cells) < width or "".join(cells[width:]).strip()
        ]
        numbers += [number for number, _ in chunk]
        for parts, cells in zip(
            columns, zip(*(row for _, row in chunk), strict=False), strict=False
        ):
            parts.append(pa.array(cells, pa.large_string()))
    problems = Problems()
    problems.add_each(str(path), len(ragged), ragged)
    problems.raise_any()
    arrays = [pa.chunked_array(parts, pa.large_string()) for parts in columns]
    grid = pa.table(arrays, list(map(str, range(width)))).to_pandas(use_threads=False)
    return grid.set_axis(header[:width], axis=1).set_axis(numbers)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and not "".join(cells[1:]).strip()


def _lines(text: str) -> Iterator[re.Match[str]]:
    return re.finditer(r"[^\r\n]*(?:\r\n|\r|\n|$)", text)


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _rows(path: Path, body: Iterable[str], delimiter: str, skipped: int) -> Iterator[Row]:
    # A quote that is left open would swallow the remaining rows, and so this mark after them.
    reader = csv.reader(chain(body, [END]), delimiter=delimiter, skipinitialspace=True)
    number = skipped + 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [END]:
                return
            if cells and cells[-1].endswith(END):
                break
            yield number, cells
            number = skipped + reader.line_num + 1
    raise InputError(f"{path}, row {number}: a quotation mark is never closed. Close or remove it.")
