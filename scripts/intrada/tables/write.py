"""Writing tables so that they read back exactly, here and in a spreadsheet."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandas.api.types import is_datetime64_any_dtype, is_numeric_dtype

from intrada.files import atomic
from intrada.tables.names import escape

PARQUET_OPTIONS = {"compression": "zstd", "write_page_checksum": True, "write_statistics": False}


def write_csv(frame: pd.DataFrame, path: Path, float_format: str | None = None) -> None:
    """UTF-8, ISO 8601 times, and no text that a spreadsheet would run. A named index is written."""
    with atomic(Path(path)) as scratch:
        scratch.write_text(csv_text(frame, float_format=float_format), "utf-8", newline="")


def csv_text(frame: pd.DataFrame, header: bool = True, float_format: str | None = None) -> str:
    flat = _flat(frame)
    for at, kind in enumerate(flat.dtypes):
        if not is_numeric_dtype(kind):
            flat.isetitem(at, _as_text(flat.iloc[:, at]))
    flat.columns = pd.Index([escape(str(name)) for name in flat.columns])
    # Spreadsheets that split at semicolons must not find a formula in the middle of a name.
    texts = [*flat.columns, *flat.select_dtypes(object).to_numpy().ravel()]
    risky = any(";" in text or "\t" in text or "\r" in text for text in set(texts))
    return flat.to_csv(
        index=False,
        header=header,
        lineterminator="\n",
        float_format=float_format,
        quoting=csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL,
    )


def write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """A named index is written as ordinary columns."""
    table = pa.Table.from_pandas(_flat(frame), preserve_index=False, nthreads=1)
    with atomic(Path(path)) as scratch:
        pq.write_table(table.replace_schema_metadata(), scratch, **PARQUET_OPTIONS)


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    rows = frame.reset_index(drop=True)
    if all(name is None for name in frame.index.names):
        return rows
    return pd.concat([frame.index.to_frame(index=False), rows], axis=1)


def _as_text(column: pd.Series) -> pd.Series:
    codes, values = pd.factorize(column)
    if is_datetime64_any_dtype(column):
        texts = [time.isoformat() for time in values]
    else:
        texts = [escape(value) if isinstance(value, str) else str(value) for value in values]
    return pd.Series(np.array([*texts, ""], dtype=object)[codes], column.index, dtype=object)
