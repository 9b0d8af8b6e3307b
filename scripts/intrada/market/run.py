"""A whole case in one process. The workflow does the same steps as separate jobs."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.market.clearing import clear
from intrada.market.horizon.slices import slices, storage_levels
from intrada.result.folder import check_destination
from intrada.result.outcome import Outcome
from intrada.result.write import write_result
from intrada.settings.market import MarketSettings
from intrada.system import System


def recorded_settings(settings: MarketSettings, deterministic: bool) -> dict[str, Any]:
    return settings.model_dump() | {"deterministic": deterministic}


def solve_case(
    case: Case, settings: MarketSettings, out: Path, deterministic: bool = False, threads: int = 2
) -> None:
    check_destination(Path(out))
    case = case.deterministic() if deterministic else case
    system = to_system(case, settings.alpha, settings.beta)
    count = math.ceil(system.hours / settings.slice_hours)
    console = Console(stderr=True)
    columns = "{task.description}", MofNCompleteColumn(), "slices", TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as progress:
        task = progress.add_task("compiling and planning", total=count)

        def show(line: str) -> None:
            progress.update(task, description=line)

        def cleared(part: System) -> tuple[System, Outcome]:
            return part, clear(part, settings, threads if count == 1 else 1, show)

        def counted(results: Iterator[tuple[System, Outcome]]) -> Iterator[tuple[System, Outcome]]:
            for number, result in enumerate(results, 1):
                progress.advance(task)
                if count > 1 and not console.is_terminal:
                    console.print(f"slice {number} of {count} cleared")
                yield result

        levels = storage_levels(system) if count > 1 else np.empty(0)
        pool = ThreadPoolExecutor(threads)
        try:
            results = pool.map(cleared, slices(system, levels, settings.slice_hours, threads, show))
            write_result(out, case, counted(results), recorded_settings(settings, deterministic))
        finally:
            pool.shutdown(cancel_futures=True)
