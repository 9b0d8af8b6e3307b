"""The dynamic programme of one storage at given prices (the paper's section IV), without a grid.

The least cost of ending an hour at a level is convex and piecewise linear in that level. Begin from
releasing all that the hour allows; each way of keeping water (spilling less, turbining less,
pumping) then adds a segment with its own slope. Segments that fall below an empty reservoir must be
taken, the cheapest first. Those that rise above a full one never can be, the dearest first.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats, Storages

# An hour's segments, in the order that settles ties: no spill and no trade without a reason.
UNSPILL, CUT_EXTRA_TURBINE, CUT_TURBINE, PUMP, EXTRA_PUMP = range(5)
SEGMENTS = 5


class Storage(NamedTuple):
    """One row of `Storages`."""

    inflow: Floats
    turbine_max: float
    pump_max: float
    energy_max: float
    turbine_efficiency: float
    pump_efficiency: float
    initial_level: float
    final_level: float


class Operation(NamedTuple):
    value: float  # price × (pump - turbine), without the spread; infinite if no operation exists
    turbine: Floats
    pump: Floats
    spill: Floats
    level: Floats  # at the end of the hour


def storage_of(storages: Storages, index: int) -> Storage:
    numbers = (float(getattr(storages, name)[index]) for name in Storage._fields[1:])
    return Storage(np.ascontiguousarray(storages.inflow[index]), *numbers)


def operate(
    storage: Storage,
    price: Floats,
    reference: tuple[Floats, Floats] | None = None,
    spread: float = 0.0,
) -> Operation:
    """The cheapest operation, if each MWh off the `reference` turbine and pump costs `spread`."""
    turbine, pump = reference or (np.zeros(len(price)),) * 2
    price, turbine, pump = (np.array(values, np.float64) for values in (price, turbine, pump))
    return Operation(*operate_near(storage, price, turbine, pump, float(spread)))


@kernel
def operate_near(
    storage: Storage, price: Floats, near_turbine: Floats, near_pump: Floats, spread: float
) -> tuple[float, Floats, Floats, Floats, Floats]:
    """`operate` for compiled callers."""
    hours = len(price)
    out, into = storage.turbine_efficiency, storage.pump_efficiency
    slope, length = np.zeros((SEGMENTS, hours)), np.zeros((SEGMENTS, hours))
    top = storage.initial_level
    for t in range(hours):
        top = max(top + storage.inflow[t] + storage.pump_max * into, 0.0)
        most = min(storage.turbine_max, top * out)
        turbine = min(max(near_turbine[t], 0.0), most)
        pump = min(max(near_pump[t], 0.0), storage.pump_max)
        length[UNSPILL, t] = top
        length[CUT_EXTRA_TURBINE, t], length[CUT_TURBINE, t] = (most - turbine) / out, turbine / out
        length[PUMP, t], length[EXTRA_PUMP, t] = pump * into, (storage.pump_max - pump) * into
        below, above = price[t] - spread, price[t] + spread
        slope[CUT_EXTRA_TURBINE, t], slope[CUT_TURBINE, t] = below * out, above * out
        slope[PUMP, t], slope[EXTRA_PUMP, t] = below / into, above / into
        top = min(top, storage.energy_max)
    taken, refused, feasible = _merge(storage, slope.ravel(), length.ravel())

    turbines, pumps = np.empty(hours), np.empty(hours)
    spills, levels = np.empty(hours), np.empty(hours)
    value, level = 0.0, storage.initial_level
    for t in range(hours):
        released = refused[CUT_EXTRA_TURBINE * hours + t] + refused[CUT_TURBINE * hours + t]
        stored = taken[PUMP * hours + t] + taken[EXTRA_PUMP * hours + t]
        turbines[t] = min(released * out, storage.turbine_max)
        pumps[t] = min(stored / into, storage.pump_max)
        spills[t] = refused[UNSPILL * hours + t]
        level += storage.inflow[t] + stored - released - spills[t]
        levels[t] = min(max(level, 0.0), storage.energy_max)
        value += price[t] * (pumps[t] - turbines[t])
    return value if feasible else np.inf, turbines, pumps, spills, levels


@kernel
def _merge(storage: Storage, slope: Floats, length: Floats) -> tuple[Floats, Floats, bool]:
    """How much of each segment is taken and how much is not. Uses up `length`."""
    hours = len(storage.inflow)
    taken, refused = np.zeros(len(length)), np.zeros(len(length))
    cheapest, dearest = [(0.0, 0)], [(0.0, 0)]
    cheapest.clear()
    dearest.clear()
    bottom = top = storage.initial_level  # the value function's domain
    feasible = True
    for t in range(hours):
        bottom += storage.inflow[t]
        top += storage.inflow[t]
        for kind in range(SEGMENTS):
            segment = kind * hours + t
            if length[segment] > 0.0:
                heappush(cheapest, (slope[segment], segment))
                heappush(dearest, (-slope[segment], -segment))
                if kind < PUMP:
                    bottom -= length[segment]
                else:
                    top += length[segment]
        least = storage.final_level if t == hours - 1 else 0.0
        most = storage.final_level if t == hours - 1 else storage.energy_max
        feasible = feasible and top >= least - 1e-6 - 1e-11 * abs(least)
        _use(cheapest, least - bottom, length, taken)
        _use(dearest, top - most, length, refused)
        bottom, top = max(bottom, least), min(top, most)
    return taken, refused, feasible


@kernel
def _use(heap: list[tuple[float, int]], amount: float, length: Floats, used: Floats) -> None:
    while amount > 0.0 and len(heap) > 0:
        segment = abs(heap[0][1])
        part = min(amount, length[segment])
        used[segment] += part
        length[segment] -= part
        amount -= part
        if length[segment] == 0.0:
            heappop(heap)
