"""Joining slices into a result on disk."""

import json
import platform
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from intrada import __version__
from intrada.case.model import Case
from intrada.errors import SolverError
from intrada.result.books import Books, as_hours
from intrada.result.certificate import certificate_tables
from intrada.result.doubts import doubts
from intrada.result.folder import (
    MARKETS,
    RESERVES,
    RESULT_FILES,
    RESULT_VERSION,
    SCHEDULE_FILES,
    SUMMARY,
    staged,
)
from intrada.result.outcome import Certificate, Outcome
from intrada.result.streams import TimeTable
from intrada.result.zones import Generation
from intrada.system import System
from intrada.tables.write import csv_text, write_parquet

Slices = Iterable[tuple[System, Outcome]]
Certify = Callable[[], Certificate]

LIBRARIES = ("numpy", "pandas", "pyarrow", "scipy", "numba", "highspy", "linopy")


def write_result(
    folder: Path,
    case: Case,
    slices: Slices,
    settings: Mapping[str, Any],
    certify: Certify | None = None,
) -> None:
    """Write a cleared market.

    Args:
        folder: Where the result goes.
        case: The case as it was solved.
        slices: The outcomes in time order, each with the system and edges that it was handed.
        settings: What the summary records. The audit reads the risk and the penalties there.
        certify: Called after the last slice, for the bound on the whole horizon. Without it, the
            bound is the sum of the slices' own, which holds only for their edges.
    """
    _write(Path(folder), Books(case, market=True), slices, settings, certify)


def write_schedule(folder: Path, case: Case, slices: Slices, settings: Mapping[str, Any]) -> None:
    """Write price-takers' schedules. What an outcome says of lines, zones and costs is ignored."""
    _write(Path(folder), Books(case, market=False), slices, settings, None)


def _write(
    folder: Path, books: Books, slices: Slices, settings: Mapping[str, Any], certify: Certify | None
) -> None:
    case = books.case
    files = RESULT_FILES if books.market else SCHEDULE_FILES
    generation = Generation(case)
    with staged(folder, files) as paths, ExitStack() as stack:
        tables = {
            name: stack.enter_context(closing(TimeTable(paths[name], case.time, *layout)))
            for name, layout in _layouts(books, generation).items()
            if name in files
        }
        for system, outcome in slices:
            if books.steps + system.hours > len(case.time):
                raise SolverError("The slices cover more steps than the case has.")
            arrays = _arrays(case, outcome) | _reserve_arrays(books, system, outcome)
            if books.market:
                arrays["generation.parquet"] = generation.of(system, outcome, books.consumers)
            for name, table in tables.items():
                table.add(arrays[name], system.hours)
            books.add(system, outcome)
        stack.close()  # the bound needs the memory that open tables hold
        if books.steps != len(case.time):
            raise SolverError(f"The slices cover {books.steps} of {len(case.time)} steps.")
        frames, bound = books.tables(), None
        if books.market:
            certificate = certify() if certify else None
            frames |= certificate_tables(case, certificate, books.total("forgone_value"))
            bound = float(frames["certificate.csv"]["term"].sum()) if certify else None
        for name, frame in frames.items():
            if name.endswith(".csv"):
                paths[name].write_text(csv_text(frame), "utf-8", newline="")
            else:
                write_parquet(frame, paths[name])
        summary = _summary(books, settings, bound)
        summary |= {"warnings": doubts(summary, books.slices), "files": list(files)}
        paths[SUMMARY].write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", "utf-8")


def _starts_intraday(case: Case) -> np.ndarray:
    return np.asarray(case.units["intraday_start"] & case.units["zone"].isin(case.intraday_zones))


def _reserve_zones(books: Books, name: str) -> np.ndarray:
    """Whether each zone needs this reserve, or for price-takers, has a price for it."""
    needs = getattr(books.case, name)
    return np.isin(books.case.zones, needs.columns[(needs > 0).any() | (not books.market)])


def _layouts(books: Books, generation: Generation) -> dict[str, tuple[Any, ...]]:
    """For each time table: its columns, its inner key if it has one, and its type."""
    case = books.case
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
    zones = pd.Index(case.zones)
    homes = pd.concat([case.units["zone"], case.storages["zone"]])
    for name in RESERVES:
        needing = zones[_reserve_zones(books, name)]
        layouts[f"prices_{name}.csv"] = (needing,)
        for market, inner in zip(MARKETS, (None, scenarios), strict=True):
            here = needing[needing.isin(markets) == (market == "intraday")]
            layouts[f"{name}_{market}.parquet"] = (homes.index[homes.isin(here)], inner)
            layouts[f"missing_{name}_{market}.parquet"] = (here, inner)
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
        arrays[f"level_{market}.parquet"] = case.step_hours * quantities.level
    return arrays


def _reserve_arrays(books: Books, system: System, outcome: Outcome) -> dict[str, np.ndarray]:
    """Only the zones that need a reserve are stored, each in its physical market."""
    arrays, intraday = {}, system.zones.intraday
    homes = np.concatenate([system.fleet.zone, system.storages.zone])
    for name in RESERVES:
        needing, reserve = _reserve_zones(books, name), getattr(outcome, name)
        price = np.zeros_like(system.zones.load) if reserve is None else reserve.price
        arrays[f"prices_{name}.csv"] = price[needing]
        for market in MARKETS:
            later = market == "intraday"
            given = intraday | (not later)  # the zones that the outcome has rows for
            here = needing & (intraday == later)
            shape = (*[len(system.zones.probability)] * later, system.hours)
            held, missing = (np.zeros((rows.sum(), *shape)) for rows in (here[homes], here))
            if reserve is not None and here.any():
                units, storages, short = getattr(reserve, market)
                plants = np.concatenate([part.reshape(-1, *shape) for part in (units, storages)])
                held = plants[here[homes][given[homes]]]
                missing = short[here[given]] if books.market else missing
            arrays |= {
                f"{name}_{market}.parquet": held,
                f"missing_{name}_{market}.parquet": missing,
            }
    return arrays


def _summary(books: Books, settings: Mapping[str, Any], bound: float | None) -> dict[str, Any]:
    case = books.case
    return {
        "format_version": RESULT_VERSION,
        "kind": "market" if books.market else "schedule",
        **books.totals(bound),
        "thermal_units": int((~case.units["flexible_load"]).sum()),
        "storages": len(case.storages),
        "zones": len(case.zones),
        "scenarios": len(case.scenarios),
        "hours": as_hours(len(case.time), case.step_hours),
        "steps": len(case.time),
        "step_minutes": round(60 * case.step_hours),
        "first_hour": case.time[0].isoformat(),
        "intraday_zones": case.intraday_zones,
        **{
            f"{name}_zones": np.array(case.zones)[_reserve_zones(books, name)].tolist()
            for name in RESERVES
        },
        "probabilities": case.scenarios.to_dict(),
        "settings": dict(settings),
        "versions": {
            "intrada": __version__,
            "python": platform.python_version(),
            **{library: version(library) for library in LIBRARIES},
        },
        "input_hashes": case.hashes,
    }
