"""Participants that are nothing but bids: feed-in, and the penalties that bound all prices."""

from typing import NamedTuple

import numpy as np

from intrada.market.balances import Balances, Nodes, add_at
from intrada.market.merit_order import AT_LIMIT, MeritOrder, Offers, accepted, fill_offers
from intrada.market.participants.base import Participant
from intrada.system import Floats, Ints, System

UNLIMITED = 1e7  # MW of surplus and of unserved energy; more than any zone, yet exact to 1e-8 MW
ROWS_AT_ONCE = 256  # in the bound, which takes a whole year of all scenarios


class Bids(NamedTuple):
    """Each bid supplies anything from `least` to `most` MW at its cost. Demand is negative."""

    zone: Ints
    cost: Floats | float  # €/MWh, by bid and hour
    least: Floats | float  # by bid at each node of its zone, as in `Nodes.spread`, and hour
    most: Floats | float


class Bidder(Participant):
    """Its price step, bound and dispatch all follow from `bids`."""

    precedence = 0  # among offers of equal cost, the lowest is taken first

    def __init__(self, system: System, nodes: Nodes, bids: Bids | None = None) -> None:
        super().__init__(system, nodes)
        zone, cost, least, most = bids or self.bids()
        self.bid, self.node = nodes.spread(zone)
        self.offers = Offers(zone, np.full((len(zone), system.hours), cost, float), self.precedence)
        shape = (len(self.node), system.hours)
        # A year's bids take half a gigabyte, so those that have their shape are not copied.
        self.least, self.most = (
            np.ascontiguousarray(limit, float)
            if np.shape(limit) == shape
            else np.full(shape, limit, float)
            for limit in (least, most)
        )
        self.quantity = np.zeros(shape)
        self.state = (self.quantity,)

    def bids(self) -> Bids:
        raise NotImplementedError

    def enter(self, merit: MeritOrder, first_offer: int) -> None:
        fill_offers(merit, first_offer + self.bid, self.node, self.least, self.most)

    def best_value(self, price: Balances) -> Floats:
        assert self.offers
        value = np.zeros(len(self.node))
        for first in range(0, len(value), ROWS_AT_ONCE):
            rows = slice(first, first + ROWS_AT_ONCE)
            loss = self.offers.cost[self.bid[rows]] - price.energy[self.node[rows]]
            value[rows] = np.minimum(loss * self.least[rows], loss * self.most[rows]).sum(axis=1)
        zone, zones = self.nodes.zone[self.node], len(self.nodes.zone_size)
        return np.bincount(zone, value * self.nodes.weight[self.node], zones).astype(float)

    def settle(self, merit: MeritOrder, first_offer: int) -> float:
        assert self.offers
        quantity = self.least + accepted(merit, first_offer + self.bid, self.node)
        self.quantity[:] = np.where(np.abs(quantity) > 10 * AT_LIMIT, quantity, 0.0)
        cost = (self.offers.cost[self.bid] * self.quantity).sum(axis=1)
        return float(cost @ self.nodes.weight[self.node])

    def by_node(self) -> Floats:
        """MW supplied, or withdrawn."""
        total = np.zeros_like(self.nodes.demand)
        add_at(total, self.node, np.abs(self.quantity))
        return total


class Curtailment(Bidder):
    """Feed-in counts in the demand. Each of its steps withdraws below its own negative bid."""

    precedence = -1

    def bids(self) -> Bids:
        zones = self.system.zones
        zone, step = np.nonzero(np.ones(zones.curtailment_cost.shape))
        bid, node = self.nodes.spread(zone)
        feed_in = zones.feed_in[self.nodes.zone]
        feed_in[zones.intraday[self.nodes.zone]] += zones.feed_in_error.reshape(
            -1, feed_in.shape[1]
        )
        least = (-np.maximum(feed_in, 0.0))[node]
        for own, share in enumerate(zones.curtailment_share[zone, step]):
            least[bid == own] *= share
        return Bids(zone, -zones.curtailment_cost[zone, step, None], least, 0.0)


class Surplus(Bidder):
    precedence = -2

    def bids(self) -> Bids:
        zones = np.arange(len(self.nodes.zone_size))
        return Bids(zones, -self.system.penalties.surplus, -UNLIMITED, 0.0)


class Unserved(Bidder):
    precedence = 1

    def bids(self) -> Bids:
        zones = np.arange(len(self.nodes.zone_size))
        return Bids(zones, self.system.penalties.unserved, 0.0, UNLIMITED)
