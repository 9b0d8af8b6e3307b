"""A whole case in one process. The workflow does the same steps as separate jobs."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.machine import memory_mb
from intrada.market.clearing import clear
from intrada.market.horizon.bound import certify
from intrada.market.horizon.slices import slice_edges, slices
from intrada.market.size import slice_memory_mb
from intrada.result.folder import check_destination
from intrada.result.outcome import BoundPrices, Certificate, Outcome
from intrada.result.write import write_result
from intrada.settings.market import MarketSettings
from intrada.system import System


def recorded_settings(settings: MarketSettings, deterministic: bool) -> dict[str, Any]:
    return settings.model_dump() | {"deterministic": deterministic}


def system_of(case: Case, settings: MarketSettings) -> System:
    return to_system(case, settings.alpha, settings.beta, settings.penalties)


def join(
    case: Case,
    cleared: Iterable[tuple[System, Outcome]],
    out: Path,
    settings: MarketSettings,
    deterministic: bool,
    threads: int = 1,
) -> None:
    """Write the slices, which come in time order, as one result with its bound."""
    prices: list[BoundPrices] = []

    def noted() -> Iterator[tuple[System, Outcome]]:
        for part, outcome in cleared:
            assert outcome.bound_prices
            prices.append(outcome.bound_prices)
            yield part, outcome

    def bound() -> Certificate:
        return certify(system_of(case, settings), prices, settings, threads)

    write_result(out, case, noted(), recorded_settings(settings, deterministic), bound)


def solve_case(
    case: Case, settings: MarketSettings, out: Path, deterministic: bool = False, threads: int = 2
) -> None:
    check_destination(Path(out))
    case = case.deterministic() if deterministic else case
    system, console = system_of(case, settings), Console(stderr=True)
    columns = "{task.description}", MofNCompleteColumn(), "slices", TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as progress:
        task = progress.add_task(
            "compiling and planning", total=len(slice_edges(system, settings)) + 1
        )

        def show(line: str) -> None:
            progress.update(task, description=line)

        def cleared(part: System) -> tuple[System, Outcome]:
            return part, clear(part, settings, threads if part.hours == len(case.time) else 1, show)

        def counted(results: Iterator[tuple[System, Outcome]]) -> Iterator[tuple[System, Outcome]]:
            for part, outcome in results:
                progress.advance(task, len(part.edges) + 1)
                if part.hours < len(case.time) and not console.is_terminal:
                    done = progress.tasks[0]
                    console.print(f"slice {done.completed} of {done.total} cleared")
                yield part, outcome

        fitting = memory_mb() // slice_memory_mb(system, settings)
        pool = ThreadPoolExecutor(max(min(threads, fitting), 1))
        try:
            results = pool.map(cleared, slices(system, settings, None, threads, show))
            del system
            join(case, counted(results), out, settings, deterministic, threads)
        finally:
            pool.shutdown(cancel_futures=True)
