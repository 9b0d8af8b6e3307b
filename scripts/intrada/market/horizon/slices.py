"""Cut a horizon into slices that can be cleared apart, by settling what they hand each other.

A short window around each edge is cleared between the levels of the storages' plan. It settles the
units' states, the levels and the water values that cross the edge.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from intrada.market.balances import add_at
from intrada.market.horizon.seasonal import (
    StoragePlan,
    at_boundaries,
    days_cut,
    plan_storages,
    within_cycles,
)
from intrada.market.iteration import Market
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.storage_steps import LEVEL
from intrada.market.schedule.repair import descend, dive, slow_first
from intrada.market.size import solved_whole
from intrada.settings.market import MarketSettings
from intrada.system import Floats, Ints, System
from intrada.thermal.edges import HOURLY, Witness, cut, witness

OVERLAP = 24  # hours on each side of an edge; longer than nearly all minimum times
LONGEST_WINDOW = 336  # hours up to which windows that touch are cleared as one: two usual slices
WINDOW_ITERATIONS = 50  # enough to settle states, though not prices; chosen by trial on 2018


class Window(NamedTuple):
    """Expected values by hour."""

    on: Floats  # by unit
    output: Floats
    level: Floats  # by storage, after the hour
    water_value: Floats


def slice_edges(system: System, settings: MarketSettings) -> Ints:
    """The periods at which a slice begins, the first aside."""
    length = round(settings.slice_hours / system.step_hours)
    return np.arange(length, system.hours, length)


def slices(
    system: System,
    settings: MarketSettings,
    plan: StoragePlan | None = None,
    threads: int = 1,
    show: Callable[[str], None] = lambda _: None,
) -> Iterator[System]:
    """A small horizon stays in one piece, unless someone weighs risk slice by slice."""
    edges = slice_edges(system, settings)
    beta = system.fleet.beta[system.intraday_units], system.storages.beta[system.intraday_storages]
    if not len(edges) or (solved_whole(system, settings) and not np.concatenate(beta).any()):
        yield system._replace(edges=edges)
        return
    windows = _windows(edges.tolist(), system)
    with_cut_days = days_cut(system, [*edges, *np.ravel(windows)])
    plan = within_cycles(with_cut_days, plan or plan_storages(system))
    agreed, plan = _agree_on_edges(with_cut_days, plan, windows, threads, show)
    for start, stop in zip([0, *edges], [*edges, system.hours], strict=True):
        part = _hours(system, plan, start, stop)
        yield part._replace(fleet=cut(system.fleet, agreed, start, stop))


def _windows(edges: list[int], system: System) -> list[tuple[int, int]]:
    overlap, longest = (round(hours / system.step_hours) for hours in (OVERLAP, LONGEST_WINDOW))
    windows: list[tuple[int, int]] = []
    for edge in edges:
        start, stop = max(edge - overlap, 0), min(edge + overlap, system.hours)
        if windows and start <= windows[-1][1] and stop - windows[-1][0] <= longest:
            start = windows.pop()[0]
        windows.append((start, stop))
    return windows


def _hours(system: System, plan: StoragePlan, start: int, stop: int) -> System:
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
            initial_level=plan.level[:, start].copy(),
            final_level=plan.level[:, stop].copy(),
        ),
        lines._replace(capacity=part(lines.capacity)),
        zones._replace(
            **{
                name: part(values)
                for name, values in zones._asdict().items()
                if name not in ("curtailment_cost", "intraday", "probability")
            }
        ),
        system.penalties,
        system.step_hours,
        system.edges,
        plan.water_value[:, [start, stop]],
    )


def _agree_on_edges(
    system: System,
    plan: StoragePlan,
    windows: list[tuple[int, int]],
    threads: int,
    show: Callable[[str], None],
) -> tuple[Witness, StoragePlan]:
    """One feasible schedule of the whole horizon that follows the windows as closely as it can.

    Its commitments count on the windows' use of the storages, so it has their levels and water
    values too.
    """
    on_cost, output = np.zeros((2, *system.fleet.low.shape), dtype=np.float32)
    level, value, replaced_until = plan.level.copy(), plan.water_value.copy(), 0
    with ThreadPoolExecutor(threads) as pool:
        cleared = pool.map(lambda ends: _clear_window(_hours(system, plan, *ends)), windows)
        for number, ((start, stop), window) in enumerate(zip(windows, cleared, strict=True)):
            # Where two windows overlap, each has the say in the half nearer to its middle.
            skip = max(windows[number - 1][1] - start, 0) // 2 if number else 0
            on_cost[:, start + skip : stop] = 1.0 - 2.0 * window.on[:, skip:]
            output[:, start + skip : stop] = window.output[:, skip:]
            value[:, start + skip + 1 : stop] = at_boundaries(window.water_value)[:, skip + 1 : -1]
            # Levels join only at a window's ends, so of two that overlap the first one counts.
            if start >= replaced_until:
                level[:, start + 1 : stop], replaced_until = window.level[:, :-1], stop
            show(f"edges: window {number + 1} of {len(windows)}")
    return witness(system.fleet, on_cost, output), StoragePlan(level, value)


def _clear_window(system: System) -> Window:
    """At risk-neutral prices."""
    market, storages = Market(system), system.storages
    for _ in range(WINDOW_ITERATIONS):
        market.iterate()
    units, plants, order = market.units, market[StoragePlants], slow_first(market)
    water_value = plants.expected(plants.water_value[:, :-1])
    market.fix_ends()
    dive(market, order)
    descend(market, order)
    on, output = np.zeros((2, *system.fleet.low.shape))
    add_at(on, units.rows.unit, units.rows.weight[:, None] * units.on)
    add_at(output, units.unit, market.nodes.weight[units.node, None] * units.output)
    level = plants.expected(plants.schedule[:, LEVEL])
    level = level.clip(storages.min_level[:, None], storages.energy_max[:, None])
    return Window(on, output, level, water_value)
