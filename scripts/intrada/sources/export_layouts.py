"""ENTSO-E's workbooks and File Library extracts, brought into the layout of its CSV exports."""

import csv
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import IO

import pandas as pd

from intrada.errors import InputError
from intrada.sources import export_columns as columns
from intrada.sources.export_times import TIME_HEADERS, is_time_header
from intrada.tables.grid import HEADER_WITHIN, to_grid
from intrada.tables.names import fold
from intrada.tables.problems import Problems
from intrada.tables.read import open_table
from intrada.tables.table import Table
from intrada.tables.text import read_text

KEYS = ("Area", "Sequence", "Currency", "Production Type", "Year")
MAP_CODES = ("AreaMapCode", "MapCode")
LIBRARY_KEYS = (*MAP_CODES, "AreaTypeCode", "ResolutionCode", "ContractType", "UpdateTime(UTC)")
LIBRARY_HEADERS = {
    "Price[Currency/MWh]": "Day-ahead Price [Currency/MWh]",
    "ActualGenerationOutput[MW]": "Generation (MW)",
    "ActualConsumption[MW]": "Consumption (MW)",
    "DayAheadGenerationForecast[MW]": "Day-ahead (MW)",
    "AggregatedInstalledCapacity[MW]": "Installed Capacity (MW)",
}
# Both loads have the header TotalLoad[MW]; only the file's name tells them apart.
LOADS = {"load": "Actual Total Load", "load_forecast": "Day-ahead Total Load Forecast"}
_CLOCK = re.compile(r"\b(?:([CEW]E)T(?:/\1ST)?|UTC)\b(?![+−-]\d)")
_TYPED = dict.fromkeys(("", "aggregated", "generation"), "Generation (MW)")
_TYPED |= {"consumption": "Consumption (MW)", "dayahead": "Day-ahead (MW)"}
Rows = list[list[str]]


def open_export(path: Path, series: str, zone: str, problems: Problems) -> Table:
    """The cells of any hand export, under one row of headers."""
    expected = [*TIME_HEADERS, *KEYS, *LIBRARY_KEYS, *LIBRARY_HEADERS, "TotalLoad[MW]"]
    cells = _large_extract(path, zone)
    for rows in _sheets(path) if cells is None else ():
        if (cells := _unstacked(path, rows, series)) is not None:
            break
    if cells is None:
        table = open_table(path, expected, problems, spare_header=True)
    else:
        table = Table(str(path), cells, problems)
    table.expect([], expected)
    if not len(table):
        raise InputError(f"{path}: has no rows under its header. Export it again.")
    if "AreaTypeCode" in table.columns or set(MAP_CODES) & set(table.columns):
        _from_library(table, series, zone)
    return table


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    """The file, or the one CSV file in it if it is a ZIP archive of that."""
    try:
        names = []
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if name.lower().endswith(".csv")]
                if len(names) > 1:
                    raise InputError(f"{path}: holds several tables. Unpack it, and list each.")
                if names:
                    with archive.open(names[0]) as file:
                        yield file
        if not names:
            with path.open("rb") as file:
                yield file
    except (OSError, zipfile.BadZipFile, zlib.error) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({why}).") from None


def _large_extract(path: Path, zone: str) -> pd.DataFrame | None:
    """An extract as it is downloaded has all of Europe, so only the zone's rows are kept."""
    with _opened(path) as file:
        header = file.readline(2000).decode("utf-8-sig", "replace").rstrip().split("\t")
        at = next((header.index(name) for name in MAP_CODES if name in header), None)
        if at is None or "\r" in "".join(header):
            return None
        wanted = cache(lambda code: columns.sets_price(code.decode(errors="replace").strip(), zone))
        rows = [(1, header)]
        for number, line in enumerate(file, 2):
            cells = line.split(b"\t", at + 1)
            # The first row stays, so that a file without the zone can be told from an empty one.
            if len(cells) <= at or wanted(cells[at]) or number == 2:
                text = line.decode("utf-8", "replace").rstrip("\r\n")
                rows.append((number, next(csv.reader([text], delimiter="\t"), [])))
    return to_grid(path, rows)


def _from_library(table: Table, series: str, zone: str) -> None:
    name = fold(Path(table.label).name)
    for other, header in LOADS.items():
        if series in LOADS and other != series and fold(header) in name:
            raise InputError(f"{table.label}: holds the {other}, not the {series}. Correct series.")
    code = next((table.text(header) for header in MAP_CODES if header in table.columns), None)
    if code is None:
        raise InputError(f"{table.label}: has no column AreaMapCode. Keep the extract's columns.")
    kind = table.text("AreaTypeCode").str.upper()
    rank = kind.str.contains("CTY") * 2 + kind.str.contains("BZN")
    ours = code.isin([area for area in code.unique() if columns.sets_price(area, zone)])
    if not ours.any():
        raise InputError(f"{table.label}: has no rows of {zone}. Is the zone right?")
    keep = ours & ~table.text("ContractType").map(fold).str.startswith("intraday")
    if not keep.any():
        raise InputError(f"{table.label}: has no day-ahead prices of {zone}, only intraday ones.")
    # An area may be there as a country, a bidding zone and a control area, and a row in revisions.
    same = ("DateTime(UTC)", "Year", "ResolutionCode", "Production Type", "Sequence", "Currency")
    row = (
        pd.DataFrame({"area": code, **{key: table.text(key) for key in same}})
        .groupby(["area", *same])
        .ngroup()
    )
    updated = pd.to_datetime(table.text("UpdateTime(UTC)"), format="ISO8601", errors="coerce")
    keep &= rank == rank.where(keep).groupby(row).transform("max")
    keep &= ~(updated < updated.where(keep).groupby(row).transform("max"))
    load = {"TotalLoad[MW]": f"{LOADS.get(series, LOADS['load'])} (MW)"}
    cells = table.cells.assign(Area="BZN|" + code)[keep]
    table.cells = cells.rename(columns=LIBRARY_HEADERS | load)


def _sheets(path: Path) -> list[Rows]:
    """The sheets of a workbook, or of one that was saved as CSV. None of any other file."""
    with _opened(path) as file:
        head = file.read(8192)
    if head.startswith(b"PK\x03\x04"):
        from intrada.tables.workbook import read_sheets  # openpyxl is slow to import

        return list(read_sheets(path).values())
    if saved := re.search(rb'^"?MTU"?([,;\t])', head.replace(b"\0", b""), re.MULTILINE):
        return [list(csv.reader(read_text(path).splitlines(), delimiter=saved[1].decode()))]
    return []


def _is_key(cell: str) -> bool:
    return is_time_header(cell) or fold(cell) == "productiontype"


def _unstacked(path: Path, rows: Rows, series: str) -> pd.DataFrame | None:
    """A workbook has titles, and then a column per series under several rows of headers."""
    head = [[(is_time_header(cell), _is_key(cell)) for cell in row] for row in rows[:HEADER_WITHIN]]
    best = max((kind for row in head for kind in row), default=(False, False))
    if not any(best):
        return None
    top = end = next(number for number, row in enumerate(head) if best in row)
    at, width = head[top].index(best), max(map(len, rows))
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    key = rows[top][at].strip()
    while end < len(rows) and fold(rows[end][at]) in (fold(key), ""):
        end += 1
    while top and not rows[top - 1][at] and any(map(columns.entsoe_area, rows[top - 1])):
        top -= 1
    titles = " ".join(cell for row in rows[:top] for cell in row)
    if fold(key) == "mtu" and (clock := _CLOCK.search(titles)):
        key = f"MTU ({clock[0]})"
    headers = [[*row[:at], "", *row[at + 1 :]] for row in rows[top:end] if any(row)]
    body = enumerate(rows[end:], end + 1)
    if len(headers) == 1:
        headers[0][at] = key
        return to_grid(path, [(end, headers[0]), *body])
    cells = to_grid(path, [(end, list(map(str, range(width)))), *body])
    parts: dict[tuple[str, ...], pd.DataFrame] = {}
    for column, stack in _stacks(headers):
        labels, measure = _meaning(stack)
        keys = {key: cells[str(at)]} | {name: label for name, label in labels.items() if label}
        part = parts.setdefault((*labels.values(),), pd.DataFrame(keys))
        if measure in part:
            raise InputError(f"{path}: has two columns for {', '.join(stack)}. Keep one.")
        part[measure] = cells[str(column)]
    useful = [p for p in parts.values() if columns.entsoe_columns(list(p), series, path.name)]
    return pd.concat(useful or parts.values()).fillna("") if parts else None


def _stacks(headers: Rows) -> Iterator[tuple[int, list[str]]]:
    """The headers above each column. A merged cell has its text in its first column only."""
    left = [""] * len(headers)
    for column in range(len(headers[0])):
        own = [row[column].strip() for row in headers]
        if any(own):
            merged = next(level for level, cell in enumerate(own) if cell)
            left = left[:merged] + own[merged:]
            yield column, [cell for cell in left if cell]


def _meaning(stack: list[str]) -> tuple[dict[str, str], str]:
    """The cells of Area, Sequence and Production Type, and the header of the values."""
    labels, rest = dict.fromkeys(("Area", "Sequence", "Production Type"), ""), []
    for cell in dict.fromkeys(stack):
        bare = re.sub(r"\s*[\[(]MW[\])]$", "", cell)
        if fold(bare) in columns.ENTSOE_TYPES:
            labels["Production Type"] = bare
        elif "sequence" in fold(cell):
            labels["Sequence"] = cell
        elif columns.entsoe_area(cell):
            labels["Area"] = cell
        else:
            rest.append(cell)
    measure = " ".join(rest)
    if labels["Production Type"]:
        words = re.sub(r"actual|[\[(]mw[\])]", "", fold(measure))
        measure = _TYPED.get(words, measure)
    return labels, measure
