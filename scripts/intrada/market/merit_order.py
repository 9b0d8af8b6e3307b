"""Supply curves per node and hour, kept sorted and updated in place as commitments change.

The steps are the units' output above their minimum, feed-in, surplus and unserved energy. The order
is the same at all nodes of a zone; the widths differ where units start intraday.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intrada.compiled import kernel, vector_kernel
from intrada.market.nodes import Nodes
from intrada.system import SURPLUS_COST, UNSERVED_COST, Floats, Ints, Zones

UNLIMITED = 1e7  # MW; the width of the surplus and unserved steps
COST, WIDTH, COST_BEFORE = range(3)


class MeritOrder(NamedTuple):
    steps: Ints  # (node,)
    cost_at: Ints  # step k of hour t costs cost[cost_at[node] + t * steps[node] + k]
    width_at: Ints  # likewise for width
    cost: Floats
    width: Floats
    rank: NDArray[np.int32]  # (offer, hour): the offer's step
    marginal: Ints  # (node, hour): the first step that is not fully used
    below: Floats  # (node, hour): minimum outputs, and all steps before the marginal one
    margin: Floats  # (COST to COST_BEFORE, node, hour): of the marginal step, close at hand


def build_merit_order(
    nodes: Nodes, zones: Zones, offer_zone: Ints, offer_cost: Floats
) -> MeritOrder:
    """Every offer starts without width. An offer with zone -1 stays out."""
    hours = zones.load.shape[1]
    rank = np.zeros(offer_cost.shape, dtype=np.int32)
    costs, widths = [], []
    for zone, feed_in in enumerate(zones.feed_in):
        offers = np.flatnonzero(offer_zone == zone)
        fixed = np.concatenate([[-SURPLUS_COST], -zones.curtailment_cost[zone], [UNSERVED_COST]])
        cost = np.hstack([np.tile(fixed, (hours, 1)), offer_cost[offers].T])
        width = np.zeros_like(cost)
        width[:, [0, len(fixed) - 1]] = UNLIMITED
        width[:, 1 : len(fixed) - 1] = (feed_in * zones.curtailment_share[zone]).T
        order = np.argsort(cost, axis=1, kind="stable")
        place = np.empty_like(order)
        np.put_along_axis(place, order, np.arange(order.shape[1]), axis=1)
        rank[offers] = place[:, len(fixed) :].T
        costs.append(np.take_along_axis(cost, order, axis=1).ravel())
        widths.append(np.take_along_axis(width, order, axis=1).ravel())
    sizes = np.array([len(cost) for cost in costs])
    return MeritOrder(
        steps=sizes[nodes.zone] // hours,
        cost_at=(np.cumsum(sizes) - sizes)[nodes.zone],
        width_at=np.cumsum(sizes[nodes.zone]) - sizes[nodes.zone],
        cost=np.concatenate(costs),
        width=np.concatenate([widths[zone] for zone in nodes.zone]),
        rank=rank,
        marginal=np.zeros(nodes.demand.shape, dtype=np.int64),
        below=np.full(nodes.demand.shape, -UNLIMITED),
        margin=np.full((3, *nodes.demand.shape), -UNLIMITED),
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


@vector_kernel
def settle(
    merit: MeritOrder, node: int, need: Floats, slope: Floats, price: Floats, supply: Floats
) -> None:
    """Find each hour's price at which supply + slope × price = need."""
    cost, width, marginal, below = merit.cost, merit.width, merit.marginal, merit.below
    steps, cost_at, width_at = merit.steps[node], merit.cost_at[node], merit.width_at[node]
    margin = merit.margin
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
        supply[t] = below[node, t] + max(rest - slope[t] * margin[COST, node, t], 0.0)
