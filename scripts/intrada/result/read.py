"""A result on disk, as pandas tables that load when they are first used."""

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from intrada.errors import InputError
from intrada.result.doubts import doubts
from intrada.result.folder import RESERVES, RESULT_FILES, RESULT_VERSION, SUMMARY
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
    "certificate": (["kind", "name"], ["kind", "name"]),
}
INDEXES = {
    "margins": ["time", "scenario"],
    "generation": ["time", "zone"],
    "certificate_prices": ["zone", "scenario", "time"],
    "certificate_levels": ["storage", "scenario", "time"],
}
COUNTS = ("slice", "iteration", "hours", "steps", "plants")


class Result:
    """A stored result. Its tables are read when they are first used.

    Time tables are indexed by `time` in UTC, and the intraday ones also by `scenario`.

    Args:
        folder: The folder that `solve` or `schedule` wrote.

    Attributes:
        folder: The folder, as a path.
        summary: The content of summary.json.
    """

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        self.summary = _read_summary(self.folder / SUMMARY)

    def __repr__(self) -> str:
        return f"Result({str(self.folder)!r})"

    def table(self, name: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """Read any table of the result.

        Args:
            name: The name of its file without the suffix, such as `flow_day_ahead`.
            columns: The columns to read; all by default.

        Returns:
            The table, indexed by its keys.
        """
        files = {Path(file).stem: file for file in RESULT_FILES if file != SUMMARY}
        if name not in files:
            raise InputError(f"A result has no table {name!r}. It has {', '.join(files)}.")
        path = self.folder / files[name]
        inner = ["scenario"] if name.endswith("_intraday") else []
        text, index = SMALL_TABLES.get(name, (inner, ["time", *inner]))
        index = INDEXES.get(name, index)
        if self.summary["format_version"] == 1 and name.removeprefix("prices_") in RESERVES:
            path, columns = self.folder / "prices_day_ahead.csv", columns or []  # it had none
        if not path.exists():
            raise InputError(f"{path}: is missing from this {self.summary.get('kind', 'result')}.")
        if path.suffix == ".parquet":
            frame = read_parquet(path, None if columns is None else [*index, *columns])
        else:
            frame = read_table(path, text=text, required=index)
        if absent := [column for column in (*index, *(columns or ())) if column not in frame]:
            raise InputError(f"{path}: has no column {absent[0]!r}.")
        if name in SMALL_TABLES:
            whole = [c for c in COUNTS if c in frame and (frame[c] % 1 == 0).all()]
            frame = frame.astype(dict.fromkeys(whole, "int64"))
        frame = frame.set_index(index) if index else frame
        return frame if columns is None else frame[list(columns)]

    @property
    def step_hours(self) -> float:
        """The length of a step: 1, 0.5 or 0.25."""
        return float(self.summary.get("step_minutes", 60)) / 60

    @cached_property
    def warnings(self) -> list[str]:
        """Sentences on unsettled prices or a missed gap, each with the setting that helps."""
        if "warnings" in self.summary:
            return list(self.summary["warnings"])
        rows = self.slices.to_dict("records")
        return doubts(self.summary, [{str(k): v for k, v in row.items()} for row in rows])

    @cached_property
    def prices_day_ahead(self) -> pd.DataFrame:
        """Day-ahead prices in €/MWh, with a column per zone."""
        return self.table("prices_day_ahead")

    @cached_property
    def prices_intraday(self) -> pd.DataFrame:
        """Intraday prices in €/MWh, with a column per intraday zone."""
        return self.table("prices_intraday")

    @cached_property
    def prices_reserve_up(self) -> pd.DataFrame:
        """Prices of upward reserve in € per MW and hour, for each zone that needs it."""
        return self.table("prices_reserve_up")

    @cached_property
    def prices_reserve_down(self) -> pd.DataFrame:
        """Prices of downward reserve in € per MW and hour, for each zone that needs it."""
        return self.table("prices_reserve_down")

    @cached_property
    def commitment(self) -> pd.DataFrame:
        """Whether each unit that commits day-ahead is on (1) or off (0)."""
        return self.table("commitment")

    @cached_property
    def units(self) -> pd.DataFrame:
        """The accounts of each unit and storage."""
        return self.table("units")

    @cached_property
    def technologies(self) -> pd.DataFrame:
        """The plants' accounts, added up by zone and technology."""
        return self.table("technologies")

    @cached_property
    def zones(self) -> pd.DataFrame:
        """Each zone's costs, mean prices, energy and payments."""
        return self.table("zones")

    @cached_property
    def generation(self) -> pd.DataFrame:
        """Expected MW by time and zone, with a column per source."""
        return self.table("generation")

    @cached_property
    def history(self) -> pd.DataFrame:
        """The course of the iteration in each slice."""
        return self.table("history")

    @cached_property
    def slices(self) -> pd.DataFrame:
        """Each slice's cost, bound and counts."""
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
    check_version(summary.get("format_version"), path, RESULT_VERSION)
    return summary
