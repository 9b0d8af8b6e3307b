"""Joining slices into a result on disk."""

import json
import platform
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from intrada import __version__
from intrada.case.model import Case
from intrada.errors import SolverError
from intrada.result.books import Books
from intrada.result.folder import RESULT_FILES, SCHEDULE_FILES, SUMMARY, staged
from intrada.result.outcome import Outcome
from intrada.result.streams import TimeTable
from intrada.result.zones import Generation
from intrada.system import System
from intrada.tables.version import FORMAT_VERSION
from intrada.tables.write import csv_text

Slices = Iterable[tuple[System, Outcome]]

LIBRARIES = ("numpy", "pandas", "pyarrow", "scipy", "numba", "highspy", "linopy")


def write_result(folder: Path, case: Case, slices: Slices, settings: Mapping[str, Any]) -> None:
    """Write a cleared market. The slices come in time order, each with the edges it was handed."""
    _write(Path(folder), Books(case, market=True), slices, settings)


def write_schedule(folder: Path, case: Case, slices: Slices, settings: Mapping[str, Any]) -> None:
    """Write price-takers' schedules. What an outcome says of lines, zones and costs is ignored."""
    _write(Path(folder), Books(case, market=False), slices, settings)


def _write(folder: Path, books: Books, slices: Slices, settings: Mapping[str, Any]) -> None:
    case = books.case
    files = RESULT_FILES if books.market else SCHEDULE_FILES
    generation = Generation(case)
    with staged(folder, files) as paths, ExitStack() as stack:
        tables = {
            name: stack.enter_context(closing(TimeTable(paths[name], case.time, *layout)))
            for name, layout in _layouts(case, generation).items()
            if name in files
        }
        for system, outcome in slices:
            if books.hours + system.hours > len(case.time):
                raise SolverError("The slices cover more hours than the case has.")
            arrays = _arrays(case, outcome)
            if books.market:
                arrays["generation.parquet"] = generation.of(system, outcome, books.consumers)
            for name, table in tables.items():
                table.add(arrays[name], system.hours)
            books.add(system, outcome)
        if books.hours != len(case.time):
            raise SolverError(f"The slices cover {books.hours} of {len(case.time)} hours.")
        for name, frame in books.tables().items():
            paths[f"{name}.csv"].write_text(csv_text(frame), "utf-8", newline="")
        summary = _summary(books, settings) | {"files": list(files)}
        paths[SUMMARY].write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", "utf-8")


def _starts_intraday(case: Case) -> np.ndarray:
    return np.asarray(case.units["intraday_start"] & case.units["zone"].isin(case.intraday_zones))


def _layouts(case: Case, generation: Generation) -> dict[str, tuple[Any, ...]]:
    """For each time table: its columns, its inner key if it has one, and its type."""
    scenarios, markets = case.scenarios.index, case.intraday_zones
    late = _starts_intraday(case)
    coupled = case.lines["from_zone"].isin(markets) & case.lines["to_zone"].isin(markets)
    layouts: dict[str, tuple[Any, ...]] = {
        "prices_day_ahead.csv": (case.zones,),
        "prices_intraday.csv": (markets, scenarios),
        "commitment.parquet": (case.units.index[~late], None, np.int8),
        "commitment_intraday.parquet": (case.units.index[late], scenarios, np.int8),
        "generation.parquet": (generation.sources, pd.Index(case.zones, name="zone")),
    }
    for quantities, names, traded in (
        (["output"], case.units.index, case.units["zone"].isin(markets)),
        (
            ["turbine", "pump", "spill", "level"],
            case.storages.index,
            case.storages["zone"].isin(markets),
        ),
        (["flow"], case.lines.index, coupled),
        (["curtailed", "unserved", "surplus"], pd.Index(case.zones), np.isin(case.zones, markets)),
    ):
        for quantity in quantities:
            layouts[f"{quantity}_day_ahead.parquet"] = (names,)
            layouts[f"{quantity}_intraday.parquet"] = (names[np.asarray(traded)], scenarios)
    return layouts


def _arrays(case: Case, outcome: Outcome) -> dict[str, np.ndarray]:
    arrays = {
        "prices_day_ahead.csv": outcome.price_day_ahead,
        "prices_intraday.csv": outcome.price_intraday,
        "commitment.parquet": outcome.commitment[~_starts_intraday(case)],
        "commitment_intraday.parquet": outcome.commitment_intraday,
    }
    for market, quantities in (("day_ahead", outcome.day_ahead), ("intraday", outcome.intraday)):
        arrays |= {f"{name}_{market}.parquet": part for name, part in quantities._asdict().items()}
    return arrays


def _summary(books: Books, settings: Mapping[str, Any]) -> dict[str, Any]:
    case = books.case
    return {
        "format_version": FORMAT_VERSION,
        "kind": "market" if books.market else "schedule",
        **books.totals(),
        "thermal_units": int((~case.units["flexible_load"]).sum()),
        "storages": len(case.storages),
        "zones": len(case.zones),
        "scenarios": len(case.scenarios),
        "hours": len(case.time),
        "first_hour": case.time[0].isoformat(),
        "intraday_zones": case.intraday_zones,
        "probabilities": case.scenarios.to_dict(),
        "settings": dict(settings),
        "versions": {
            "intrada": __version__,
            "python": platform.python_version(),
            **{library: version(library) for library in LIBRARIES},
        },
        "input_hashes": case.hashes,
    }
