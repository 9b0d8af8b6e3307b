"""A market in the course of being cleared: commitments, prices and hedges, and one iteration."""

from collections.abc import Callable, Sequence

import numpy as np

from intrada.errors import SolverError
from intrada.market.commitments import ON, build_commitments
from intrada.market.hedging import Hedging
from intrada.market.merit_order import build_merit_order
from intrada.market.ramping import build_ramping
from intrada.market.response import Scratch, price_hours, respond
from intrada.market.rounding import round_rows
from intrada.market.seasonal import merit_order_balance
from intrada.system import (
    FORCED_OFF,
    FORCED_ON,
    SURPLUS_COST,
    UNSERVED_COST,
    Flags,
    Floats,
    Ints,
    States,
    System,
)
from intrada.thermal.dp.paths import workspace
from intrada.thermal.problem import Prices
from intrada.thermal.rules import path_rules

START_SWEEPS = 200
SWEEPS = 10
INERTIA = 0.8  # share of the price scale at which a unit changes over in one step
MEMORY = 0.6  # share of a node's damping that outlasts an iteration without moves
FULL_EVERY = 5  # iterations between two in which every unit answers
AWAKE = 6  # iterations for which a unit that has moved keeps answering
HEDGING_SWEEPS = 2


class Market:
    def __init__(self, system: System) -> None:
        fleet, zones, hours = system.fleet, system.zones, system.hours
        self.system = system
        self.rules = path_rules(fleet)
        self.balance = balance = merit_order_balance(system, START_SWEEPS)
        self.nodes = nodes = balance.nodes
        bound = self.rules["ramps_bind"] > 0
        balance.ramping = build_ramping(fleet, nodes, bound)
        offer_zone = np.where(bound, -1, fleet.zone)
        balance.merit = build_merit_order(nodes, zones, offer_zone, fleet.marginal_cost)
        self.rows = build_commitments(fleet, nodes, balance.ramping)
        # A unit that loses nothing by staying on does so, or it would flicker between equal paths.
        costless = (fleet.no_load_cost <= 0) & (fleet.initial_hours >= 0) & ~bound
        costless &= ((fleet.low == 0) & (fleet.forced != FORCED_OFF)).all(axis=1)
        self.forced = np.where(costless[:, None], np.int8(FORCED_ON), fleet.forced)[self.rows.unit]
        self.hedging = Hedging(balance) if zones.intraday.any() else None
        self.hedged = False  # whether the iterations weigh risk and clear day-ahead sales
        self.neutral_weight = np.tile(zones.probability, (len(fleet.zone), 1))
        self.risk_weight = self.neutral_weight.copy()
        # What aversion to risk adds to the cost of an on-hour and of headroom; see `fix_risk`.
        self.tilt = np.zeros((len(self.rows.unit), 2, hours))
        terms, path = np.zeros((2, 4, hours))
        self.scratch = Scratch(terms, path, np.zeros(hours, dtype=np.int8), workspace(hours))
        self.iterations = 0
        self.activity = np.zeros_like(balance.port_price)
        self.answered = balance.port_price.copy()
        self.last_price = balance.port_price.copy()
        self.last_move = np.zeros(len(self.rows.unit), dtype=np.int64)
        self.open = np.ones(len(self.rows.unit), dtype=bool)  # rows that repair has not yet fixed
        self.impose(None)

    def round(self, chosen: Ints, price_impact: Floats, on: States | None = None) -> bool:
        balance = self.balance
        return round_rows(
            self.rows,
            chosen,
            self._forced(on),
            self.system.fleet,
            self.rules,
            balance.port_price,
            self.risk_weight,
            price_impact,
            balance.merit,
            balance.ramping,
            self.scratch,
        )

    def _forced(self, on: States | None) -> States:
        return self.forced if on is None else np.where(on, FORCED_ON, FORCED_OFF).astype(np.int8)

    @property
    def on(self) -> States:
        """The commitment by row and hour, once it is no longer fractional."""
        return np.rint(self.rows.state[:, ON]).astype(np.int8)

    @property
    def coming_price(self) -> Floats:
        """Units answer prices one step ahead, which keeps the two sides from circling."""
        price = self.balance.port_price
        return np.clip(2.0 * price - self.last_price, -SURPLUS_COST, UNSERVED_COST)

    def zone_prices(self, price: Floats) -> list[Prices]:
        """From prices by port."""
        nodes, day_ahead = self.nodes, price[len(self.nodes.zone) :]
        return [
            Prices(day_ahead[zone], price[nodes.of_zone(zone)], nodes.weight[nodes.of_zone(zone)])
            for zone in range(len(day_ahead))
        ]

    def by_row(self, commitments: Sequence[States]) -> States:
        """From each unit's commitment by scenario and hour."""
        scenario = self.rows.first - self.nodes.first[self.system.fleet.zone[self.rows.unit]]
        on = [commitments[unit][s] for unit, s in zip(self.rows.unit, scenario, strict=True)]
        return np.array(on, dtype=np.int8).reshape(-1, self.system.hours)

    def impose(self, on: States | None) -> None:
        """Give every row this commitment, or else its best one at the present prices."""
        if not self.round(np.arange(len(self.rows.unit)), np.zeros_like(self.activity), on):
            raise SolverError("A unit has no feasible commitment within the edges of its slice.")

    def iterate(self, on: States | None = None) -> float | None:
        """Let the units answer, then move the prices. If all answered, return their objective.

        `on`, by row and hour, is the answer of another unit solver to `coming_price`.
        """
        balance = self.balance
        full = on is not None or self.iterations % FULL_EVERY == 0
        asked: Flags = self.open & (full | (self.iterations - self.last_move <= AWAKE))
        price = balance.port_price
        self.answered = self.coming_price
        self.last_price = price.copy()
        activity, moved = np.zeros_like(price), np.zeros_like(asked)
        objective = respond(
            self.rows,
            asked,
            self._forced(on),
            self.system.fleet,
            self.rules,
            self.answered,
            self.risk_weight,
            INERTIA * balance.scale,
            balance.merit,
            balance.ramping,
            self.scratch,
            activity,
            moved,
        )
        self.last_move[moved] = self.iterations
        self.activity = np.maximum(activity, MEMORY * self.activity)
        balance.sweep(SWEEPS, self.at_nodes(self.activity))
        if self.hedged and self.hedging:
            hedging = self.hedging
            hedging.update(self.rows, balance.price)
            hedging.sweep(balance.price, HEDGING_SWEEPS)
            balance.premium[hedging.zones] = hedging.premium
            self.risk_weight[hedging.units] = hedging.sellers.weight[: len(hedging.units)]
        self.iterations += 1
        return objective if full else None

    def fix_risk(self, price: Floats) -> None:
        """Freeze the units' view of risk at these prices, so that repair does not undo it."""
        rows, fleet, ramping, terms = (
            self.rows,
            self.system.fleet,
            self.balance.ramping,
            self.scratch.terms,
        )
        neutral = self.without_premium(price)
        self.hedged = False
        self.balance.premium[:] = 0.0
        if not (self.hedging and self.hedging.risk_averse):
            return
        self.balance.premium[:] = (price - neutral)[len(self.nodes.zone) :]
        for row in np.flatnonzero(rows.stop - rows.first > 1).tolist():
            price_hours(rows, row, fleet, price, self.risk_weight, ramping, terms)
            self.tilt[row] = terms[:2]
            price_hours(rows, row, fleet, neutral, self.neutral_weight, ramping, terms)
            self.tilt[row] -= terms[:2]

    def uncovered(self) -> Floats:
        """`Hedging.uncovered` for all zones."""
        uncovered = np.full((2, *self.balance.premium.shape), -np.inf)
        if self.hedging:
            uncovered[:, self.hedging.zones] = self.hedging.uncovered(self.rows)
        return uncovered

    def without_premium(self, price: Floats) -> Floats:
        by_node = price[: len(self.nodes.zone)]
        return np.concatenate([by_node, self.nodes.expectation(by_node)])

    def snapshot(self) -> Callable[[], None]:
        """A function that brings back the present commitments, schedules and prices."""
        balance = self.balance
        arrays = [
            *(self.rows.state, self.activity, self.last_price, self.last_move, self.open),
            *(balance.port_price, balance.supply, balance.links.flow),
            *(balance.hydro.schedule, balance.hydro.water_value, *balance.ramping),
            *(
                balance.merit.width,
                balance.merit.marginal,
                balance.merit.below,
                balance.merit.margin,
            ),
        ]
        copies = [array.copy() for array in arrays]

        def restore() -> None:
            for array, copy in zip(arrays, copies, strict=True):
                array[:] = copy

        return restore

    def at_nodes(self, by_port: Floats) -> Floats:
        count = len(self.nodes.zone)
        return by_port[:count] + by_port[count + self.nodes.zone]

    def imbalance(self, zone: int) -> tuple[Floats, Floats]:
        """Demand less supply of a zone: day-ahead by hour, and intraday by scenario and hour."""
        balance, nodes = self.balance, self.nodes.of_zone(zone)
        physical = (balance.left_to_merit_order() - balance.supply)[nodes]
        if self.hedged and self.hedging and self.system.zones.intraday[zone]:
            day_ahead = self.hedging.shortfall()[np.searchsorted(self.hedging.zones, zone)]
        else:
            # Without a premium, sellers are content with any sale, such as their expected output.
            day_ahead = (physical * self.nodes.weight[nodes, None]).sum(axis=0)
        return day_ahead, physical - day_ahead
