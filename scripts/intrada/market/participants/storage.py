"""Storages in the market: schedules follow prices, and water values follow levels.

The level equation links all hours, so its multipliers, the water values, take an implicit step: one
tridiagonal solve carries a change across the whole horizon.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.errors import SolverError
from intrada.market.balances import Balances, Nodes, add_at
from intrada.market.participants.base import Participant, Sweep, step_size
from intrada.market.programme import Redispatch
from intrada.storage.programme import operate, storage_of
from intrada.system import Floats, Ints, Storages, System

TURBINE, PUMP, SPILL, LEVEL = range(4)
RIGID = 1e4  # €/MWh off its schedule; beyond all prices, so a storage moves only as far as it must


class Copies(NamedTuple):
    """A copy of each storage at each node of its zone."""

    storage: Ints
    node: Ints
    schedule: Floats  # (copy, TURBINE to LEVEL, hour)
    step: Floats  # likewise
    water_value: Floats  # (copy, hour + 1)
    pivot: Floats  # (copy, hour): the factors of the tridiagonal matrix
    carry: Floats


class StoragePlants(Participant):
    def __init__(self, system: System, nodes: Nodes) -> None:
        super().__init__(system, nodes)
        storages, hours = system.storages, system.hours
        self.storage, self.node = storage, node = nodes.spread(storages.zone)
        self.schedule, step = np.zeros((2, len(node), 4, hours))
        levels = np.linspace(storages.initial_level, storages.final_level, hours + 1)[1:]
        self.schedule[:, LEVEL] = levels.T[storage]
        values = np.full((len(node), hours + 1), nodes.typical_price)
        factors = np.zeros((2, len(node), hours))
        self.copies = Copies(storage, node, self.schedule, step, values, *factors)
        self.each = [storage_of(storages, index) for index in storage]
        self.state = self.schedule, values

    @property
    def sold(self) -> Floats:
        return self.schedule[:, TURBINE] - self.schedule[:, PUMP]

    def size_steps(self, sweep: Sweep) -> None:
        _size_steps(self.copies, self.system.storages, *(values.energy for values in sweep[:3]))

    def move(self, sweep: Sweep) -> None:
        _move(self.copies, self.system.storages, sweep.price.energy, sweep.supply.energy)

    def add_supply(self, supply: Balances) -> None:
        add_at(supply.energy, self.node, self.sold)

    def best_value(self, price: Balances) -> Floats:
        value = [operate(*at).value for at in zip(self.each, price.energy[self.node], strict=True)]
        return np.bincount(self.storage, value * self.nodes.weight[self.node])

    def make_feasible(self, price: Balances) -> None:
        for schedule, storage, node in zip(self.schedule, self.each, self.node, strict=True):
            found = operate(storage, price.energy[node], (schedule[TURBINE], schedule[PUMP]), RIGID)
            if not np.isfinite(found.value):
                raise SolverError("A storage cannot reach the level at the end of its slice.")
            schedule[:] = found.turbine, found.pump, found.spill, found.level

    def add_columns(self, programme: Redispatch) -> None:
        storages, k, schedule = self.system.storages, self.storage[:, None], self.schedule
        clear, free = programme.clear.energy[self.node], programme.free.energy[self.node]
        price, value = programme.price.energy[self.node], self.copies.water_value[:, :-1]
        drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
        levels = programme.add_rows(*np.zeros((2, *value.shape)))
        for part, most, pull, sold, water in (
            (TURBINE, storages.turbine_max[k], price - value * drawn, 1.0, drawn),
            (PUMP, storages.pump_max[k], value * stored - price, -1.0, -stored),
        ):
            column = programme.add_columns(schedule[:, part], 0.0, most, 0.0, free, pull / clear)
            programme.supply("energy", self.node, column, sold)
            programme.add_entries(levels, column, water)
        spill = programme.add_columns(schedule[:, SPILL], 0.0, np.inf, 0.0, free, -value / clear)
        programme.add_entries(levels, spill, 1.0)
        pull, moves = np.diff(value, axis=1) / clear[:, 1:], free.any(axis=1, keepdims=True)
        level = programme.add_columns(
            schedule[:, LEVEL, :-1], 0.0, storages.energy_max[k], 0.0, moves, pull
        )
        programme.add_entries(levels[:, :-1], level, 1.0)
        programme.add_entries(levels[:, 1:], level, -1.0)


@vector_kernel
def _size_steps(
    copies: Copies, storages: Storages, price: Floats, scale: Floats, slope: Floats
) -> None:
    hours = copies.pivot.shape[1]
    for copy in range(len(copies.node)):
        k, node = copies.storage[copy], copies.node[copy]
        step, value = copies.step[copy], copies.water_value[copy]
        level, pivot, carry = copies.schedule[copy, LEVEL], copies.pivot[copy], copies.carry[copy]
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
def _move(copies: Copies, storages: Storages, price: Floats, supply: Floats) -> None:
    """One projected step of the schedules, (M5), then one of the water values, (M8)."""
    schedule, step, value = copies.schedule, copies.step, copies.water_value
    pivot, carry, inflow = copies.pivot, copies.carry, storages.inflow
    hours = pivot.shape[1]
    excess, sold, level = np.empty(hours), np.empty(hours), np.empty(hours + 1)
    for copy in range(len(copies.node)):
        k, node = copies.storage[copy], copies.node[copy]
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
            supply[node, t] += sold[t]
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
