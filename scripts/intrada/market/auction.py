"""The price step: clear every balance by preconditioned primal-dual sweeps, (M5) to (M8).

In a sweep, each participant takes a projected step at the current prices. Each price then moves
along its merit order to meet what is left (Chambolle and Pock, with steps sized per hour).
"""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.balances import RESERVES, Balances, Nodes, build_nodes
from intrada.market.merit_order import MeritOrder, build_merit_order, find_price
from intrada.market.participants import roster
from intrada.market.participants.base import Participant, Sweep
from intrada.market.programme import Redispatch, Scope
from intrada.system import Floats, System

Kind = TypeVar("Kind", bound=Participant)

# Share of the typical price that counts as a large change. It sets the ratio of primal to dual
# steps, and was chosen by trial on European weeks.
SCALE = 0.1
# Sweeps between two sizings of the steps. A sizing costs about as much as two sweeps.
SWEEPS_PER_SIZING = 10
# Share of a zone's size by which an imbalance moves its price by the scale if nothing else reacts.
# It only keeps the price step finite.
LEAST_SLOPE = 1e-3


class Auction:
    """The balances, their prices, and the participants that supply them."""

    def __init__(self, system: System, units: type[Participant]) -> None:
        self.system = system
        self.nodes = nodes = build_nodes(system)
        self.participants = [kind(system, nodes) for kind in (units, *roster.PARTICIPANTS)]
        self.price, self.scale, self.slope = nodes.zeros(), nodes.zeros(), nodes.zeros()
        self.price.energy[:] = self.price.day_ahead[:] = nodes.typical_price
        self.scale.energy[:] = self.scale.day_ahead[:] = SCALE * nodes.typical_price
        self.reserves = [name for name in RESERVES if len(getattr(nodes, name))]
        self.missing = nodes.zeros()  # reserve; negative where there is more than enough
        self.premium = nodes.zeros().day_ahead  # above the expected intraday price
        self.merit, self._first_offers = stack(nodes, self.participants)

    def __getitem__(self, kind: type[Kind]) -> Kind:
        return next(party for party in self.participants if isinstance(party, kind))

    def seat(self, units: Participant) -> None:
        """Go on with the thermal units in another form."""
        self.participants[0] = units
        self.merit, self._first_offers = stack(self.nodes, self.participants)

    def sweep(self, count: int, damping: Balances | None = None, spare: float = 0.0) -> None:
        """`damping`, in MW per €/MWh by node, holds prices near those that it began with.

        `spare` is the share by which the sweeps aim above the needs for reserve.
        """
        nodes, price = self.nodes, self.price
        damping, anchored = damping or nodes.zeros(), nodes.needs()
        for reserve in anchored[2:]:
            reserve *= 1.0 + spare
        for total, held, start in zip(anchored, damping, price, strict=True):
            total += held * start
        for done in range(count):
            if done % SWEEPS_PER_SIZING == 0:
                sweep = self._size_steps()
                need = Balances(*map(np.subtract, anchored, sweep.steady))
            for party in self.participants:
                party.move(sweep)
            _move_prices(nodes, self.merit, need.energy, damping.energy, sweep)
            for name in self.reserves:
                parts = need, damping, price, sweep.slope, sweep.supply
                own = tuple(getattr(part, name) for part in parts)
                _move_reserve_prices(own, self.system.penalties.missing_reserve)
            _day_ahead_prices(nodes, self.premium, price)

    def _size_steps(self) -> Sweep:
        nodes, slope = self.nodes, self.slope
        _day_ahead_prices(nodes, self.premium, self.price)
        _price_scale(nodes, self.price, self.scale)
        slope.energy[:] = LEAST_SLOPE * nodes.zone_size[nodes.zone, None] / self.scale.energy
        slope.day_ahead[:] = 0.0
        for name in self.reserves:
            getattr(slope, name)[:] = slope.energy
        sweep = Sweep(self.price, self.scale, slope, nodes.zeros(), nodes.zeros())
        for party in self.participants:
            party.size_steps(sweep)
        return sweep

    def supply(self) -> Balances:
        """From outside the merit order."""
        supply = self.nodes.zeros()
        for party in self.participants:
            party.add_supply(supply)
        return supply

    def left_to_merit_order(self) -> Floats:
        """Also sets `missing`."""
        supply = self.supply()
        for name in self.reserves:
            getattr(self.missing, name)[:] = getattr(self.nodes, name) - getattr(supply, name)
        return self.nodes.demand - supply.energy - supply.day_ahead[self.nodes.zone]

    def meet_exactly(self) -> Floats:
        """Let the merit order supply what is left. Returns the last MW's cost by node and hour."""
        left = self.left_to_merit_order()
        rigid, cost = np.zeros(left.shape[1]), np.empty_like(left)
        for node in range(len(left)):
            find_price(self.merit, node, left[node], rigid, cost[node])
        return cost

    def make_feasible(self) -> None:
        for party in self.participants:
            party.make_feasible(self.price)

    def programme(self, scope: Scope, uncovered: Floats | None = None) -> Redispatch:
        """The linear programme of all changes to the schedule that `scope` allows."""
        self.meet_exactly()
        programme = Redispatch(self.nodes, scope, self.price, self.scale, self.premium)
        programme.add_merit_order(self.merit)
        programme.add_reserves(self.missing, self.system.penalties)
        if uncovered is not None:
            programme.add_day_ahead_cover(uncovered, self.system.penalties)
        for party in self.participants:
            party.add_columns(programme)
        return programme

    def settle(self) -> float:
        """Meet every balance exactly, and return the expected cost."""
        self.meet_exactly()
        offers = zip(self.participants, self._first_offers, strict=True)
        cost = sum(party.settle(self.merit, first) for party, first in offers)
        missing = sum(
            self.nodes.weight @ part.clip(0.0).sum(axis=1) for part in self.missing[2:] if len(part)
        )
        return cost + self.system.penalties.missing_reserve * float(missing)

    def dual_value(self, price: Balances, units: float | None = None) -> float:
        """The Lagrangian (8) with everyone at their best, (M13).

        If the sum of the `units` is given, the value is for the history and may be an estimate.
        """
        nodes = self.nodes
        value = demand_value(nodes, price).sum() + (units or 0.0)
        premium, zones = price.day_ahead - nodes.expectation(price.energy), self.system.zones
        value += (premium * (zones.load - zones.feed_in)).sum()
        if units is None:
            return float(value + sum(party.best_value(price).sum() for party in self.participants))
        return float(value + sum(party.rough_value(price) for party in self.participants[1:]))

    def within_limits(self, price: Balances) -> Balances:
        """Beyond the penalties, unserved energy and surplus would meet any imbalance."""
        penalties = self.system.penalties
        return Balances(
            *(np.clip(part, -penalties.surplus, penalties.unserved) for part in price[:2]),
            *(np.clip(part, 0.0, penalties.missing_reserve) for part in price[2:]),
        )

    def without_premium(self, price: Balances) -> Balances:
        return price._replace(day_ahead=self.nodes.expectation(price.energy))


def demand_value(nodes: Nodes, price: Balances) -> Floats:
    """By zone, what its demand and its needs for reserve are expected to pay."""
    paid = price.energy * nodes.demand
    for need, reserve_price in zip((nodes.reserve_up, nodes.reserve_down), price[2:], strict=True):
        paid += need * reserve_price if len(need) else 0.0
    return nodes.expectation(paid).sum(axis=1)


def stack(nodes: Nodes, participants: Sequence[Participant]) -> tuple[MeritOrder, list[int]]:
    """The merit order of all their offers, and the number of each participant's first one."""
    merit = build_merit_order(nodes, [party.offers for party in participants if party.offers])
    counts = [len(party.offers.zone) if party.offers else 0 for party in participants]
    first_offers = (np.cumsum(counts) - counts).tolist()
    for party, first in zip(participants, first_offers, strict=True):
        party.enter(merit, first)
    return merit, first_offers


@vector_kernel
def _day_ahead_prices(nodes: Nodes, premium: Floats, price: Balances) -> None:
    energy, day_ahead = price.energy, price.day_ahead
    for zone in range(len(premium)):
        for t in range(premium.shape[1]):
            day_ahead[zone, t] = premium[zone, t]
        for node in range(nodes.first[zone], nodes.first[zone + 1]):
            weight = nodes.weight[node]
            for t in range(premium.shape[1]):
                day_ahead[zone, t] += weight * energy[node, t]


@vector_kernel
def _price_scale(nodes: Nodes, price: Balances, scale: Balances) -> None:
    """Larger where prices are extreme or differ between scenarios, since supply is steep there."""
    typical, hours = nodes.typical_price, nodes.demand.shape[1]
    for zone in range(len(nodes.zone_size)):
        mean, large = price.day_ahead[zone], scale.day_ahead[zone]
        for t in range(hours):
            large[t] = SCALE * (typical + 2.0 * max(abs(mean[t] - typical) - typical, 0.0))
        for node in range(nodes.first[zone], nodes.first[zone + 1]):
            for t in range(hours):
                large[t] += nodes.weight[node] * abs(price.energy[node, t] - mean[t])
        for node in range(nodes.first[zone], nodes.first[zone + 1]):
            for t in range(hours):
                scale.energy[node, t] = large[t]


@vector_kernel
def _move_prices(
    nodes: Nodes, merit: MeritOrder, demand: Floats, damping: Floats, sweep: Sweep
) -> None:
    """The proximal step of every price, (M7). It uses up `sweep.supply`."""
    price, slope, supply = sweep.price.energy, sweep.slope, sweep.supply
    count, hours = demand.shape
    need, total = np.empty(hours), np.empty(hours)
    for node in range(count):
        zone = nodes.zone[node]
        for t in range(hours):
            inertia = slope.energy[node, t] + slope.day_ahead[zone, t]
            total[t] = inertia + damping[node, t]
            left = demand[node, t] - supply.energy[node, t] - supply.day_ahead[zone, t]
            need[t] = left + inertia * price[node, t]
        find_price(merit, node, need, total, price[node])
    supply.energy[:] = 0.0
    supply.day_ahead[:] = 0.0


@vector_kernel
def _move_reserve_prices(balance: tuple[Floats, ...], penalty: float) -> None:
    """(M7) where the only offer is to leave the balance open at a penalty. It uses up `supply`."""
    need, damping, price, slope, supply = balance
    for node in range(len(need)):
        for t in range(need.shape[1]):
            total = need[node, t] - supply[node, t] + slope[node, t] * price[node, t]
            price[node, t] = min(max(total / (slope[node, t] + damping[node, t]), 0.0), penalty)
            supply[node, t] = 0.0
