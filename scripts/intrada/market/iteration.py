"""A market that is being cleared: an auction in which units commit and sellers hedge."""

from collections.abc import Callable
from weakref import proxy

import numpy as np

from intrada.market.auction import SCALE, Auction
from intrada.market.balances import Balances
from intrada.market.participants.blocks import UnitBlocks
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.units.fleet import ThermalUnits
from intrada.market.participants.units.response import View, price_hours
from intrada.market.prices.equilibrium import RiskEquilibrium
from intrada.market.snapshot import snapshot_of
from intrada.result.outcome import BoundPrices
from intrada.system import Floats, States, System

# These were chosen by trial on European weeks, for the least time to settled prices.
START_SWEEPS = 200  # sweeps without commitment that give the first prices
SWEEPS = 10  # sweeps after each answer of the units
INERTIA = 0.8  # share of the price scale at which a unit changes over in one step
MEMORY = 0.6  # share of a node's damping that outlasts an iteration without moves
REST = 5  # iterations between two answers of a unit at rest; one that has moved answers for longer
HEDGING_SWEEPS = 2  # steps of the risk equilibrium in each iteration
AVERAGING = 0.15  # share of an iteration in the storages' mean multipliers, which the bound uses
EDGE_ITERATIONS = 10  # iterations between fixing the levels at the edges and repair


class Market(Auction):
    def __init__(self, system: System, threads: int = 1, start: Floats | None = None) -> None:
        """It begins at the prices of the merit orders, or at `start`, by node and hour."""
        super().__init__(system, UnitBlocks)
        self.sweep(START_SWEEPS)
        if start is not None:
            self.price.energy[:], self.price.day_ahead[:] = start, self.nodes.expectation(start)
        self.units = units = ThermalUnits(system, self.nodes, threads)
        self.seat(units)
        units.impose(self.price)
        # Without a cycle of references, a slice's gigabyte is free before the next one is built.
        self.risk = RiskEquilibrium(proxy(self), units) if system.zones.intraday.any() else None
        self.hedged = False  # whether the iterations weigh risk and clear day-ahead sales
        rows = len(units.rows.unit)
        # What aversion to risk adds to the cost of an on-hour and of headroom; see `freeze_risk`.
        self.risk_cost = np.zeros((rows, 2, system.hours))
        self.neutral_water_value = self._end_values()  # by copy, in the first and the last hour
        self.iterations = 0
        self.undecided = np.ones(rows, dtype=bool)  # rows that repair has not yet fixed
        self._activity, self._last_price = self.nodes.zeros(), self.price.copy()
        self._reserve_share = {name: units.reserve_share(name) for name in self.reserves}
        self._last_move = np.zeros(rows, dtype=np.int64)

    @property
    def coming_price(self) -> Balances:
        """Units answer prices one step ahead, which keeps the two sides from circling."""
        pairs = zip(self.price, self._last_price, strict=True)
        return self.within_limits(Balances(*(2.0 * now - last for now, last in pairs)))

    def iterate(self, on: States | None = None) -> Callable[[], float] | None:
        """The units answer, the prices move, and the sellers hedge.

        `on`, by row and hour, is the answer of another unit solver to `coming_price`. If all units
        answered, the result is a function that gives the Lagrangian's value.
        """
        everyone = on is not None or self.iterations % REST == 0
        asked = self.undecided & (everyone | (self.iterations - self._last_move <= REST + 1))
        price, inertia = self.coming_price, Balances(*(INERTIA * part for part in self.scale))
        value, moved, activity = self.units.answer(np.flatnonzero(asked), price, inertia, on)
        self._last_move[moved] = self.iterations
        for last, now, lasting, new in zip(
            self._last_price, self.price, self._activity, activity, strict=True
        ):
            last[:], lasting[:] = now, np.maximum(new, MEMORY * lasting)
        self.sweep(SWEEPS, self._damping())
        if self.hedged and self.risk:
            self.risk.update(self.price)
            self.risk.sweep(self.price, HEDGING_SWEEPS)
            self.premium[self.risk.zones] = self.risk.premium
            self.units.weight[self.risk.units] = self.risk.sellers.weight[: len(self.risk.units)]
        else:
            self.neutral_water_value += AVERAGING * (self._end_values() - self.neutral_water_value)
            self[StoragePlants].average_shares(AVERAGING)
        self.iterations += 1
        return (lambda: self.dual_value(price, value)) if everyone else None

    def _damping(self) -> Balances:
        """By how much the units that are moving can react to each price, (M7)."""
        damping = self.nodes.zeros()
        damping.energy[:] = self._activity.energy + self._activity.day_ahead[self.nodes.zone]
        for name in self.reserves:
            # As for energy, steps grow with the price where it is extreme.
            extreme = 1.0 + 2.0 * SCALE * getattr(self.price, name) / self.scale.energy
            getattr(damping, name)[:] = damping.energy * self._reserve_share[name] / extreme
        return damping

    def _end_values(self) -> Floats:
        return self[StoragePlants].water_value[:, [0, -2]]

    def fix_ends(self) -> None:
        """Bring the storages to the levels at the slice's edges, and let the market adjust."""
        if self[StoragePlants].fix_ends():
            for _ in range(EDGE_ITERATIONS):
                self.iterate()

    def freeze_risk(self, price: Balances) -> None:
        """Count the units' view of risk at these prices as a cost, so that repair keeps it."""
        units, neutral = self.units, self.without_premium(price)
        averse = self.hedged and self.risk is not None and self.risk.averse
        self.hedged, self.premium[:] = False, averse * (price.day_ahead - neutral.day_ahead)
        own = View(price, units.weight, units.forced)
        fair = View(neutral, np.full_like(units.weight, self.system.zones.probability), own.forced)
        for row in np.flatnonzero(averse & (units.rows.stop - units.rows.first > 1)).tolist():
            for sign, view in ((1.0, own), (-1.0, fair)):
                price_hours(units.rows, row, view, units.outputs, units.scratch.terms)
                self.risk_cost[row] += sign * units.scratch.terms[:2]

    def bound_prices(self, price: Balances) -> BoundPrices:
        """These risk-neutral prices, with what the bound of the whole horizon needs beside them."""
        plants, nodes = self[StoragePlants], self.nodes
        up, down = (
            paid * need.any(axis=1, keepdims=True) if len(need) else np.zeros_like(price.energy)
            for paid, need in zip(price[2:], (nodes.reserve_up, nodes.reserve_down), strict=True)
        )
        storages = int(self.system.intraday_storages.sum()), len(self.system.zones.probability)
        level_price, water_value = (
            values[plants.traded].reshape(*storages, values.shape[1])
            for values in (plants.edge_price, self.neutral_water_value)
        )
        return BoundPrices(price.energy, up, down, level_price, water_value, plants.mean_share)

    def uncovered(self) -> Floats:
        """`RiskEquilibrium.uncovered` for all zones."""
        uncovered = np.full((2, *self.premium.shape), -np.inf)
        if self.risk:
            uncovered[:, self.risk.zones] = self.risk.uncovered()
        return uncovered

    def snapshot(self) -> Callable[[], None]:
        """A function that brings back the present commitments, schedules and prices."""
        merit = self.merit
        arrays = [
            *(*self._activity, *self._last_price, self._last_move, self.undecided, *self.price),
            *(merit.width, merit.marginal, merit.below, merit.margin, merit.supply, *self.missing),
            *(array for party in self.participants for array in party.state),
        ]
        return snapshot_of(arrays)

    def imbalance(self, zone: int) -> tuple[Floats, Floats]:
        """Demand less supply of a zone: day-ahead by hour, and intraday by scenario and hour."""
        nodes = self.nodes.of_zone(zone)
        physical = (self.left_to_merit_order() - self.merit.supply)[nodes]
        if self.hedged and self.risk and self.system.zones.intraday[zone]:
            day_ahead = self.risk.shortfall()[np.searchsorted(self.risk.zones, zone)]
        else:
            # Without a premium, sellers are content with any sale, such as their expected output.
            day_ahead = self.nodes.weight[nodes] @ physical
        return day_ahead, physical - day_ahead
