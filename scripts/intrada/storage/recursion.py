"""The dynamic programme of one storage at given prices (the paper's section IV), without a grid.

The least cost of ending a period at a level is convex and piecewise linear in that level. Begin by
releasing all that the period allows; each way of keeping water (spilling less, turbining less,
pumping) then adds a segment with its own slope. Segments that fall below the least level must be
taken, the cheapest first. Those that rise above a full reservoir never can be, the dearest first.
It knows neither reserves nor the daily limit.
"""

from heapq import heappop, heappush

import numpy as np

from intrada.compiled import kernel
from intrada.storage.problem import Operation, Storage, Terms
from intrada.system import Floats

# A period's segments, in the order that settles ties: no spill and no trade without a reason.
# CUT turbines less, PUMP pumps more, and SWAP hands the turbine's time to the pump. Each is
# followed by its dearer forms, which lie beyond the reference schedule.
UNSPILL, CUT, SWAP, PUMP, SEGMENTS = 0, 1, 3, 6, 8
LOG_RANGE = 750.0  # no float has a logarithm below minus this

Plant = tuple[float, float, float, float, float]
Reservoir = tuple[float, float, float, float, float, float]


def solve_recursion(storage: Storage, terms: Terms) -> Operation:
    """The cheapest operation of `storage` under `terms`, with no reserve and no daily limit."""
    # Numba takes longer to inspect a named tuple than to solve a week.
    plant = (
        storage.turbine_max,
        storage.pump_max,
        storage.turbine_efficiency,
        storage.pump_efficiency,
        storage.turbine_cost,
    )
    reservoir = (
        float(storage.initial_level),
        float(storage.final_level),
        storage.min_level,
        storage.energy_max,
        storage.retention,
        storage.extra_spill,
    )
    series = (storage.inflow, storage.availability, terms.price, terms.level_cost)
    near = (terms.near_turbine, terms.near_pump, terms.spread)
    value, rows = _solve(plant, reservoir, *series, *near)
    return Operation(value, *rows)


@kernel
def _solve(
    plant: Plant,
    reservoir: Reservoir,
    inflow: Floats,
    availability: Floats,
    price: Floats,
    level_cost: Floats,
    near_turbine: Floats,
    near_pump: Floats,
    spread: float,
) -> tuple[float, Floats]:
    turbine_max, pump_max, out, into, turbine_cost = plant
    initial_level, _, min_level, energy_max, retention, extra_spill = reservoir
    periods = len(price)
    slope, length = np.zeros((periods, SEGMENTS)), np.zeros((periods, SEGMENTS))
    top = initial_level
    for t in range(periods):
        # No more can be released than is there, which keeps an oversized turbine out of the sums.
        top = max(top * retention + inflow[t] + pump_max * availability[t] * into, 0.0)
        length[t, UNSPILL] = min(max(inflow[t], 0.0) + extra_spill, top)
        near = (near_turbine[t], near_pump[t], spread)
        _add_trades(plant, availability[t], top, price[t], near, slope, length, t)
        top = min(top, energy_max)
    _add_later_effects(slope, level_cost, retention)
    # The share of a SWAP's water that comes from pumping.
    pumped = pump_max * into / max(pump_max * into + turbine_max / out, 1e-300)
    taken, refused, feasible = _merge(reservoir, inflow, pumped, slope, length)

    rows = np.zeros((6, periods))
    value, level = 0.0, initial_level
    for t in range(periods):
        released = refused[t, CUT] + refused[t, CUT + 1]
        stored = taken[t, PUMP] + taken[t, PUMP + 1]
        for kind in range(SWAP, PUMP):
            released += refused[t, kind] * (1.0 - pumped)
            stored += taken[t, kind] * pumped
        level = level * retention + inflow[t] + stored - released - refused[t, UNSPILL]
        turbine = min(released * out, turbine_max * availability[t])
        pump = min(stored / into, pump_max * availability[t])
        rows[0, t], rows[1, t], rows[2, t] = turbine, pump, refused[t, UNSPILL]
        rows[3, t] = min(max(level, min_level), energy_max)
        value += price[t] * (pump - turbine) + turbine_cost * turbine + level_cost[t] * rows[3, t]
    return value if feasible else np.inf, rows


@kernel
def _add_trades(
    plant: Plant,
    available: float,
    water: float,
    price: float,
    near: tuple[float, float, float],
    slope: Floats,
    length: Floats,
    t: int,
) -> None:
    """Walk from the most turbining to the most pumping, always the cheapest way.

    Turbine, pump and idling are counted as shares of the period, which add up to `available`.
    """
    turbine_max, pump_max, out, into, turbine_cost = plant
    near_turbine, near_pump, spread = near
    release, store = turbine_max / out, pump_max * into
    turbine = min(available, water / release) if release > 0.0 else 0.0
    idle = available - turbine
    # What is left until each of them passes its reference.
    above = max(turbine - max(near_turbine, 0.0) / turbine_max, 0.0) if release > 0.0 else 0.0
    below = max(near_pump, 0.0) / pump_max if store > 0.0 else 0.0
    while turbine > 0.0 or (idle > 0.0 and store > 0.0):
        cut_on, pump_on = int(above <= 0.0), int(below <= 0.0)
        cut_slope = (price - turbine_cost + (spread if cut_on else -spread)) * out
        pump_slope = (price + (spread if pump_on else -spread)) / into
        cut_room, pump_room = turbine if cut_on else above, np.inf if pump_on else below
        if turbine > 0.0 and (cut_slope <= pump_slope or store == 0.0):
            slope[t, CUT + cut_on], length[t, CUT + cut_on] = cut_slope, cut_room * release
            turbine, above, idle = turbine - cut_room, above - cut_room, idle + cut_room
        elif idle > 0.0:
            share = min(idle, pump_room)
            slope[t, PUMP + pump_on], length[t, PUMP + pump_on] = pump_slope, share * store
            idle, below = idle - share, below - share
        else:
            share, kind = min(cut_room, pump_room), SWAP + cut_on + pump_on
            slope[t, kind] = (cut_slope * release + pump_slope * store) / (release + store)
            length[t, kind] = share * (release + store)
            turbine, above, below = turbine - share, above - share, below - share


@kernel
def _add_later_effects(slope: Floats, level_cost: Floats, retention: float) -> None:
    """Make the slopes of different periods comparable: kept water pays level costs, and leaks."""
    later, leak = 0.0, -np.log(max(retention, 1e-300))
    for t in range(len(slope) - 1, -1, -1):
        later = later * retention + level_cost[t]
        if later != 0.0 or leak != 0.0:
            for kind in range(SEGMENTS):
                cost = slope[t, kind] + later
                if leak != 0.0 and cost != 0.0:
                    # Only the order matters, and cost / retention ** periods would overflow.
                    size = LOG_RANGE + np.log(abs(cost)) + leak * (len(slope) - t)
                    cost = size if cost > 0.0 else -size
                slope[t, kind] = cost


@kernel
def _merge(
    reservoir: Reservoir, inflow: Floats, pumped: float, slope: Floats, length: Floats
) -> tuple[Floats, Floats, bool]:
    """How much of each segment is taken and how much is not. Uses up `length`."""
    initial_level, final_level, min_level, energy_max, retention, _ = reservoir
    periods = len(inflow)
    taken, refused = np.zeros((periods, SEGMENTS)), np.zeros((periods, SEGMENTS))
    cheapest, dearest = [(0.0, 0)], [(0.0, 0)]
    cheapest.clear()
    dearest.clear()
    bottom = top = initial_level  # the value function's domain
    feasible = True
    for t in range(periods):
        bottom, top = bottom * retention + inflow[t], top * retention + inflow[t]
        for kind in range(SEGMENTS):
            if length[t, kind] > 0.0:
                segment = (kind << 32) + t
                heappush(cheapest, (slope[t, kind], segment))
                heappush(dearest, (-slope[t, kind], -segment))
                rise = 0.0 if kind < SWAP else pumped if kind < PUMP else 1.0
                bottom -= length[t, kind] * (1.0 - rise)
                top += length[t, kind] * rise
        least = final_level if t == periods - 1 else min_level
        most = final_level if t == periods - 1 else energy_max
        slack = 1e-6 + 1e-11 * abs(top)
        feasible = feasible and top >= least - slack and bottom <= most + slack
        _use(cheapest, least - bottom, t, retention, length, taken)
        _use(dearest, top - most, t, retention, length, refused)
        bottom, top = min(max(bottom, least), most), max(min(top, most), least)
    if retention != 1.0:
        # What has leaked away by the end is still open, and is taken only if that pays.
        for t in range(periods):
            for kind in range(SEGMENTS):
                (taken if slope[t, kind] < 0.0 else refused)[t, kind] += length[t, kind]
    return taken, refused, feasible


@kernel
def _use(
    heap: list[tuple[float, int]],
    amount: float,
    now: int,
    retention: float,
    length: Floats,
    used: Floats,
) -> None:
    """Use segments until the level of the period `now` has moved by `amount`."""
    while amount > 0.0 and len(heap) > 0:
        segment = abs(heap[0][1])
        kind, t = segment >> 32, segment & 0xFFFFFFFF
        left = 1.0 if retention == 1.0 else retention ** (now - t)
        if amount < length[t, kind] * left:
            used[t, kind] += amount / left
            length[t, kind] -= amount / left
            return
        amount -= length[t, kind] * left
        used[t, kind] += length[t, kind]
        length[t, kind] = 0.0
        heappop(heap)
