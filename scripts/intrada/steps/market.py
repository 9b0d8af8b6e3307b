"""Clearing a case as separate jobs: levels, plan, the slices, and the join.

Each command imports what it needs, since a slice should not wait for pandas.
"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
import typer

from intrada.files import atomic
from intrada.market.horizon import handover
from intrada.result.outcome import Outcome
from intrada.settings.market import PLANNED_BY, MarketSettings
from intrada.system import System

if TYPE_CHECKING:
    from intrada.case.model import Case

app = typer.Typer()
show = partial(print, flush=True)

Run = Annotated[Literal["stochastic", "deterministic"], typer.Option()]
Settings = Annotated[str, typer.Option(help="The section `market` as JSON.")]


@app.command("compile")
def compile_kernels(out: Path) -> None:
    """Fill the cache of compiled code, and write where it is to OUT."""
    from intrada.compiled import cache_folder
    from intrada.market.warm_up import warm_up

    show("compiling, which takes about a minute the first time")
    warm_up()
    with atomic(out) as scratch:
        scratch.write_text(f"{cache_folder()}\n", encoding="utf-8")


@app.command()
def levels(case: Path, out: Path, settings: Settings = "{}") -> None:
    """Plan the storages over the whole horizon."""
    from intrada.market.horizon.seasonal import plan_storages
    from intrada.market.run import system_of

    tables, market = _read(case, "deterministic"), MarketSettings.model_validate_json(settings)
    plan = plan_storages(system_of(tables, market))
    handover.save(plan, out, handover.origin_of(tables.hashes, market.penalties))


@app.command()
def plan(
    case: Path, levels: Path, out: Path, run: Run, settings: Settings = "{}", threads: int = 1
) -> None:
    """Write each slice with its edges to the folder OUT, and the memory that one needs."""
    from intrada.market.horizon.seasonal import StoragePlan
    from intrada.market.horizon.slices import slices
    from intrada.market.run import system_of
    from intrada.market.size import slice_memory_mb

    tables, market = _read(case, run), MarketSettings.model_validate_json(settings)
    system, hashes = system_of(tables, market), tables.hashes
    del tables
    storages = handover.load(StoragePlan, levels, handover.origin_of(hashes, market.penalties))
    for number, part in enumerate(slices(system, market, storages, threads, show)):
        path = out / f"{number:04}.npz"
        handover.save(part, path, _planned_from(hashes, run, market, path))
    with atomic(out / "mem_mb") as scratch:
        scratch.write_text(f"{slice_memory_mb(system, market)}\n", encoding="utf-8")


@app.command("slice")
def clear_slices(
    planned: list[Path], out: Path, settings: Settings = "{}", threads: int = 1
) -> None:
    """Clear these slices one after another, each into a file of its name in the folder OUT."""
    from intrada.market.clearing import clear

    market = MarketSettings.model_validate_json(settings)
    for path in planned:
        origin = handover.stored_origin(path)
        system = handover.load(System, path, origin)
        outcome = clear(system, market, threads, show)
        gap = 1.0 - np.divide(outcome.lower_bound, outcome.expected_cost or 1.0)
        cost = outcome.expected_cost * system.step_hours
        show(f"slice {path.stem}: expected cost {cost:,.0f} €, {gap:.3%} above the bound")
        handover.save(outcome, out / path.name, handover.origin_of(origin, market.model_dump()))


@app.command()
def join(
    case: Path,
    planned: Path,
    cleared: list[Path],
    out: Path,
    run: Run,
    settings: Settings = "{}",
    threads: int = 1,
) -> None:
    """Join the slices in the folders CLEARED into the result OUT."""
    from intrada.market.run import join as join_slices

    tables, market = _read(case, run), MarketSettings.model_validate_json(settings)

    found = {path.name: path for folder in cleared for path in folder.glob("*.npz")}

    def loaded(path: Path) -> tuple[System, Outcome]:
        origin = _planned_from(tables.hashes, run, market, path)
        outcome = (
            found.get(path.name, cleared[0] / path.name),
            handover.origin_of(origin, market.model_dump()),
        )
        return handover.load(System, path, origin), handover.load(Outcome, *outcome)

    parts = handover.read_ahead(loaded, sorted(planned.glob("[0-9]*.npz")))
    join_slices(tables, parts, out, market, run == "deterministic", threads)


def _read(case: Path, run: str) -> "Case":
    from intrada.case.read import read_case

    tables = read_case(case)
    return tables.deterministic() if run == "deterministic" else tables


def _planned_from(hashes: dict[str, str], run: str, market: MarketSettings, path: Path) -> str:
    return handover.origin_of(hashes, run, market.model_dump(include=set(PLANNED_BY)), path.name)
