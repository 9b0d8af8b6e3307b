"""The thermal units as a participant."""

from collections.abc import Sequence

import numpy as np

from intrada.errors import SolverError
from intrada.market.balances import Balances, Nodes, add_at
from intrada.market.merit_order import MeritOrder, Offers, accepted
from intrada.market.participants.base import Participant, Sweep
from intrada.market.participants.units.commitments import ON, START_COST, build_commitments
from intrada.market.participants.units.outputs import (
    add_output_columns,
    build_outputs,
    move_outputs,
    size_output_steps,
)
from intrada.market.participants.units.response import Scratch, View, respond, round_rows
from intrada.market.programme import Redispatch
from intrada.system import FORCED_OFF, FORCED_ON, Flags, Floats, Ints, States, System
from intrada.thermal.dp.fleet import fleet_optima
from intrada.thermal.dp.paths import workspace
from intrada.thermal.envelope import envelope, follow
from intrada.thermal.problem import Prices, Tolerance
from intrada.thermal.rules import path_rules


class ThermalUnits(Participant):
    """What the commitments allow is offered in the merit order, or kept in `outputs`."""

    def __init__(self, system: System, nodes: Nodes, threads: int = 1) -> None:
        super().__init__(system, nodes)
        fleet, hours, rules = system.fleet, system.hours, path_rules(system.fleet)
        self.threads, apart = threads, rules["ramps_bind"] > 0
        self.offers = Offers(np.where(apart, -1, fleet.zone), fleet.marginal_cost)
        self.outputs = build_outputs(fleet, nodes, apart)
        self.rows = rows = build_commitments(fleet, rules, nodes, self.outputs)
        # A copy is a unit at one node of its zone.
        self.unit, self.node = nodes.spread(fleet.zone)
        self.row, self.apart = (
            np.repeat(np.arange(len(rows.unit)), rows.stop - rows.first),
            apart[self.unit],
        )
        self.output = np.zeros((len(self.unit), hours))  # as last settled
        # A unit that loses nothing by staying on does so, or it would flicker between equal paths.
        costless = (fleet.no_load_cost <= 0) & (fleet.initial_hours >= 0) & ~apart
        costless &= ((fleet.low == 0) & (fleet.forced != FORCED_OFF)).all(axis=1)
        self.forced = np.where(costless[:, None], np.int8(FORCED_ON), fleet.forced)[rows.unit]
        self.weight = np.tile(system.zones.probability, (len(fleet.zone), 1))
        terms, path = np.zeros((2, 4, hours))
        self.scratch = Scratch(terms, path, np.zeros(hours, dtype=np.int8), workspace(hours))
        self.state = rows.state, self.output, *self.outputs

    @property
    def on(self) -> States:
        """The commitment by row and hour, once it is no longer fractional."""
        return np.rint(self.rows.state[:, ON]).astype(np.int8)

    def by_row(self, commitments: Sequence[States]) -> States:
        """From each unit's commitment by scenario and hour."""
        rows = self.rows
        scenario = rows.first - self.nodes.first[rows.zone]
        on = [commitments[unit][s] for unit, s in zip(rows.unit, scenario, strict=True)]
        return np.array(on, dtype=np.int8).reshape(-1, self.system.hours)

    def answer(
        self, asked: Ints, price: Balances, inertia: Balances, on: States | None = None
    ) -> tuple[float, Flags, Balances]:
        """Move these rows towards their best paths, or towards `on`. See `respond`."""
        activity, supply = self.nodes.zeros(), (self.merit, self.outputs)
        view = self._view(price, on)
        return *respond(self.rows, asked, view, inertia, supply, self.scratch, activity), activity

    def round(
        self,
        chosen: Ints,
        price: Balances,
        impact: Balances | None = None,
        on: States | None = None,
    ) -> bool:
        """Give these rows their best paths, or those in `on`. See `round_rows`."""
        view, supply, zeros = self._view(price, on), (self.merit, self.outputs), self.nodes.zeros
        return round_rows(self.rows, chosen, view, impact or zeros(), supply, self.scratch, zeros())

    def impose(self, price: Balances, on: States | None = None) -> None:
        if not self.round(np.arange(len(self.rows.unit)), price, on=on):
            raise SolverError("A unit has no feasible commitment within the edges of its slice.")

    def _view(self, price: Balances, on: States | None) -> View:
        forced = self.forced if on is None else np.where(on, FORCED_ON, FORCED_OFF).astype(np.int8)
        return View(price, self.weight, forced)

    def enter(self, merit: MeritOrder, first_offer: int) -> None:
        self.merit = merit  # its offers come first, so they have the units' numbers
        self.rows.state[:] = 0.0

    def size_steps(self, sweep: Sweep) -> None:
        price, scale, slope, _, steady = (values.energy for values in sweep)
        size_output_steps(self.outputs, price, scale, slope, steady)

    def move(self, sweep: Sweep) -> None:
        move_outputs(self.outputs, sweep.price.energy, sweep.supply.energy)

    def add_supply(self, supply: Balances) -> None:
        add_at(supply.energy, self.outputs.node, self.outputs.output)

    def best_value(self, price: Balances) -> Floats:
        neutral = self.system.fleet._replace(beta=np.zeros_like(self.system.fleet.beta))
        prices = zone_prices(self.nodes, price)
        return fleet_optima(neutral, prices, Tolerance(0.0, 0.0), self.threads)[1]

    def make_feasible(self, price: Balances) -> None:
        rows, on = self.rows, self.on
        floor, ceiling = np.empty((2, self.system.hours))
        for row in np.flatnonzero(rows.output_at >= 0):
            unit, at = rows.unit[row], rows.output_at[row]
            envelope(rows.rules[unit], rows.low[unit], rows.high[unit], on[row], floor, ceiling)
            for output in self.outputs.output[at : at + rows.stop[row] - rows.first[row]]:
                follow(rows.rules[unit], on[row], floor, ceiling, output.copy(), output)

    def add_columns(self, programme: Redispatch) -> None:
        add_output_columns(self.outputs, programme)

    def settle(self, merit: MeritOrder, first_offer: int) -> float:
        minimum = self.rows.low[self.rows.unit] * self.rows.state[:, ON]
        offered = ~self.apart
        extra = accepted(merit, self.unit[offered], self.node[offered])
        self.output[offered] = minimum[self.row[offered]] + extra
        self.output[self.apart] = self.outputs.output
        return float(self.costs() @ self.nodes.weight[self.node])

    def costs(self) -> Floats:
        """Of each copy's settled schedule."""
        rows = self.rows
        fixed = rows.rules["no_load_cost"][rows.unit] * rows.state[:, ON].sum(axis=1)
        fixed += rows.state[:, START_COST].sum(axis=1)
        return fixed[self.row] + np.einsum("ct,ct->c", rows.marginal_cost[self.unit], self.output)


def zone_prices(nodes: Nodes, price: Balances) -> list[Prices]:
    """In the form that the unit solvers take."""
    own = [nodes.of_zone(zone) for zone in range(len(price.day_ahead))]
    return [
        Prices(ahead, price.energy[at], nodes.weight[at])
        for ahead, at in zip(price.day_ahead, own, strict=True)
    ]
