"""The storages as a participant."""

import numpy as np

from intrada.errors import SolverError
from intrada.market.balances import RESERVES, Balances, Nodes, add_at
from intrada.market.merit_order import AT_LIMIT, MeritOrder
from intrada.market.participants.base import STEP_TYPE, Participant, Sweep
from intrada.market.participants.storage_bound import storage_values
from intrada.market.participants.storage_limits import (
    add_reserve_slopes,
    add_side_rows,
    build_side_limits,
    fill_held,
    move_side_limits,
)
from intrada.market.participants.storage_steps import (
    FIRST,
    LANES,
    LAST,
    LEVEL,
    PUMP,
    SPILL,
    TURBINE,
    Copies,
    move_storages,
    size_storage_steps,
)
from intrada.market.programme import Redispatch
from intrada.storage.programme import operate, storage_of
from intrada.system import Flags, Floats, Ints, System

RIGID = 1e4  # €/MWh off its schedule; beyond all prices, so a storage moves only as far as it must
# €/MWh on pumping, in the dispatch alone. It is too small to outweigh any real cost, and large
# enough for HiGHS to see, so that no storage pumps without a reason.
TIE_BREAK = 1e-3


class StoragePlants(Participant):
    """While prices are sought, a level at a slice's edge is free and its water value is given."""

    account = "storages"

    def __init__(self, system: System, nodes: Nodes) -> None:
        super().__init__(system, nodes)
        storages, hours = system.storages, system.hours
        self.storage, self.node = storage, node = nodes.spread(storages.zone)
        self.schedule = np.zeros((len(node), 4, hours))
        levels = np.linspace(storages.initial_level, storages.final_level, hours + 1)[1:]
        self.schedule[:, LEVEL] = levels.T[storage]
        self.water_value = np.full((len(node), hours + 1), nodes.typical_price)
        self.limits = limits = build_side_limits(system, storage)
        side_row, side_cost = np.zeros_like(node), np.zeros((len(limits.copy) + 1, 4, hours))
        side_row[limits.copy] = 1 + np.arange(len(limits.copy))
        self.end_level = np.column_stack([storages.initial_level, storages.final_level])
        self.end_value = system.end_water_values
        self.copies = Copies(
            storage,
            node,
            self.schedule,
            step=np.zeros(self.schedule.shape, STEP_TYPE),
            water_value=self.water_value,
            pivot=np.zeros((len(node) + LANES, hours), STEP_TYPE),
            carry=np.zeros((len(node) + LANES, hours), STEP_TYPE),
            side_row=side_row,
            side_cost=side_cost,
            end_level=self.end_level.copy(),
            end_step=np.zeros_like(self.end_level),
            has_inflow=storages.inflow.any(axis=1) | (storages.extra_spill > 0),
            work=np.zeros((LANES + 3, hours + 1)),
        )
        each = [storage_of(storages, index) for index in range(len(storages.zone))]
        self.each, self.traded = [each[k] for k in storage], system.intraday_storages[storage]
        # What a level costs just before each inner edge, by copy; see `Certificate.level_price`.
        self.edge_price = np.zeros((len(node), len(system.edges)))
        self.mean_share = limits.share.copy()  # over iterations; see `storage_values`
        self.state = self.schedule, self.water_value, side_cost, *limits

    @property
    def sold(self) -> Floats:
        return self.schedule[:, TURBINE] - self.schedule[:, PUMP]

    def expected(self, values: Floats) -> Floats:
        """From copies to storages."""
        mean = np.zeros((len(self.end_level), values.shape[1]))
        add_at(mean, self.storage, values * self.nodes.weight[self.node, None])
        return mean

    def held(self, way: int) -> Floats:
        """Upward (0) or downward (1) reserve by copy."""
        held = np.zeros(self.schedule[:, LEVEL].shape)
        held[self.limits.copy] = self.limits.held[way]
        return held

    def costs(self) -> Floats:
        wear = self.system.storages.turbine_cost[self.storage]
        return wear * self.schedule[:, TURBINE].sum(axis=1)

    def losses(self, price: Balances) -> Floats:
        """By copy: its costs less what it earns, were all its output sold intraday."""
        loss = self.costs() - (self.sold * price.energy[self.node]).sum(axis=1)
        loss[self.limits.copy] -= price.for_reserves(self.limits.held, self.node[self.limits.copy])
        return loss

    def wasteful(self) -> Flags:
        """The nodes at which a storage both pumps and spills."""
        both = self.schedule[:, [PUMP, SPILL]].max(axis=2).min(axis=1) > AT_LIMIT
        return np.isin(np.arange(len(self.nodes.zone)), self.node[both])

    def fix_ends(self) -> bool:
        """Return to the levels that the neighbouring slices count on. False if they were fixed."""
        storages, were_free, self.end_value = self.system.storages, self.end_value is not None, None
        self.copies.end_step[:] = 0.0
        self.copies.end_level[:] = np.column_stack([storages.initial_level, storages.final_level])
        self.schedule[:, LEVEL, -1] = storages.final_level[self.storage]
        return were_free

    def average_shares(self, weight: float) -> None:
        self.mean_share += weight * (self.limits.share - self.mean_share)

    def size_steps(self, sweep: Sweep) -> None:
        storages = self.system.storages
        if self.end_value is not None:
            power = np.maximum(storages.turbine_max, storages.pump_max)
            extent = np.minimum(storages.energy_max, 0.25 * self.system.hours * power)[:, None]
            scale = sweep.scale.day_ahead[storages.zone][:, [0, -1]]
            self.copies.end_step[:] = np.isfinite(self.end_value) * extent / scale
        size_storage_steps(self.copies, storages, *(values.energy for values in sweep[:3]))
        if len(self.limits.copy):
            fill_held(self.limits, self.copies, storages)
            add_reserve_slopes(self.limits, self.copies, storages, sweep.slope)

    def move(self, sweep: Sweep) -> None:
        if self.end_value is not None:
            self._move_ends(self.end_value)
        move_storages(self.copies, self.system.storages, sweep.price.energy, sweep.supply.energy)
        if len(self.limits.copy):
            move_side_limits(
                self.limits, self.copies, self.system.storages, sweep.price, sweep.supply
            )

    def _move_ends(self, given: Floats) -> None:
        """The scenarios together buy the first level and sell the last, at the given values."""
        storages, own = self.system.storages, self.expected(self.water_value[:, [0, -2]])
        own[:, FIRST] *= storages.retention
        new = self.end_level + self.copies.end_step * np.nan_to_num((own - given) * (1.0, -1.0))
        new = new.clip(storages.min_level[:, None], storages.energy_max[:, None])
        self.copies.end_level[:], self.end_level = 2.0 * new - self.end_level, new
        self.schedule[:, LEVEL, -1] = new[self.storage, LAST]

    def add_supply(self, supply: Balances) -> None:
        add_at(supply.energy, self.node, self.sold)
        if len(self.limits.copy):
            fill_held(self.limits, self.copies, self.system.storages)
            for name, held in zip(RESERVES, self.limits.held, strict=True):
                if held.any():
                    add_at(getattr(supply, name), self.node[self.limits.copy], held)

    def best_value(self, price: Balances) -> Floats:
        return storage_values(self.system, self.nodes, price, self.edge_price, self.mean_share)

    def rough_value(self, price: Balances) -> float:
        """With side limits, the present schedules stand in for the best ones."""
        if not len(self.limits.copy):
            return super().rough_value(price)
        return float(self.losses(price) @ self.nodes.weight[self.node])

    def make_feasible(self, price: Balances) -> None:
        for schedule, storage, node in zip(self.schedule, self.each, self.node, strict=True):
            found = operate(storage, price.energy[node], (schedule[TURBINE], schedule[PUMP]), RIGID)
            if not np.isfinite(found.value):
                raise SolverError("A storage cannot reach the level at the end of its slice.")
            schedule[:] = found.turbine, found.pump, found.spill, found.level

    def add_columns(self, programme: Redispatch) -> None:
        storages, k, schedule = self.system.storages, self.storage[:, None], self.schedule
        clear, free = programme.clear.energy[self.node], programme.free.energy[self.node]
        price, value = programme.price.energy[self.node], self.water_value[:, :-1]
        side, weight = (
            self.copies.side_cost[self.copies.side_row],
            self.nodes.weight[self.node, None],
        )
        drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
        wear, usable = storages.turbine_cost[k], storages.availability[self.storage]
        most_spill = (storages.inflow[self.storage] + storages.extra_spill[k]).clip(0.0)
        levels = programme.add_rows(*np.zeros((2, *value.shape)))
        columns, token = np.full(schedule.shape, -1), TIE_BREAK * programme.scope.breaks_ties
        for part, most, cost, gain, water in (
            (TURBINE, usable * storages.turbine_max[k], wear, price - wear - value * drawn, drawn),
            (PUMP, usable * storages.pump_max[k], token, value * stored - price, -stored),
            (SPILL, most_spill, 0.0, -value, 1.0),
        ):
            pull = (gain - side[:, part]) / clear
            column = programme.add_columns(schedule[:, part], 0.0, most, cost * weight, free, pull)
            programme.add_entries(levels, column, water)
            columns[:, part] = column
        programme.supply("energy", self.node, columns[:, TURBINE], 1.0)
        programme.supply("energy", self.node, columns[:, PUMP], -1.0)
        kept = storages.retention[k]
        pull = (kept * value[:, 1:] - value[:, :-1] - side[:, LEVEL, :-1]) / clear[:, 1:]
        # A level can change only between two hours that may.
        moves = np.maximum.accumulate(free, axis=1)[:, :-1]
        moves &= np.maximum.accumulate(free[:, ::-1], axis=1)[:, -2::-1]
        limits = storages.min_level[k], storages.energy_max[k]
        level = programme.add_columns(schedule[:, LEVEL, :-1], *limits, 0.0, moves, pull)
        programme.add_entries(levels[:, :-1], level, 1.0)
        programme.add_entries(levels[:, 1:], level, -kept)
        columns[:, LEVEL, :-1] = level
        if self.end_value is not None:
            free, value = np.isfinite(self.end_value), np.nan_to_num(self.end_value) * (1.0, -1.0)
            limits = storages.min_level[:, None], storages.energy_max[:, None]
            fixed = np.column_stack([storages.initial_level, storages.final_level])
            ends = programme.add_columns(fixed, *limits, value, free)[self.storage]
            programme.add_entries(levels[:, 0], ends[:, FIRST], -kept[:, 0])
            programme.add_entries(levels[:, -1], ends[:, LAST], 1.0)
            columns[:, LEVEL, -1] = ends[:, LAST]
        self._add_shared_hour(programme, columns)
        self._add_common_levels(programme, level)
        add_side_rows(self.limits, self.copies, storages, programme, columns)

    def _add_shared_hour(self, programme: Redispatch, columns: Ints) -> None:
        """In MW of the turbine."""
        storages, k = self.system.storages, self.storage[:, None]
        turbine, pump = self.schedule[:, TURBINE], self.schedule[:, PUMP]
        ratio = storages.turbine_max[k] / np.maximum(storages.pump_max[k], 1e-9)
        spare = (
            storages.availability[self.storage] * storages.turbine_max[k] - turbine - ratio * pump
        )
        may_turbine, may_pump = columns[:, TURBINE] >= 0, columns[:, PUMP] >= 0
        needed = (may_turbine & (may_pump | (pump > 0))) | (may_pump & (turbine > 0))
        terms = (columns[:, TURBINE], 1.0), (columns[:, PUMP], ratio)
        programme.add_limits(-np.inf, spare, needed, *terms)

    def _add_common_levels(self, programme: Redispatch, level: Ints) -> None:
        before = self.system.edges - 1
        common = self.expected(self.schedule[:, LEVEL, before])
        apart = (common[self.storage] - self.schedule[:, LEVEL, before])[self.traded]
        self._common_rows = rows = programme.add_rows(apart, apart)
        free = self.system.intraday_storages[:, None]
        shared = programme.add_columns(common, -np.inf, np.inf, 0.0, free)
        programme.add_entries(rows, level[self.traded][:, before], 1.0)
        programme.add_entries(rows, shared[self.storage[self.traded]], -1.0)

    def level_price(self, row_duals: Floats) -> Floats:
        """`edge_price` from the duals of the last programme."""
        price = np.zeros_like(self.edge_price)
        price[self.traded] = -row_duals[self._common_rows]
        return price / self.nodes.weight[self.node, None]

    def settle(self, merit: MeritOrder, first_offer: int) -> float:
        return float(self.costs() @ self.nodes.weight[self.node])
