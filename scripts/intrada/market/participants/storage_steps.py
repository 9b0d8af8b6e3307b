"""The storages' primal-dual steps: schedules follow prices, and water values follow levels.

The level equation links all hours, so its multipliers, the water values, take an implicit step: one
tridiagonal solve carries a change across the whole horizon.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.market.participants.base import step_size
from intrada.system import Floats, Ints, Storages

TURBINE, PUMP, SPILL, LEVEL = range(4)
FIRST, LAST = range(2)


class Copies(NamedTuple):
    """A copy of each storage at each node of its zone."""

    storage: Ints
    node: Ints
    schedule: Floats  # (copy, TURBINE to LEVEL, hour)
    step: Floats  # likewise
    water_value: Floats  # (copy, hour + 1)
    pivot: Floats  # (copy, hour): the factors of the tridiagonal matrix
    carry: Floats
    side_row: Ints  # the copy's row of `side_cost`; row 0 holds zeros
    side_cost: Floats  # like `schedule`: what reserves and daily limits add to each quantity
    end_level: Floats  # (storage, FIRST or LAST), one step ahead
    end_step: Floats  # 0 where that level is fixed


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
            here, now = scale[node, t], price[node, t]
            gain = now - wear - side[TURBINE, t] - value[t] * drawn
            step[TURBINE, t] = step_size(0.5 * turbine, here, gain)
            step[PUMP, t] = step_size(0.5 * pump, here, now + side[PUMP, t] - value[t] * stored)
            # A positive water value holds spill at 0; a negative one drives it up to the inflow.
            spill = 0.5 * min(power, max(inflow[t], 0.0) + extra)
            step[SPILL, t] = step_size(spill, 0.25 * here, max(value[t], 0.0))
            # Far from its limits a level is free, and ties the water values of many hours together.
            room = min(level[t] - least, size - level[t], hours * power)
            extent = min(size - least, power) + room * (1.0 + room / power)
            step[LEVEL, t] = step_size(
                extent, here, kept * value[t + 1] - value[t] - side[LEVEL, t]
            )
            slope[node, t] += 2.0 * (step[TURBINE, t] + step[PUMP, t])
        step[LEVEL, hours - 1] = copies.end_step[k, LAST]
        left = kept**2 * copies.end_step[k, FIRST]
        for t in range(hours):
            own = 2.0 * (step[TURBINE, t] * drawn**2 + step[PUMP, t] * stored**2) + step[SPILL, t]
            pivot[t] = 1.0 / (own + left + step[LEVEL, t] + 1e-12)
            carry[t] = kept * step[LEVEL, t] * pivot[t]
            left = kept * carry[t] * (own + left)


@kernel
def onto_triangle(
    aim: tuple[float, float], step: tuple[float, float], most: float
) -> tuple[float, float]:
    """Two shares, at least 0 and together at most `most`, nearest to `aim` in their step sizes."""
    first, second = min(max(aim[0], 0.0), most), min(max(aim[1], 0.0), most)
    if first + second <= most:
        return first, second
    first = aim[0] - (aim[0] + aim[1] - most) * step[0] / (step[0] + step[1] + 1e-300)
    first = min(max(first, 0.0), most)
    return first, most - first


@vector_kernel
def move_storages(copies: Copies, storages: Storages, price: Floats, supply: Floats) -> None:
    """One projected step of the schedules, (M5), then one of the water values, (M8)."""
    schedule, step, value = copies.schedule, copies.step, copies.water_value
    pivot, carry, inflow, usable = (
        copies.pivot,
        copies.carry,
        storages.inflow,
        storages.availability,
    )
    hours, side_cost = pivot.shape[1], copies.side_cost
    excess, sold, level = np.empty(hours), np.empty(hours), np.empty(hours + 1)
    for copy in range(len(copies.node)):
        k, node, side = copies.storage[copy], copies.node[copy], copies.side_row[copy]
        drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
        turbine, pump, wear = (
            storages.turbine_max[k],
            storages.pump_max[k],
            storages.turbine_cost[k],
        )
        least, size, kept = storages.min_level[k], storages.energy_max[k], storages.retention[k]
        per_turbine, per_pump = 1.0 / max(turbine, 1e-9), 1.0 / max(pump, 1e-9)
        for t in range(hours):
            # Turbine and pump share the hour, so they move as shares of it.
            old_out, old_in = schedule[copy, TURBINE, t], schedule[copy, PUMP, t]
            out_step, in_step = step[copy, TURBINE, t] * per_turbine, step[copy, PUMP, t] * per_pump
            out_gain = price[node, t] - wear - side_cost[side, TURBINE, t] - value[copy, t] * drawn
            in_gain = value[copy, t] * stored - price[node, t] - side_cost[side, PUMP, t]
            aim = old_out * per_turbine + out_step * out_gain, old_in * per_pump + in_step * in_gain
            out, into = onto_triangle(
                aim, (out_step * per_turbine, in_step * per_pump), usable[k, t]
            )
            schedule[copy, TURBINE, t], schedule[copy, PUMP, t] = out * turbine, into * pump
            out, into = 2.0 * out * turbine - old_out, 2.0 * into * pump - old_in
            sold[t], excess[t] = out - into, out * drawn - into * stored
        extra = storages.extra_spill[k]
        for t in range(hours):
            old = schedule[copy, SPILL, t]
            new = max(min(old - step[copy, SPILL, t] * value[copy, t], inflow[k, t] + extra), 0.0)
            schedule[copy, SPILL, t] = new
            excess[t] += 2.0 * new - old - inflow[k, t]
        for t in range(hours - 1):
            old = schedule[copy, LEVEL, t]
            gain = kept * value[copy, t + 1] - value[copy, t] - side_cost[side, LEVEL, t]
            new = min(max(old + step[copy, LEVEL, t] * gain, least), size)
            schedule[copy, LEVEL, t] = new
            level[t + 1] = 2.0 * new - old
        level[0], level[hours] = copies.end_level[k, FIRST], copies.end_level[k, LAST]
        for t in range(hours):
            supply[node, t] += sold[t]
            excess[t] += level[t + 1] - kept * level[t]
        passed = 0.0
        for t in range(hours):
            passed += excess[t]
            excess[t] = passed * pivot[copy, t]
            passed *= carry[copy, t]
        change = 0.0
        for t in range(hours - 1, -1, -1):
            change = excess[t] + carry[copy, t] * change
            value[copy, t] += change
