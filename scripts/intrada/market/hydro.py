"""Storages inside the price step: schedules follow prices, and water values follow levels.

The level equation links all hours, so its multipliers, the water values, take an implicit step: one
tridiagonal solve carries a change across the whole horizon.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.nodes import Nodes
from intrada.market.step_size import step_size
from intrada.system import Floats, Ints, Storages

TURBINE, PUMP, SPILL, LEVEL = range(4)


class Hydro(NamedTuple):
    """A copy of each storage at each node of its zone."""

    storage: Ints
    node: Ints
    schedule: Floats  # (copy, quantity, hour)
    step: Floats  # (copy, quantity, hour)
    water_value: Floats  # (copy, hour + 1)
    pivot: Floats  # (copy, hour): the factors of the tridiagonal matrix
    carry: Floats


def build_hydro(storages: Storages, nodes: Nodes, water_value: float) -> Hydro:
    storage, node = nodes.spread(storages.zone)
    copies, hours = len(node), nodes.demand.shape[1]
    schedule = np.zeros((copies, 4, hours))
    levels = np.linspace(storages.initial_level, storages.final_level, hours + 1)[1:]
    schedule[:, LEVEL] = levels.T[storage]
    values = np.full((copies, hours + 1), water_value)
    pivot, carry = np.zeros((2, copies, hours))
    return Hydro(storage, node, schedule, np.zeros_like(schedule), values, pivot, carry)


@vector_kernel
def size_hydro_steps(
    hydro: Hydro, storages: Storages, price: Floats, scale: Floats, slope: Floats
) -> None:
    hours = hydro.pivot.shape[1]
    for copy in range(len(hydro.node)):
        k, node = hydro.storage[copy], hydro.node[copy]
        step, value = hydro.step[copy], hydro.water_value[copy]
        level, pivot, carry = hydro.schedule[copy, LEVEL], hydro.pivot[copy], hydro.carry[copy]
        drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
        turbine, pump, size = storages.turbine_max[k], storages.pump_max[k], storages.energy_max[k]
        power = max(turbine, pump, 1e-3)
        for t in range(hours):
            here, now = scale[node, t], price[node, t]
            step[TURBINE, t] = step_size(0.5 * turbine, here, now - value[t] * drawn)
            step[PUMP, t] = step_size(0.5 * pump, here, now - value[t] * stored)
            # A positive water value holds spill at 0; a negative one drives it to no limit.
            step[SPILL, t] = step_size(0.5 * power, 0.25 * here, max(value[t], 0.0))
            # Far from its limits a level is free, and ties the water values of many hours together.
            room = min(level[t], size - level[t], hours * power)
            extent = min(size, power) + room * (1.0 + room / power)
            step[LEVEL, t] = step_size(extent, here, value[t + 1] - value[t])
            slope[node, t] += 2.0 * (step[TURBINE, t] + step[PUMP, t])
        step[LEVEL, hours - 1] = 0.0
        left = 0.0
        for t in range(hours):
            own = 2.0 * (step[TURBINE, t] * drawn**2 + step[PUMP, t] * stored**2) + step[SPILL, t]
            pivot[t] = 1.0 / (own + left + step[LEVEL, t])
            carry[t] = step[LEVEL, t] * pivot[t]
            left = carry[t] * (own + left)


@vector_kernel
def move_hydro(hydro: Hydro, storages: Storages, price: Floats, injection: Floats) -> None:
    """One projected step of the schedules, then one of the water values."""
    schedule, step, value = hydro.schedule, hydro.step, hydro.water_value
    pivot, carry, inflow = hydro.pivot, hydro.carry, storages.inflow
    hours = pivot.shape[1]
    excess, sold, level = np.empty(hours), np.empty(hours), np.empty(hours + 1)
    for copy in range(len(hydro.node)):
        k, node = hydro.storage[copy], hydro.node[copy]
        drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
        turbine, pump, size = storages.turbine_max[k], storages.pump_max[k], storages.energy_max[k]
        for t in range(hours):
            old = schedule[copy, TURBINE, t]
            new = old + step[copy, TURBINE, t] * (price[node, t] - value[copy, t] * drawn)
            new = min(max(new, 0.0), turbine)
            schedule[copy, TURBINE, t] = new
            sold[t] = 2.0 * new - old
        for t in range(hours):
            old = schedule[copy, SPILL, t]
            new = max(old - step[copy, SPILL, t] * value[copy, t], 0.0)
            schedule[copy, SPILL, t] = new
            excess[t] = sold[t] * drawn + 2.0 * new - old - inflow[k, t]
        if pump > 0.0:
            for t in range(hours):
                old = schedule[copy, PUMP, t]
                new = old + step[copy, PUMP, t] * (value[copy, t] * stored - price[node, t])
                new = min(max(new, 0.0), pump)
                schedule[copy, PUMP, t] = new
                ahead = 2.0 * new - old
                sold[t] -= ahead
                excess[t] -= ahead * stored
        level[0] = storages.initial_level[k]
        for t in range(hours):
            old = schedule[copy, LEVEL, t]
            new = old + step[copy, LEVEL, t] * (value[copy, t + 1] - value[copy, t])
            new = min(max(new, 0.0), size)
            schedule[copy, LEVEL, t] = new
            level[t + 1] = 2.0 * new - old
        for t in range(hours):
            injection[node, t] += sold[t]
            excess[t] += level[t + 1] - level[t]
        passed = 0.0
        for t in range(hours):
            passed += excess[t]
            excess[t] = passed * pivot[copy, t]
            passed *= carry[copy, t]
        change = 0.0
        for t in range(hours - 1, -1, -1):
            change = excess[t] + carry[copy, t] * change
            value[copy, t] += change
