"""Supply curves per node and hour, kept sorted and updated in place as commitments change.

The order of the offers is the same at all nodes of a zone; their quantities can differ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intrada.compiled import kernel, vector_kernel
from intrada.market.balances import Nodes
from intrada.system import Flags, Floats, Ints

AT_LIMIT = 1e-6  # MW; ten times the feasibility tolerance of HiGHS
COST, WIDTH, COST_BEFORE = range(3)


class Offers(NamedTuple):
    zone: Ints  # an offer with zone -1 stays out
    cost: Floats  # (offer, hour)
    precedence: int = 0


class MeritOrder(NamedTuple):
    steps: Ints  # (node,)
    cost_at: Ints  # step k of hour t costs cost[cost_at[node] + t * steps[node] + k]
    width_at: Ints  # likewise for width
    cost: Floats
    width: Floats
    rank: NDArray[np.int32]  # (offer, hour): the offer's step
    marginal: Ints  # (node, hour): the first step that is not fully used
    below: Floats  # (node, hour): the offers' minimums, and all steps before the marginal one
    margin: Floats  # (COST to COST_BEFORE, node, hour): of the marginal step, close at hand
    supply: Floats  # (node, hour): at the last price


def build_merit_order(nodes: Nodes, offers: Sequence[Offers]) -> MeritOrder:
    """The offers are numbered in this order, and start without a quantity."""
    offer_zone, offer_cost = (np.concatenate([o[part] for o in offers]) for part in (0, 1))
    nudge = np.concatenate([np.full(len(o.zone), 1e-9 * o.precedence) for o in offers])
    rank, costs = np.zeros(offer_cost.shape, dtype=np.int32), []
    for zone in range(len(nodes.zone_size)):
        own = np.flatnonzero(offer_zone == zone)
        cost = offer_cost[own].T
        order = np.argsort(cost + nudge[own], axis=1, kind="stable")
        place = np.empty_like(order)
        np.put_along_axis(place, order, np.arange(len(own)), axis=1)
        rank[own] = place.T
        costs.append(np.take_along_axis(cost, order, axis=1).ravel())
    sizes, shape = np.array([len(cost) for cost in costs]), nodes.demand.shape
    return MeritOrder(
        steps=sizes[nodes.zone] // shape[1],
        cost_at=(np.cumsum(sizes) - sizes)[nodes.zone],
        width_at=np.cumsum(sizes[nodes.zone]) - sizes[nodes.zone],
        cost=np.concatenate(costs),
        width=np.zeros(sizes[nodes.zone].sum()),
        rank=rank,
        marginal=np.zeros(shape, dtype=np.int64),
        below=np.zeros(shape),
        margin=np.full((3, *shape), -1e20),  # matches no price, so the first search is made
        supply=np.zeros(shape),
    )


@kernel
def change_offer(
    merit: MeritOrder, offer: int, first: int, stop: int, minimum: Floats, headroom: Floats
) -> None:
    """Add hourly changes of minimum output and headroom to an offer at the nodes first to stop."""
    width, marginal, below, margin = merit.width, merit.marginal, merit.below, merit.margin
    rank, width_at, steps = merit.rank, merit.width_at, merit.steps[first]
    for t in range(len(minimum)):
        if minimum[t] != 0.0 or headroom[t] != 0.0:
            step = rank[offer, t]
            for node in range(first, stop):
                width[width_at[node] + t * steps + step] += headroom[t]
                below[node, t] += minimum[t] + (headroom[t] if step < marginal[node, t] else 0.0)
                if step == marginal[node, t]:
                    margin[WIDTH, node, t] += headroom[t]


@kernel
def fill_offers(merit: MeritOrder, offer: Ints, node: Ints, least: Floats, most: Floats) -> None:
    """Set each offer's range at its node, in a merit order that has not yet been searched."""
    width, below, rank = merit.width, merit.below, merit.rank
    for copy in range(len(node)):
        at, steps = merit.width_at[node[copy]], merit.steps[node[copy]]
        for t in range(least.shape[1]):
            width[at + t * steps + rank[offer[copy], t]] = most[copy, t] - least[copy, t]
            below[node[copy], t] += least[copy, t]


@kernel
def accepted(merit: MeritOrder, offer: Ints, node: Ints) -> Floats:
    """What each offer supplies at its node beyond its minimum."""
    width, rank, marginal = merit.width, merit.rank, merit.marginal
    used = np.zeros((len(node), rank.shape[1]))
    for copy in range(len(node)):
        here = node[copy]
        for t in range(used.shape[1]):
            step = rank[offer[copy], t]
            if step <= marginal[here, t]:
                used[copy, t] = width[merit.width_at[here] + t * merit.steps[here] + step]
            if step == marginal[here, t]:
                used[copy, t] = min(merit.supply[here, t] - merit.below[here, t], used[copy, t])
    return used


@vector_kernel
def find_price(merit: MeritOrder, node: int, need: Floats, slope: Floats, price: Floats) -> None:
    """Find each hour's price at which supply + slope × price = need, (M7)."""
    cost, width, marginal, below = merit.cost, merit.width, merit.marginal, merit.below
    steps, cost_at, width_at = merit.steps[node], merit.cost_at[node], merit.width_at[node]
    margin, supply = merit.margin, merit.supply
    for t in range(len(need)):
        rest = need[t] - below[node, t]
        if (rest - slope[t] * margin[COST, node, t] > margin[WIDTH, node, t]) | (
            rest < slope[t] * margin[COST_BEFORE, node, t]
        ):
            costs, widths = cost_at + t * steps, width_at + t * steps
            k, used = marginal[node, t], below[node, t]
            while k < steps - 1 and need[t] - used - slope[t] * cost[costs + k] > width[widths + k]:
                used += width[widths + k]
                k += 1
            while k > 0 and need[t] - used < slope[t] * cost[costs + k - 1]:
                k -= 1
                used -= width[widths + k]
            marginal[node, t], below[node, t] = k, used
            margin[COST, node, t], margin[WIDTH, node, t] = cost[costs + k], width[widths + k]
            margin[COST_BEFORE, node, t] = cost[costs + max(k - 1, 0)]
    for t in range(len(need)):
        rest = need[t] - below[node, t]
        price[t] = min(
            margin[COST, node, t], max(rest / (slope[t] + 1e-30), margin[COST_BEFORE, node, t])
        )
        supply[node, t] = below[node, t] + max(rest - slope[t] * margin[COST, node, t], 0.0)


@kernel
def steps_near_margin(
    merit: MeritOrder, free: Flags, depth: int
) -> tuple[Ints, Floats, Floats, Floats]:
    """Balance row, cost, and room to fall and to rise. Steps of equal cost are merged."""
    count, hours = free.shape
    most = hours * np.minimum(2 * depth + 1, merit.steps + 1).sum()
    row, cost = np.empty(most, dtype=np.int64), np.empty(most)
    lower, upper = np.zeros(most), np.zeros(most)
    found = 0
    for node in range(count):
        steps = merit.steps[node]
        for t in range(hours):
            if not free[node, t]:
                continue
            costs, widths = merit.cost_at[node] + t * steps, merit.width_at[node] + t * steps
            marginal, centre = merit.marginal[node, t], found
            used = max(merit.supply[node, t] - merit.below[node, t], 0.0)
            row[centre], cost[centre] = node * hours + t, merit.cost[costs + marginal]
            lower[centre], upper[centre] = -used, max(merit.width[widths + marginal] - used, 0.0)
            found += 1
            for way in (-1, 1):
                k, last, taken = marginal + way, centre, 0
                while 0 <= k < steps:
                    width = merit.width[widths + k]
                    if width > AT_LIMIT:
                        if merit.cost[costs + k] != cost[last]:
                            if taken == depth:
                                break
                            last, found, taken = found, found + 1, taken + 1
                            row[last], cost[last] = row[centre], merit.cost[costs + k]
                        if way < 0:
                            lower[last] -= width
                        else:
                            upper[last] += width
                    k += way
    return row[:found], cost[:found], lower[:found], upper[:found]
