"""Clearing a case as separate jobs: levels, plan, one job per slice, and the join.

Each command imports what it needs, since a slice should not wait for pandas.
"""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
import typer

from intrada.files import atomic
from intrada.market.horizon import handover
from intrada.result.outcome import Outcome
from intrada.settings.market import MarketSettings
from intrada.system import Floats, System

app = typer.Typer()
show = partial(print, flush=True)

Run = Annotated[Literal["stochastic", "deterministic"], typer.Option()]
Settings = Annotated[str, typer.Option(help="The section `market` as JSON.")]


class Levels(NamedTuple):
    level: Floats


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
def levels(case: Path, out: Path) -> None:
    """Plan the storages over the whole horizon."""
    from intrada.case.arrays import to_system
    from intrada.case.read import read_case
    from intrada.market.horizon.slices import storage_levels

    system = to_system(read_case(case).deterministic(), alpha=0.0, beta=0.0)
    handover.save(Levels(storage_levels(system)), out)


@app.command()
def plan(case: Path, levels: Path, out: Path, run: Run, settings: Settings = "{}") -> None:
    """Write each slice with its edges to the folder OUT."""
    from intrada.case.arrays import to_system
    from intrada.case.read import read_case
    from intrada.market.horizon.slices import slices

    market = MarketSettings.model_validate_json(settings)
    tables = read_case(case)
    system = to_system(
        tables.deterministic() if run == "deterministic" else tables, market.alpha, market.beta
    )
    del tables
    level = handover.load(Levels, levels).level
    for number, part in enumerate(slices(system, level, market.slice_hours, show=show)):
        handover.save(part, out / f"{number:04}.npz")


@app.command("slice")
def clear_slice(planned: Path, out: Path, settings: Settings = "{}", threads: int = 1) -> None:
    """Clear one slice."""
    from intrada.market.clearing import clear

    market = MarketSettings.model_validate_json(settings)
    outcome = clear(handover.load(System, planned), market, threads, show)
    gap = 1.0 - np.divide(outcome.lower_bound, outcome.expected_cost or 1.0)
    show(f"expected cost {outcome.expected_cost:,.0f} €, {gap:.3%} above the bound")
    handover.save(outcome, out)


@app.command()
def join(
    case: Path, planned: Path, cleared: Path, out: Path, run: Run, settings: Settings = "{}"
) -> None:
    """Join the slices in the folder CLEARED into the result OUT."""
    from intrada.case.read import read_case
    from intrada.market.run import recorded_settings
    from intrada.result.write import write_result

    market, deterministic = MarketSettings.model_validate_json(settings), run == "deterministic"
    tables = read_case(case)
    parts = (
        (handover.load(System, path), handover.load(Outcome, cleared / path.name))
        for path in sorted(planned.glob("[0-9]*.npz"))
    )
    solved = tables.deterministic() if deterministic else tables
    write_result(out, solved, parts, recorded_settings(market, deterministic))
