"""The storages' primal-dual steps: schedules follow prices, and water values follow levels.

The level equation links all hours, so its multipliers, the water values, take an implicit step: one
tridiagonal solve carries a change across the whole horizon.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.participants.base import step_size
from intrada.system import Flags, Floats, Ints, Storages

TURBINE, PUMP, SPILL, LEVEL = range(4)
FIRST, LAST = range(2)
LANES = 4  # copies whose water values are solved for side by side


class Copies(NamedTuple):
    """A copy of each storage at each node of its zone."""

    storage: Ints
    node: Ints
    schedule: Floats  # (copy, TURBINE to LEVEL, hour)
    step: Floats  # likewise
    water_value: Floats  # (copy, hour + 1)
    pivot: Floats  # (copy, hour): the factors of the tridiagonal matrix; then zeros for idle lanes
    carry: Floats
    side_row: Ints  # the copy's row of `side_cost`; row 0 holds zeros
    side_cost: Floats  # like `schedule`: what reserves and daily limits add to each quantity
    end_level: Floats  # (storage, FIRST or LAST), one step ahead
    end_step: Floats  # 0 where that level is fixed
    has_inflow: Flags  # by storage; without any, it cannot spill
    work: Floats  # (LANES + 3, hour + 1): room for the kernels


@vector_kernel
def size_storage_steps(
    copies: Copies, storages: Storages, price: Floats, scale: Floats, slope: Floats
) -> None:
    hours = copies.pivot.shape[1]
    for copy in range(len(copies.node)):
        k, node, side = (
            copies.storage[copy],
            copies.node[copy],
            copies.side_cost[copies.side_row[copy]],
        )
        step, value = copies.step[copy], copies.water_value[copy]
        level, pivot, carry = copies.schedule[copy, LEVEL], copies.pivot[copy], copies.carry[copy]
        drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
        turbine, pump, size = storages.turbine_max[k], storages.pump_max[k], storages.energy_max[k]
        power, least, kept = max(turbine, pump, 1e-3), storages.min_level[k], storages.retention[k]
        wear, inflow, extra = storages.turbine_cost[k], storages.inflow[k], storages.extra_spill[k]
        for t in range(hours):
            gain = price[node, t] - wear - side[TURBINE, t] - value[t] * drawn
            step[TURBINE, t] = step_size(0.5 * turbine, scale[node, t], gain)
        for t in range(hours if pump > 0.0 else 0):
            loss = price[node, t] + side[PUMP, t] - value[t] * stored
            step[PUMP, t] = step_size(0.5 * pump, scale[node, t], loss)
        for t in range(hours if copies.has_inflow[k] else 0):
            # A positive water value holds spill at 0; a negative one drives it up to the inflow.
            spill = 0.5 * min(power, max(inflow[t], 0.0) + extra)
            step[SPILL, t] = step_size(spill, 0.25 * scale[node, t], max(value[t], 0.0))
        for t in range(hours):
            # Far from its limits a level is free, and ties the water values of many hours together.
            room = min(min(level[t] - least, size - level[t]), hours * power)
            extent = min(size - least, power) + room * (1.0 + room / power)
            gain = kept * value[t + 1] - value[t] - side[LEVEL, t]
            step[LEVEL, t] = step_size(extent, scale[node, t], gain)
        for t in range(hours):
            slope[node, t] += 2.0 * (step[TURBINE, t] + step[PUMP, t])
        step[LEVEL, hours - 1] = copies.end_step[k, LAST]
        left = kept**2 * copies.end_step[k, FIRST]
        for t in range(hours):
            own = 2.0 * (step[TURBINE, t] * drawn**2 + step[PUMP, t] * stored**2) + step[SPILL, t]
            inverse = 1.0 / (own + left + step[LEVEL, t] + 1e-12)
            passed = kept * step[LEVEL, t] * inverse
            pivot[t], carry[t], left = inverse, passed, kept * passed * (own + left)


@vector_kernel
def onto_triangle(
    aim: tuple[float, float], step: tuple[float, float], most: float
) -> tuple[float, float]:
    """Two shares, at least 0 and together at most `most`, nearest to `aim` in their step sizes."""
    on_edge = aim[0] - (aim[0] + aim[1] - most) * step[0] / (step[0] + step[1] + 1e-300)
    first = min(max(min(aim[0], on_edge), 0.0), most)
    return first, min(max(aim[1], 0.0), most - first)


@vector_kernel
def move_storages(copies: Copies, storages: Storages, price: Floats, supply: Floats) -> None:
    """One projected step of the schedules, (M5), then one of the water values, (M8)."""
    count = len(copies.node)
    for first in range(0, count, LANES):
        for lane in range(min(LANES, count - first)):
            _move_schedule(copies, first + lane, storages, price, supply, copies.work[lane])
        _move_water_values(copies, first)


@vector_kernel
def _move_schedule(
    copies: Copies, copy: int, storages: Storages, prices: Floats, supply: Floats, excess: Floats
) -> None:
    """`excess` gets what the level equation misses by, one step ahead."""
    k, node, hours = copies.storage[copy], copies.node[copy], copies.pivot.shape[1]
    schedule, step, value = copies.schedule[copy], copies.step[copy], copies.water_value[copy]
    side, price, usable = (
        copies.side_cost[copies.side_row[copy]],
        prices[node],
        storages.availability[k],
    )
    drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
    turbine, pump, wear = storages.turbine_max[k], storages.pump_max[k], storages.turbine_cost[k]
    least, size, kept = storages.min_level[k], storages.energy_max[k], storages.retention[k]
    out, into, level = copies.work[LANES], copies.work[LANES + 1], copies.work[LANES + 2]
    for t in range(hours):
        gain = price[t] - wear - side[TURBINE, t] - value[t] * drawn
        out[t] = schedule[TURBINE, t] + step[TURBINE, t] * gain
    for t in range(hours):
        gain = value[t] * stored - price[t] - side[PUMP, t]
        into[t] = schedule[PUMP, t] + step[PUMP, t] * gain
    # Turbine and pump share the hour. That seldom binds, so it is looked for first.
    per_turbine, per_pump, binds = 1.0 / max(turbine, 1e-9), 1.0 / max(pump, 1e-9), 0
    for t in range(hours):
        shares = out[t] * per_turbine, into[t] * per_pump
        binds += min(min(shares[0], shares[1]), shares[0] + shares[1] - usable[t]) > 0.0
    for t in range(hours if binds else 0):
        steps = step[TURBINE, t] * per_turbine**2, step[PUMP, t] * per_pump**2
        shares = onto_triangle((out[t] * per_turbine, into[t] * per_pump), steps, usable[t])
        out[t], into[t] = shares[0] * turbine, shares[1] * pump
    for t in range(hours):
        new = min(max(out[t], 0.0), turbine * usable[t])
        schedule[TURBINE, t], out[t] = new, 2.0 * new - schedule[TURBINE, t]
    for t in range(hours):
        new = min(max(into[t], 0.0), pump * usable[t])
        schedule[PUMP, t], into[t] = new, 2.0 * new - schedule[PUMP, t]
    for t in range(hours):
        supply[node, t] += out[t] - into[t]
    for t in range(hours - 1):
        old, gain = schedule[LEVEL, t], kept * value[t + 1] - value[t] - side[LEVEL, t]
        new = min(max(old + step[LEVEL, t] * gain, least), size)
        schedule[LEVEL, t], level[t + 1] = new, 2.0 * new - old
    level[0], level[hours] = copies.end_level[k, FIRST], copies.end_level[k, LAST]
    for t in range(hours):
        excess[t] = out[t] * drawn - into[t] * stored + level[t + 1] - kept * level[t]
    inflow, extra = storages.inflow[k], storages.extra_spill[k]
    for t in range(hours if copies.has_inflow[k] else 0):
        old = schedule[SPILL, t]
        new = max(min(old - step[SPILL, t] * value[t], inflow[t] + extra), 0.0)
        schedule[SPILL, t] = new
        excess[t] += 2.0 * new - old - inflow[t]


@vector_kernel
def _move_water_values(copies: Copies, first: int) -> None:
    """The tridiagonal solves of a few copies at once, since each step waits for the one before."""
    excess, pivot, carry, hours = copies.work, copies.pivot, copies.carry, copies.pivot.shape[1]
    a, b, c, d = first, first + 1, first + 2, first + 3
    w = x = y = z = 0.0
    for t in range(hours):
        w, x, y, z = w + excess[0, t], x + excess[1, t], y + excess[2, t], z + excess[3, t]
        excess[0, t], excess[1, t], excess[2, t], excess[3, t] = w, x, y, z
        w, x, y, z = w * carry[a, t], x * carry[b, t], y * carry[c, t], z * carry[d, t]
    for lane in range(LANES):
        for t in range(hours):
            excess[lane, t] *= pivot[first + lane, t]
    w = x = y = z = 0.0
    for back in range(hours):
        at = np.uint64(hours - 1 - back)
        w, x = excess[0, at] + carry[a, at] * w, excess[1, at] + carry[b, at] * x
        y, z = excess[2, at] + carry[c, at] * y, excess[3, at] + carry[d, at] * z
        excess[0, at], excess[1, at], excess[2, at], excess[3, at] = w, x, y, z
    for lane in range(min(LANES, len(copies.node) - first)):
        for t in range(hours):
            copies.water_value[first + lane, t] += excess[lane, t]
