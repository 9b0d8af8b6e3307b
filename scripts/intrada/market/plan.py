"""Cut a horizon into slices that can be cleared apart, by settling what they hand each other.

The storages' levels come from their dynamic programme over the whole horizon (section IV). The
units' states come from clearing a short window around each edge.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from intrada.errors import SolverError
from intrada.market.commitments import HEADROOM, ON
from intrada.market.dispatch import is_small
from intrada.market.hydro import PUMP, TURBINE
from intrada.market.local_search import improve
from intrada.market.repair import descend, dive, slow_first
from intrada.market.seasonal import SEASONAL_SWEEPS, merit_order_balance
from intrada.market.state import Market
from intrada.storage.programme import operate, storage_of
from intrada.system import Floats, System
from intrada.thermal.edges import HOURLY, Witness, cut, witness

OVERLAP = 24  # hours on each side of an edge
LONGEST_WINDOW = 336  # windows that touch are cleared as one, up to this length
WINDOW_ITERATIONS = 50
SPREAD = 1.0  # €/MWh


def storage_levels(system: System) -> Floats:
    """Levels by storage and hour, from before the first hour to after the last."""
    storages, zones = system.storages, system.zones
    levels = np.tile(storages.initial_level[:, None], system.hours + 1)
    if not len(levels):
        return levels
    day_ahead = zones._replace(
        intraday=np.zeros_like(zones.intraday), forecast_error=zones.forecast_error[:0]
    )
    balance = merit_order_balance(system._replace(zones=day_ahead), SEASONAL_SWEEPS)
    # At equilibrium prices a large reservoir is indifferent between many schedules, most of which
    # the market could not absorb. A small spread makes it choose the one that cleared.
    for index, schedule in enumerate(balance.hydro.schedule):
        price, cleared = balance.price[storages.zone[index]], (schedule[TURBINE], schedule[PUMP])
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
    agreed = _agree_on_edges(system, levels, _windows(starts[1:], system.hours), threads, show)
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
    fleet, storages, lines, zones = system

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
            inflow=part(storages.inflow),
            initial_level=levels[:, start].copy(),
            final_level=levels[:, stop].copy(),
        ),
        lines._replace(capacity=part(lines.capacity)),
        zones._replace(
            load=part(zones.load),
            feed_in=part(zones.feed_in),
            forecast_error=part(zones.forecast_error),
        ),
    )


def _agree_on_edges(
    system: System,
    levels: Floats,
    windows: list[tuple[int, int]],
    threads: int,
    show: Callable[[str], None],
) -> Witness:
    """One feasible schedule of the whole horizon that follows the windows as closely as it can."""
    on_cost, output = np.zeros((2, *system.fleet.low.shape), dtype=np.float32)
    with ThreadPoolExecutor(threads) as pool:
        cleared = pool.map(lambda window: _clear_window(_hours(system, levels, *window)), windows)
        for number, ((start, stop), (on, wished)) in enumerate(zip(windows, cleared, strict=True)):
            # Where two windows overlap, each has the say in the half nearer to its middle.
            skip = max(windows[number - 1][1] - start, 0) // 2 if number else 0
            on_cost[:, start + skip : stop] = 1.0 - 2.0 * on[:, skip:]
            output[:, start + skip : stop] = wished[:, skip:]
            show(f"edges: window {number + 1} of {len(windows)}")
    return witness(system.fleet, on_cost, output)


def _clear_window(system: System) -> tuple[Floats, Floats]:
    """The expected commitment and output by unit and hour, at risk-neutral prices."""
    market = Market(system)
    balance, rows, fleet = market.balance, market.rows, system.fleet
    for _ in range(WINDOW_ITERATIONS):
        market.iterate()
    order = slow_first(market)
    dive(market, order)
    if is_small(balance):
        descend(market, order)
    else:
        balance.sweep(50)
        improve(market, order)
    state, ramping = rows.state, balance.ramping
    in_the_money = fleet.marginal_cost[rows.unit] < balance.port_price[rows.port]
    by_row = fleet.low[rows.unit] * state[:, ON] + state[:, HEADROOM] * in_the_money
    on, output = np.zeros((2, *fleet.low.shape))
    np.add.at(on, rows.unit, rows.weight[:, None] * state[:, ON])
    np.add.at(output, rows.unit, rows.weight[:, None] * by_row)
    output[ramping.unit] = 0.0
    np.add.at(output, ramping.unit, market.nodes.weight[ramping.node, None] * ramping.output)
    return on, output
