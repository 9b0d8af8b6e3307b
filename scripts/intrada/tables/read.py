"""The one way in for tables: CSV, Parquet or an Excel workbook."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from intrada.errors import InputError
from intrada.tables.conventions import UNSTATED, Conventions
from intrada.tables.grid import read_csv_grid
from intrada.tables.problems import Problems
from intrada.tables.table import Table

SUFFIXES = (".csv", ".parquet", ".xlsx", ".xlsm", ".xls")
MAX_TEXT_BYTES = 4 * 10**9
MAX_CELLS = 2 * 10**9
BATCH = 64  # columns


def read_table(
    path: Path,
    *,
    text: Sequence[str] = (),
    numbers: Sequence[str] | None = None,
    required: Sequence[str] = (),
    conventions: Conventions = UNSTATED,
) -> pd.DataFrame:
    """Read a table, or raise an `InputError` with all its problems.

    A `time` column becomes UTC, and the `text` columns stay text. `numbers` are floats, NaN where
    blank; by default these are all other columns. Any further column keeps what it holds.
    """
    problems = Problems()
    named = [*text, *(numbers or ()), "time"]
    table = open_table(Path(path), [*required, *named], problems, conventions)
    table.expect(required, named)
    others = [name for name in table.columns if name not in (*text, "time")]
    numeric = [name for name in others if numbers is None or name in numbers]
    columns: dict[str, object] = dict(zip(numeric, table.numbers(numeric).T, strict=True))
    for name in table.columns:
        if name in text:
            columns[name] = table.text(name).array
        elif name == "time":
            columns[name] = table.times(series=table.text("scenario"))
        elif name not in columns:
            columns[name] = table.inferred(name).array
    problems.raise_any()
    return pd.DataFrame(columns)[table.columns]


def find_table(folder: Path, name: str) -> Path | None:
    """The file of a table, in whichever format and letter case it has."""
    wanted = [name + suffix for suffix in SUFFIXES]
    found = sorted(path for path in folder.iterdir() if path.name.lower() in wanted)
    if len(found) > 1:
        files = " and ".join(path.name for path in found)
        raise InputError(f"{folder}: {files} are the same table. Keep one of them.")
    return found[0] if found else None


def open_table(
    path: Path,
    expected: Sequence[str],
    problems: Problems,
    conventions: Conventions = UNSTATED,
    spare_header: bool = False,
) -> Table:
    """The cells of a file, whatever its suffix claims. `expected` names help find the header.

    With `spare_header`, the last name of the header need not have cells under it.
    """
    try:
        with path.open("rb") as file:
            magic = file.read(4)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if magic == b"PAR1" or path.suffix == ".parquet":
        return Table.of_frame(str(path), read_parquet(path), problems, conventions)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: is an old or encrypted workbook. Save it as .xlsx or CSV.")
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise InputError(
            f"{path}: its {size / 1e9:,.0f} GB would need about {size * 7 / 1e9:,.0f} GB of "
            f"memory. The limit for text is {MAX_TEXT_BYTES / 1e9:.0f} GB; store it as Parquet."
        )
    if magic == b"PK\x03\x04":
        from intrada.tables.workbook import read_workbook_grid  # openpyxl is slow to import

        return Table(str(path), read_workbook_grid(path, expected), problems, conventions)
    cells, delimiter = read_csv_grid(path, expected, conventions.encoding, spare_header)
    return Table(str(path), cells, problems, conventions, delimiter)


def read_parquet(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            cells = file.metadata.num_rows * len(columns or file.schema.names)
            if cells > MAX_CELLS:
                raise InputError(
                    f"{path}: its {cells:,} cells would need about {cells * 24 / 1e9:,.0f} GB of "
                    f"memory. The limit is {MAX_CELLS:,} cells; split the horizon."
                )
            if columns is None and (numbers := _trailing_numbers(file.schema_arrow)):
                return _read_wide(file, numbers)
            return file.read(columns, use_threads=False).to_pandas(use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: is not a readable Parquet file ({error}).") from None


def _trailing_numbers(schema: pa.Schema) -> list[str]:
    """The columns after the keys of a wide table of doubles; none for any other table."""
    names = schema.names
    numbers = [field.name for field in schema if field.type == pa.float64()]
    plain = len(set(names)) == len(names) and names[-len(numbers) :] == numbers
    return numbers if plain and BATCH < len(numbers) < len(names) else []


def _read_wide(file: pq.ParquetFile, numbers: list[str]) -> pd.DataFrame:
    """A few columns at a time, so that the table is in memory once and not twice."""
    values = np.empty((len(numbers), file.metadata.num_rows))
    for start in range(0, len(numbers), BATCH):
        names = numbers[start : start + BATCH]
        values[start : start + BATCH] = file.read(names, use_threads=False).select(names).columns
    keys = file.schema_arrow.names[: -len(numbers)]
    first = file.read(keys, use_threads=False).select(keys).to_pandas(ignore_metadata=True)
    return pd.concat([first, pd.DataFrame(values.T, columns=numbers, copy=False)], axis=1)
