"""Time tables that are written a slice at a time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from intrada.errors import SolverError
from intrada.tables.write import PARQUET_OPTIONS, csv_text

# Parquet keeps a record per column and row group in memory, so groups must not be too small.
GROUP_BYTES = 24_000_000


class TimeTable:
    """Rows by time, or by time and an inner key such as the scenario; a column per name."""

    def __init__(
        self,
        path: Path,
        time: pd.DatetimeIndex,
        names: Sequence[str],
        inner: pd.Index | None = None,
        dtype: type = np.float64,
    ) -> None:
        self._path, self._time, self._inner, self._dtype = path, time, inner, dtype
        self._names = list(names)
        self._pending: list[np.ndarray] = []
        self._bytes = 0
        self._added = self._written = 0  # hours
        self._parquet: pq.ParquetWriter | None = None

    def add(self, values: np.ndarray, hours: int) -> None:
        """`values` is (name, hour), or (name, inner, hour)."""
        count = 1 if self._inner is None else len(self._inner)
        shaped = np.reshape(values, (len(self._names), count, hours)).transpose(0, 2, 1)
        if not np.isfinite(shaped).all():
            name = self._path.name.split("-")[-1]
            raise SolverError(f"The solution has values for {name} that are not numbers.")
        # Adding 0 makes a copy without negative zeros.
        block: np.ndarray = np.add(shaped, 0, order="C").astype(self._dtype, copy=False)
        self._pending.append(block)
        self._bytes += block.nbytes
        self._added += hours
        if self._bytes >= GROUP_BYTES or self._added == len(self._time):
            self._flush()

    def close(self) -> None:
        if self._parquet is not None:
            self._parquet.close()

    def _flush(self) -> None:
        time = self._time[self._written : self._added]
        keys = {"time": time}
        if self._inner is not None:
            inner = self._inner.take(np.tile(np.arange(len(self._inner)), len(time)))
            keys = {"time": time.repeat(len(self._inner)), str(self._inner.name): inner}
        values = np.concatenate(self._pending, axis=1).reshape(len(self._names), len(keys["time"]))
        if self._path.suffix == ".csv":
            frame = pd.DataFrame(keys | dict(zip(self._names, values, strict=True)))
            with self._path.open(
                "a" if self._written else "w", encoding="utf-8", newline=""
            ) as file:
                file.write(csv_text(frame, header=not self._written))
        else:
            arrays = [pa.array(column) for column in (*keys.values(), *values)]
            table = pa.Table.from_arrays(arrays, [*keys, *self._names])
            self._parquet = self._parquet or pq.ParquetWriter(
                self._path, table.schema, use_dictionary=list(keys)[1:], **PARQUET_OPTIONS
            )
            self._parquet.write_table(table)
        self._written, self._pending, self._bytes = self._added, [], 0
