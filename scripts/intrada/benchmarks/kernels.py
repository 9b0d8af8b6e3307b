"""The two kernels in which a European week spends most time: their code, and their traffic."""

import re
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np

from intrada.benchmarks.runs import Record
from intrada.market.iteration import Market
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.storage_steps import move_storages
from intrada.market.participants.units.outputs import move_convex
from intrada.system import System

ITERATIONS = 5  # so that the units which run are known
REPEATS = 20
COPIED = 2**25  # numbers that measure the bandwidth; far more than a cache holds
# Arithmetic on x86, which is packed (p) or scalar (s).
ARITHMETIC = re.compile(r"^\s*v?(?:add|sub|mul|div|min|max|fn?m(?:add|sub)\d+)([ps])[sd]\s", re.M)


def measure_kernels(system: System) -> Record:
    """By kernel, its GB/s and its share of vector instructions; and the GB/s of a plain copy."""
    market = Market(system)
    for _ in range(ITERATIONS):
        market.iterate()
    copies, outputs, supply = market[StoragePlants].copies, market.units.outputs, market.supply()
    # Each array that a sweep reads counts once, and twice if the sweep also writes it.
    stored = [copies.step, copies.pivot, copies.carry, *2 * [copies.schedule, copies.water_value]]
    convex, running = outputs.convex, ~outputs.rests[outputs.convex.copy]
    by_copy = [outputs.cost, outputs.least, outputs.most, outputs.rise, outputs.fall, outputs.step]
    by_copy += [outputs.multiplier_step, *2 * [outputs.output, outputs.multiplier]]
    by_slot = [convex.share, *2 * [convex.ramp_share, convex.ramp_price]]
    source, target = np.ones((2, COPIED))
    return {
        "copy": _traffic(2 * source.nbytes, lambda: np.copyto(target, source)),
        "storages": _measured(
            move_storages,
            (copies, system.storages, market.price.energy, supply.energy),
            sum(array.nbytes for array in stored),
        ),
        "units": _measured(
            move_convex,
            (outputs, market.price, supply),
            int(running.sum()) * sum(array[:1].nbytes for array in by_copy + by_slot),
        ),
    }


def _traffic(size: int, function: Callable[[], object]) -> float:
    return size / float(np.median(timeit.repeat(function, number=1, repeat=REPEATS))) / 1e9


def _measured(kernel: Any, arguments: tuple[object, ...], size: int) -> Record:
    traffic = _traffic(size, lambda: kernel(*arguments))
    # Code from the cache cannot be read, so its twin is compiled afresh.
    kernel.twin.compile(signature := kernel.signatures[0])
    kinds = ARITHMETIC.findall(kernel.twin.inspect_asm(signature))
    return {"traffic": traffic, "packed": kinds.count("p"), "arithmetic": len(kinds)}
