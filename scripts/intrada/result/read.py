"""A result on disk, as pandas tables that load when they are first used."""

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from intrada.errors import InputError
from intrada.result.folder import RESULT_FILES, SUMMARY
from intrada.tables.read import read_parquet, read_table
from intrada.tables.text import read_text
from intrada.tables.version import check_version

# The text columns and the index of each table that is not a time table.
SMALL_TABLES = {
    "units": (["name", "kind", "zone", "technology", "fuel"], ["name"]),
    "technologies": (["zone", "kind", "technology"], []),
    "zones": (["zone"], ["zone"]),
    "history": (["phase"], []),
    "slices": ([], []),
    "timings": ([], []),
}
COUNTS = ("slice", "iteration", "hours", "plants")


class Result:
    """Time tables are indexed by `time` in UTC, and the intraday ones also by `scenario`."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        self.summary = _read_summary(self.folder / SUMMARY)

    def __repr__(self) -> str:
        return f"Result({str(self.folder)!r})"

    def table(self, name: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """Any table by its file's name, such as `flow_day_ahead`; or only some of its columns."""
        files = {Path(file).stem: file for file in RESULT_FILES if file != SUMMARY}
        if name not in files:
            raise InputError(f"A result has no table {name!r}. It has {', '.join(files)}.")
        path = self.folder / files[name]
        inner = ["scenario"] if name.endswith("_intraday") else []
        text, index = SMALL_TABLES.get(name, (inner, ["time", *inner]))
        index = ["time", "zone"] if name == "generation" else index
        if not path.exists():
            raise InputError(f"{path}: is missing from this {self.summary.get('kind', 'result')}.")
        if path.suffix == ".parquet":
            frame = read_parquet(path, None if columns is None else [*index, *columns])
        else:
            frame = read_table(path, text=text, required=index)
        if absent := [column for column in (*index, *(columns or ())) if column not in frame]:
            raise InputError(f"{path}: has no column {absent[0]!r}.")
        if name in SMALL_TABLES:
            frame = frame.astype({column: "int64" for column in COUNTS if column in frame})
        frame = frame.set_index(index) if index else frame
        return frame if columns is None else frame[list(columns)]

    @cached_property
    def prices_day_ahead(self) -> pd.DataFrame:
        return self.table("prices_day_ahead")

    @cached_property
    def prices_intraday(self) -> pd.DataFrame:
        return self.table("prices_intraday")

    @cached_property
    def commitment(self) -> pd.DataFrame:
        return self.table("commitment")

    @cached_property
    def units(self) -> pd.DataFrame:
        return self.table("units")

    @cached_property
    def technologies(self) -> pd.DataFrame:
        return self.table("technologies")

    @cached_property
    def zones(self) -> pd.DataFrame:
        return self.table("zones")

    @cached_property
    def generation(self) -> pd.DataFrame:
        return self.table("generation")

    @cached_property
    def history(self) -> pd.DataFrame:
        return self.table("history")

    @cached_property
    def slices(self) -> pd.DataFrame:
        return self.table("slices")


def _read_summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(
            f"{path.parent}: has no {SUMMARY}, so it is not a result, or its run did not finish."
        )
    try:
        summary = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is damaged ({error}). Run the solver again.") from None
    if not isinstance(summary, dict):
        raise InputError(f"{path}: is not the summary of a result.")
    check_version(summary.get("format_version"), path)
    return summary
