"""The units' states and the storages' levels where one slice ends and the next begins."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from intrada.errors import SolverError
from intrada.storage.programme import Operation, Storage, operate, storage_of
from intrada.system import Fleet, Floats, Ints, System
from intrada.thermal.edges import HOURLY, Edge, between, edge_at, witness
from intrada.thermal.given_prices import at
from intrada.thermal.problem import Prices

GUESSED_DAYS = 2  # beyond its foresight, a plan expects the last known day to come again


class Edges(NamedTuple):
    """An entry per cut, the two ends of the horizon included."""

    units: list[Edge | None]
    levels: Floats  # (cut, storage)


def plan_edges(system: System, prices: list[Prices], cuts: list[int]) -> Edges:
    """From one risk-neutral pass over the whole horizon, at the `prices` of each zone."""
    edges, storages = _ends(system, cuts), system.storages
    if len(cuts) > 2:
        for k, zone in enumerate(storages.zone):  # the paper's section IV
            level = operate_ahead(storage_of(storages, k), prices[zone]).level
            edges.levels[1:-1, k] = level[np.array(cuts[1:-1]) - 1]
        guide = witness(system.fleet, *_expected_costs(system.fleet, prices), start_costs=True)
        edges.units[:] = [edge_at(system.fleet, guide, period) for period in cuts]
    return edges


def roll_edges(system: System, prices: list[Prices], cuts: list[int], foresight: int) -> Edges:
    """Day by day, from the `prices` of the `foresight` periods after each of the `cuts`."""
    edges, fleet, periods = _ends(system, cuts), system.fleet, system.hours
    storages = [storage_of(system.storages, k) for k in range(len(system.storages.zone))]
    courses = [_steady_course(storage) for storage in storages]
    for number, (start, cut) in enumerate(pairwise(cuts[:-1])):
        day = cut - start
        stop = min(start + day * (-(-foresight // day) + GUESSED_DAYS), periods)
        seen = _seen(start, stop, foresight, day)
        for k, (storage, zone) in enumerate(zip(storages, system.storages.zone, strict=True)):
            part = storage.window(start, stop, edges.levels[number, k], courses[k][stop - 1])
            edges.levels[number + 1, k] = operate_ahead(part, at(prices[zone], seen)).level[day - 1]
        # A unit must see each outage and must-run in time to prepare for it.
        stop = min(stop + int((fleet.min_up + fleet.min_down).max(initial=0)), periods)
        seen = _seen(start, stop, foresight, day)
        ahead = fleet._replace(**{name: getattr(fleet, name)[:, start:stop] for name in HOURLY})
        ahead = ahead._replace(marginal_cost=fleet.marginal_cost[:, seen])
        ahead = between(ahead, edges.units[number], None)
        costs = _expected_costs(ahead, [at(zone, seen) for zone in prices])
        edges.units[number + 1] = edge_at(ahead, witness(ahead, *costs, start_costs=True), day)
    return edges


def without_intraday(prices: Prices) -> Prices:
    """What is known of the `prices` on the day before."""
    up, down = (None if p is None else p[:1] for p in (prices.reserve_up, prices.reserve_down))
    return Prices(prices.day_ahead, prices.day_ahead.reshape(1, -1), np.ones(1), up, down)


def operate_ahead(storage: Storage, prices: Prices) -> Operation:
    """The best operation of `storage` at the day-ahead and reserve `prices`."""
    up, down = (None if p is None else p[0] for p in (prices.reserve_up, prices.reserve_down))
    return _feasible(operate(storage, prices.day_ahead, reserve_up=up, reserve_down=down))


def _feasible(operation: Operation) -> Operation:
    if np.isinf(operation.value):
        raise SolverError(
            "A storage cannot reach its final level. If it has max_cycles, let slice_hours be a "
            "multiple of 24."
        )
    return operation


def _ends(system: System, cuts: list[int]) -> Edges:
    levels = np.empty((len(cuts), len(system.storages.zone)))
    levels[0], levels[-1] = system.storages.initial_level, system.storages.final_level
    return Edges([None] * len(cuts), levels)


def _seen(start: int, stop: int, foresight: int, day: int) -> Ints:
    """For each period, the one whose price is expected in it."""
    periods, unknown = np.arange(start, stop), start + foresight
    return np.where(periods < unknown, periods, unknown - day + (periods - unknown) % day)


def _steady_course(storage: Storage) -> Floats:
    """Levels that need no knowledge of prices: those of the most even operation."""
    periods, first, last = len(storage.inflow), storage.initial_level, storage.final_level
    leak = (1 - storage.retention) * (first + last) / 2
    release = storage.inflow.mean() + (first - last) / periods - leak
    turbine = np.full(periods, max(release, 0.0) * storage.turbine_efficiency)
    pump = np.full(periods, max(-release, 0.0) / storage.pump_efficiency)
    # The price only keeps water from being spilt.
    steady = operate(storage._replace(turbine_cost=0.0), np.ones(periods), (turbine, pump), 1.0)
    return np.r_[_feasible(steady).level[:-1], last]


def _expected_costs(fleet: Fleet, prices: list[Prices]) -> tuple[np.ndarray, np.ndarray]:
    """By unit and period, the expected loss of being on and the output that goes with it."""
    on_cost, output = np.empty((2, *fleet.low.shape), np.float32)
    for u, zone in enumerate(fleet.zone):
        day_ahead, intraday, probability = prices[zone][:3]
        loss, made = _best_output(fleet, u, prices[zone])
        output[u], on_cost[u] = probability @ made, fleet.no_load_cost[u] + probability @ loss
        if not fleet.intraday_start[u]:
            spread = probability @ intraday - day_ahead
            on_cost[u] += np.minimum(spread * fleet.low[u], spread * fleet.high[u])
    return on_cost, output


def _best_output(fleet: Fleet, u: int, prices: Prices) -> tuple[Floats, Floats]:
    """The least loss by scenario and period, ramps aside, which lies at one of its kinks."""
    low, high, most = fleet.low[u], fleet.high[u], fleet.reserve_max[u]
    used = fleet.step_cost[u] > 0
    steps = list(zip(fleet.step_above[u, used], fleet.step_cost[u, used], strict=True))
    kinks = [low, high, *(above for above, _ in steps)]
    kinks += [high - most] * (prices.reserve_up is not None)
    kinks += [low + most] * (prices.reserve_down is not None)
    margin = fleet.marginal_cost[u] - prices.intraday
    least, best = np.full_like(margin, np.inf), np.zeros_like(margin)
    for kink in kinks:
        made = np.clip(kink, low, high)
        loss = margin * made + sum(extra * np.maximum(made - above, 0.0) for above, extra in steps)
        for paid, room in ((prices.reserve_up, high - made), (prices.reserve_down, made - low)):
            if paid is not None:
                loss -= paid * np.clip(room, 0.0, most)
        best, least = np.where(loss < least, made, best), np.minimum(loss, least)
    return least, best
