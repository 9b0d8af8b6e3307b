"""Cut a horizon into slices that can be cleared apart, by settling what they hand each other.

The storages' levels come from their dynamic programme over the whole horizon (section IV). A short
window around each edge is cleared between those levels, and settles what crosses the edge.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from intrada.errors import SolverError
from intrada.market.auction import Auction
from intrada.market.balances import add_at
from intrada.market.iteration import Market
from intrada.market.participants.blocks import UnitBlocks
from intrada.market.participants.storage import LEVEL, PUMP, TURBINE, StoragePlants
from intrada.market.schedule.repair import descend, dive, slow_first
from intrada.storage.programme import operate, storage_of
from intrada.system import Floats, System
from intrada.thermal.edges import HOURLY, Witness, cut, witness

OVERLAP = 24  # hours on each side of an edge; longer than nearly all minimum times
LONGEST_WINDOW = 336  # hours up to which windows that touch are cleared as one: two usual slices
# These settle plans, not results, and were chosen by trial on the year 2018.
SEASONAL_SWEEPS = 400
WINDOW_ITERATIONS = 50
SPREAD = 1.0  # €/MWh that a storage pays for leaving the schedule that cleared


class Window(NamedTuple):
    """Expected values by hour."""

    on: Floats  # by unit
    output: Floats
    level: Floats  # by storage, after the hour


def storage_levels(system: System) -> Floats:
    """Levels by storage and hour, from before the first hour to after the last."""
    storages, zones = system.storages, system.zones
    levels = np.tile(storages.initial_level[:, None], system.hours + 1)
    if not len(levels):
        return levels
    day_ahead = zones._replace(
        intraday=np.zeros_like(zones.intraday), forecast_error=zones.forecast_error[:0]
    )
    auction = Auction(system._replace(zones=day_ahead), UnitBlocks)
    auction.sweep(SEASONAL_SWEEPS)
    # At equilibrium prices a large reservoir is indifferent between many schedules, most of which
    # the market could not absorb. A small spread makes it choose the one that cleared.
    for index, schedule in enumerate(auction[StoragePlants].schedule):
        price, cleared = (
            auction.price.energy[storages.zone[index]],
            (schedule[TURBINE], schedule[PUMP]),
        )
        operation = operate(storage_of(storages, index), price, cleared, SPREAD)
        if not np.isfinite(operation.value):
            raise SolverError(f"Storage number {index + 1} cannot reach its final level.")
        levels[index, 1:] = operation.level
    levels[:, -1] = storages.final_level
    return levels


def slices(
    system: System,
    levels: Floats,
    slice_hours: int,
    threads: int = 1,
    show: Callable[[str], None] = lambda _: None,
) -> Iterator[System]:
    starts = range(0, system.hours, slice_hours)
    if len(starts) == 1:
        yield system
        return
    windows = _windows(starts[1:], system.hours)
    agreed, levels = _agree_on_edges(system, levels, windows, threads, show)
    for start in starts:
        stop = min(start + slice_hours, system.hours)
        yield _hours(system, levels, start, stop)._replace(
            fleet=cut(system.fleet, agreed, start, stop)
        )


def _windows(edges: range, hours: int) -> list[tuple[int, int]]:
    windows: list[tuple[int, int]] = []
    for edge in edges:
        start, stop = max(edge - OVERLAP, 0), min(edge + OVERLAP, hours)
        if windows and start <= windows[-1][1] and stop - windows[-1][0] <= LONGEST_WINDOW:
            start = windows.pop()[0]
        windows.append((start, stop))
    return windows


def _hours(system: System, levels: Floats, start: int, stop: int) -> System:
    """These hours alone. Unless they are the first, the units are free in their first hour."""
    fleet, storages, lines, zones = system[:4]

    def part(values: np.ndarray) -> np.ndarray:
        return values[..., start:stop].copy()

    fleet = fleet._replace(**{name: part(getattr(fleet, name)) for name in HOURLY})
    if start > 0:
        unknown = np.full_like(fleet.initial_output, np.nan)
        fleet = fleet._replace(
            initial_hours=np.zeros_like(fleet.initial_hours), initial_output=unknown
        )
    return System(
        fleet,
        storages._replace(
            **{name: part(getattr(storages, name)) for name in ("inflow", "availability", "day")},
            initial_level=levels[:, start].copy(),
            final_level=levels[:, stop].copy(),
        ),
        lines._replace(capacity=part(lines.capacity)),
        zones._replace(
            **{
                name: part(values)
                for name, values in zones._asdict().items()
                if name not in ("curtailment_cost", "intraday", "probability")
            }
        ),
        *system[4:],
    )


def _agree_on_edges(
    system: System,
    levels: Floats,
    windows: list[tuple[int, int]],
    threads: int,
    show: Callable[[str], None],
) -> tuple[Witness, Floats]:
    """One feasible schedule of the whole horizon that follows the windows as closely as it can.

    Its commitments count on the windows' use of the storages, so it has their levels too.
    """
    on_cost, output = np.zeros((2, *system.fleet.low.shape), dtype=np.float32)
    agreed, replaced_until = levels.copy(), 0
    with ThreadPoolExecutor(threads) as pool:
        cleared = pool.map(lambda window: _clear_window(_hours(system, levels, *window)), windows)
        for number, ((start, stop), window) in enumerate(zip(windows, cleared, strict=True)):
            # Where two windows overlap, each has the say in the half nearer to its middle.
            skip = max(windows[number - 1][1] - start, 0) // 2 if number else 0
            on_cost[:, start + skip : stop] = 1.0 - 2.0 * window.on[:, skip:]
            output[:, start + skip : stop] = window.output[:, skip:]
            # Levels join only at a window's ends, so of two that overlap the first one counts.
            if start >= replaced_until:
                agreed[:, start + 1 : stop], replaced_until = window.level[:, :-1], stop
            show(f"edges: window {number + 1} of {len(windows)}")
    return witness(system.fleet, on_cost, output), agreed


def _clear_window(system: System) -> Window:
    """At risk-neutral prices."""
    market = Market(system)
    for _ in range(WINDOW_ITERATIONS):
        market.iterate()
    order = slow_first(market)
    dive(market, order)
    descend(market, order)
    units, stores, weight = market.units, market[StoragePlants], market.nodes.weight[:, None]
    on, output = np.zeros((2, *system.fleet.low.shape))
    level = np.zeros((len(system.storages.zone), system.hours))
    add_at(on, units.rows.unit, units.rows.weight[:, None] * units.on)
    add_at(output, units.unit, weight[units.node] * units.output)
    add_at(level, stores.storage, weight[stores.node] * stores.schedule[:, LEVEL])
    return Window(on, output, level.clip(0.0, system.storages.energy_max[:, None]))
