"""Time and memory by number of scenarios: the data of figure 2 (right) and figure 3."""

import ctypes
import gc
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil

from intrada.machine import peak_mb
from intrada.thermal.problem import Tolerance
from intrada.validation.decomposition.methods import COMPARED, DP, Method, timed
from intrada.validation.decomposition.sample import Instance, resampled
from intrada.validation.decomposition.timing import Row, check_agreement, run_row

MEGABYTE = 1e6


def resident_mb() -> float:
    """What the operating system counts for this process, and so HiGHS's memory too."""
    gc.collect()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)  # glibc keeps freed memory for itself unless asked
    return float(psutil.Process().memory_info().rss / MEGABYTE)


def measure(
    method: Method, sample: Sequence[Instance], tolerance: Tolerance, max_iterations: int
) -> list[Row]:
    """Build, solve and keep every model, as a price iteration does. Meant for a fresh process."""
    for instance in sample if method == DP else sample[:1]:
        method.warm_up(instance.unit, instance.prices, tolerance)
    before = resident_mb()
    kept, rows = [], []
    for instance in sample:
        solver, build_seconds = timed(method.build, instance.unit, instance.prices, max_iterations)
        row = run_row(
            instance,
            method,
            *timed(solver, instance.unit, instance.prices, instance.scaled(tolerance)),
        )
        rows.append(row | {"build_seconds": build_seconds})
        kept.append(solver)
    # Both are 0 where the models fit into pages that the process already held.
    stored = max(resident_mb() - before, 0.0)
    memory = {"stored_mb": stored / len(kept), "peak_mb": max(peak_mb() - before, stored)}
    return [row | memory for row in rows]


def scale_scenarios(
    sample: Sequence[Instance],
    counts: Sequence[int],
    tolerance: Tolerance,
    max_iterations: int,
    seed: int,
) -> Iterator[Row]:
    """One process after another, each forked from a server that has only imported the code."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "intrada.thermal.dp.solver"])
    for count in sorted(set(counts)) if sample else ():
        rng = np.random.default_rng([seed, count])
        drawn = [case._replace(prices=resampled(case.prices, count, rng)) for case in sample]
        by_method = []
        for method in COMPARED:
            with ProcessPoolExecutor(1, context) as process:
                task = process.submit(measure, method, drawn, tolerance, max_iterations)
                by_method.append(task.result())
        for rows in zip(*by_method, strict=True):
            check_agreement(rows)
            yield from ({**row, "scenarios": count} for row in rows)
