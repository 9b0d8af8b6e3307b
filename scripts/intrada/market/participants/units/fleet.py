"""The thermal units as a participant."""

from collections.abc import Sequence

import numpy as np

from intrada.errors import SolverError
from intrada.market.balances import RESERVES, Balances, Nodes, add_at, step_costs
from intrada.market.merit_order import MeritOrder, Offers, accepted
from intrada.market.participants.base import Participant, Sweep
from intrada.market.participants.units.columns import add_output_columns
from intrada.market.participants.units.commitments import (
    ON,
    START_COST,
    build_commitments,
)
from intrada.market.participants.units.convex import UP, is_convex
from intrada.market.participants.units.outputs import (
    build_outputs,
    fill_held,
    move_convex,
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
        self.threads, apart = threads, (rules["ramps_bind"] > 0) | is_convex(system)
        self.offers = Offers(np.where(apart, -1, fleet.zone), fleet.marginal_cost)
        self.outputs = build_outputs(system, nodes, apart)
        self.rows = rows = build_commitments(fleet, rules, nodes, self.outputs)
        # A copy is a unit at one node of its zone.
        self.unit, self.node = nodes.spread(fleet.zone)
        self.row = np.repeat(np.arange(len(rows.unit)), rows.stop - rows.first)
        self.apart = apart[self.unit]
        self.convex = np.flatnonzero(self.apart)[self.outputs.convex.copy]
        self.output = np.zeros((len(self.unit), hours))  # as last settled
        # A unit that loses nothing by staying on does so, or it would flicker between equal paths.
        costless = (fleet.no_load_cost <= 0) & (fleet.initial_hours >= 0) & ~apart
        costless &= ((fleet.low == 0) & (fleet.forced != FORCED_OFF)).all(axis=1)
        self.forced = np.where(costless[:, None], np.int8(FORCED_ON), fleet.forced)[rows.unit]
        self.weight = np.tile(system.zones.probability, (len(fleet.zone), 1))
        terms, path = np.zeros((2, 4, hours))
        self.scratch = Scratch(terms, path, np.zeros(hours, dtype=np.int8), workspace(hours))
        self.state = rows.state, self.output, *self.outputs[5:-2], *self.outputs.convex[-4:]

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
        view, moved = self._view(price, on), np.zeros(len(self.rows.unit), bool)
        value = respond(self.rows, asked, view, inertia, supply, self.scratch, (activity, moved))
        return value, moved, activity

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
        size_output_steps(self.outputs, sweep)
        if len(self.convex):
            fill_held(self.outputs)

    def move(self, sweep: Sweep) -> None:
        move_outputs(self.outputs, sweep.price.energy, sweep.supply.energy)
        if len(self.convex):
            move_convex(self.outputs, sweep.price, sweep.supply)

    def add_supply(self, supply: Balances) -> None:
        add_at(supply.energy, self.outputs.node, self.outputs.output)
        if len(self.convex):
            fill_held(self.outputs)
            for name, held in zip(RESERVES, self.outputs.convex.held, strict=True):
                if held.any():
                    add_at(getattr(supply, name), self.node[self.convex], held)

    def held(self, way: int) -> Floats:
        """Upward (0) or downward (1) reserve by copy."""
        held = np.zeros_like(self.output)
        held[self.convex] = self.outputs.convex.held[way]
        return held

    def reserve_share(self, name: str) -> Floats:
        """By node: how strongly commitments answer that reserve's price, against that of energy."""
        size, held = self.rows.size[self.row], np.zeros(len(self.row))
        held[self.convex] = self.outputs.convex.reserve_max[:, RESERVES.index(name)]
        squares, total = (
            np.bincount(self.node, part, len(self.nodes.zone)) for part in (held**2 / size, size)
        )
        return (squares / np.maximum(total, 1e-9))[:, None]

    def best_value(self, price: Balances) -> Floats:
        return unit_values(self.system, self.nodes, price, self.threads)

    def make_feasible(self, price: Balances) -> None:
        rows, on = self.rows, self.on
        floor, ceiling = np.empty((2, self.system.hours))
        for row in np.flatnonzero(rows.output_at >= 0):
            unit, at = rows.unit[row], rows.output_at[row]
            envelope(rows.rules[unit], rows.low[unit], rows.high[unit], on[row], floor, ceiling)
            for output in self.outputs.output[at : at + rows.stop[row] - rows.first[row]]:
                follow(rows.rules[unit], on[row], floor, ceiling, output.copy(), output)
        self._open_in_full(on[self.row[self.convex]] > 0)

    def _open_in_full(self, on: Flags) -> None:
        """A whole commitment opens all cost steps, and reserve need not ramp down before a stop."""
        convex, unit = self.outputs.convex, self.unit[self.convex]
        rules, most = self.rows.rules[unit], on * self.rows.high[unit]
        starts = ~np.column_stack([rules["initial_hours"] >= 0, on[:, :-1]])
        stops = ~np.pad(on[:, 1:], ((0, 0), (0, 1)), constant_values=True)
        for hours, limit in ((starts, "startup_limit"), (stops, "shutdown_limit")):
            most = np.where(hours, np.minimum(most, rules[limit][:, None]), most)
        holds = convex.reserve_max[:, UP] > 0
        self.outputs.most[convex.copy[holds]], convex.share[:] = most[holds], on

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
        cost = fixed[self.row] + np.einsum("ct,ct->c", rows.marginal_cost[self.unit], self.output)
        steps = step_costs(self.system.fleet, self.output[self.convex], self.unit[self.convex])
        cost[self.convex] += steps.sum(axis=1)
        return cost


def unit_values(system: System, nodes: Nodes, price: Balances, threads: int) -> Floats:
    """Each unit's term in (M13), by the exact unit solver."""
    neutral = system.fleet._replace(beta=np.zeros_like(system.fleet.beta))
    return fleet_optima(neutral, zone_prices(nodes, price), Tolerance(0.0, 0.0), threads)[1]


def zone_prices(nodes: Nodes, price: Balances) -> list[Prices]:
    """In the form that the unit solvers take."""
    prices = []
    for zone, ahead in enumerate(price.day_ahead):
        at = nodes.of_zone(zone)
        needs = nodes.reserve_up[at].any(), nodes.reserve_down[at].any()
        up, down = (
            paid if need else None for paid, need in zip(price.reserves_at(at), needs, strict=True)
        )
        prices.append(Prices(ahead, price.energy[at], nodes.weight[at], up, down))
    return prices
