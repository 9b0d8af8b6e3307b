"""What changing one unit's commitment costs the system, with flows and storages as they are."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.market.auction import stack
from intrada.market.balances import Balances, Nodes, add_at, step_costs
from intrada.market.iteration import Market
from intrada.market.merit_order import MeritOrder, change_offer, find_price
from intrada.market.participants.bids import Bidder, Bids
from intrada.market.participants.units.commitments import HEADROOM, ON, Commitments
from intrada.market.participants.units.outputs import Outputs
from intrada.system import Floats

# MW per €/MWh. Too little to matter, but between two steps it holds a price where it was.
GIVE = 1e-6


class Curves(NamedTuple):
    """Every node's merit order, with ramp-bound units at the range that their ramps leave them."""

    nodes: Nodes
    merit: MeritOrder
    floor: Floats  # (ramp-bound copy, hour): the lower end of that range
    give: Floats  # (hour,)
    need: Floats
    price: Balances
    uncovered: Floats  # see `RiskEquilibrium.uncovered`
    penalty: tuple[float, float]  # on day-ahead unserved energy and surplus


def straightened(market: Market) -> tuple[Commitments, Floats]:
    """The commitments with each cost curve as a line through its ends, and what that leaves out.

    The second is a cost by row and on-hour: the line's intercept, less what reserve earns.
    """
    fleet, rows, units = market.system.fleet, market.units.rows, market.units
    at_low, at_high = step_costs(fleet, fleet.low), step_costs(fleet, fleet.high)
    slope = (at_high - at_low) / np.maximum(fleet.high - fleet.low, 1e-9)
    left_out, node = (at_low - slope * fleet.low)[rows.unit], units.node[units.convex]
    for most, price in zip(units.outputs.convex.reserve_max.T, market.price[2:], strict=True):
        if len(price):
            row, weight = units.row[units.convex], market.nodes.weight[node]
            add_at(left_out, row, -(most * weight / rows.weight[row])[:, None] * price[node])
    return rows._replace(marginal_cost=fleet.marginal_cost + slope), left_out


def build_curves(market: Market, rows: Commitments) -> Curves:
    system, nodes, units, outputs = market.system, market.nodes, market.units, market.units.outputs
    least = (rows.low[rows.unit] * rows.state[:, ON])[units.row]
    most = least + rows.state[units.row, HEADROOM]
    least[units.apart], most[units.apart] = floor, _ = _ramp_window(outputs)
    offers = Bidder(system, nodes, Bids(system.fleet.zone, rows.marginal_cost, least, most))
    merit, _ = stack(nodes, [offers, *market.participants[1:]])
    need = market.left_to_merit_order() + GIVE * market.price.energy
    add_at(need, outputs.node, outputs.output)
    give, price, penalty = np.full(system.hours, GIVE), market.price.copy(), system.penalties[:2]
    uncovered, missing = market.uncovered(), market.missing.reserve_up
    if len(missing):
        # What a stopped unit made or held, others may have to take from their reserve.
        missing = np.where(nodes.reserve_up > 0, missing, -np.inf)
        uncovered[0] = np.maximum(uncovered[0], np.maximum.reduceat(missing, nodes.first[:-1]))
    curves = Curves(nodes, merit, floor, give, need, price, uncovered, penalty)
    for zone in range(len(nodes.zone_size)):
        settle_zone(curves, zone)
    return curves


def _ramp_window(outputs: Outputs) -> tuple[Floats, Floats]:
    output = outputs.output
    change = np.diff(output, axis=1, prepend=outputs.before[:, None])
    may_rise = np.maximum(outputs.rise - change, 0.0)
    may_fall = np.maximum(outputs.fall + change, 0.0)
    up, down = may_rise.copy(), may_fall.copy()
    up[:, :-1] = np.minimum(up[:, :-1], may_fall[:, 1:])
    down[:, :-1] = np.minimum(down[:, :-1], may_rise[:, 1:])
    return np.maximum(output - down, outputs.least), np.minimum(output + up, outputs.most)


@kernel
def settle_zone(curves: Curves, zone: int) -> None:
    nodes, energy, ahead = curves.nodes, curves.price.energy, curves.price.day_ahead[zone]
    ahead[:] = 0.0
    for node in range(nodes.first[zone], nodes.first[zone + 1]):
        find_price(curves.merit, node, curves.need[node], curves.give, energy[node])
        for t in range(len(ahead)):
            ahead[t] += nodes.weight[node] * energy[node, t]


@kernel
def _new_offer(
    least: float, width: float, low: float, on: float, headroom: float, was_on: float, had: float
) -> tuple[float, float]:
    """Minimum and width of an offer after a change. A ramp window moves with the headroom."""
    if on == 0.0 or was_on == 0.0:
        return low * on, headroom
    most = least + width + headroom - had if headroom > had else min(least + width, low + headroom)
    return min(least, most), most - min(least, most)


@kernel
def system_cost(rows: Commitments, row: int, new: Floats, curves: Curves, effect: Floats) -> None:
    """Fill what each hour would cost more in this new state, apart from no-load and start costs.

    It is the change at today's price, plus the area that the merit order passes to restore balance.
    """
    merit, unit, state = curves.merit, rows.unit[row], rows.state[row]
    cost, width, rank, marginal = merit.cost, merit.width, merit.rank, merit.marginal
    prices, supply, below, floor = curves.price.energy, merit.supply, merit.below, curves.floor
    low = rows.low[unit]
    for t in range(len(low)):
        effect[t] = 0.0
    for node in range(rows.first[row], rows.stop[row]):
        steps, weight = merit.steps[node], curves.nodes.weight[node] / rows.weight[row]
        cost_at, width_at = merit.cost_at[node], merit.width_at[node]
        bound, copy = rows.output_at[row] >= 0, rows.output_at[row] + node - rows.first[row]
        for t in range(len(low)):
            if new[ON, t] == state[ON, t] and new[HEADROOM, t] == state[HEADROOM, t]:
                continue
            costs, widths = cost_at + t * steps, width_at + t * steps
            own, k, price = rank[unit, t], marginal[node, t], prices[node, t]
            old_least = floor[copy, t] if bound else low[t] * state[ON, t]
            least, own_width = _new_offer(
                old_least,
                width[widths + own],
                low[t],
                new[ON, t],
                new[HEADROOM, t],
                state[ON, t],
                state[HEADROOM, t],
            )
            added = least - old_least + (own_width - width[widths + own] if own < k else 0.0)
            change = added * (cost[costs + own] - price)
            short = supply[node, t] - below[node, t] - added
            way, k, excess = (1, k, short) if short > 0.0 else (-1, k - 1, -short)
            while excess > 0.0 and 0 <= k < steps:
                change += way * (cost[costs + k] - price) * excess
                excess -= own_width if k == own else width[widths + k]
                price = cost[costs + k]
                k += way
            effect[t] += weight * change


@kernel
def change_offers(rows: Commitments, row: int, new: Floats, curves: Curves) -> None:
    merit, unit, state = curves.merit, rows.unit[row], rows.state[row]
    low = rows.low[unit]
    minimum, headroom = np.zeros(len(low)), np.zeros(len(low))
    for node in range(rows.first[row], rows.stop[row]):
        bound, copy = rows.output_at[row] >= 0, rows.output_at[row] + node - rows.first[row]
        for t in range(len(low)):
            old_least = curves.floor[copy, t] if bound else low[t] * state[ON, t]
            old_width = merit.width[
                merit.width_at[node] + t * merit.steps[node] + merit.rank[unit, t]
            ]
            least, width = _new_offer(
                old_least,
                old_width,
                low[t],
                new[ON, t],
                new[HEADROOM, t],
                state[ON, t],
                state[HEADROOM, t],
            )
            minimum[t], headroom[t] = least - old_least, width - old_width
        change_offer(merit, unit, node, node + 1, minimum, headroom)


@kernel
def cover_cost(rows: Commitments, row: int, t: int, switch: float, curves: Curves) -> float:
    """What starting (1) or stopping (-1) a unit adds to day-ahead unserved energy and surplus."""
    unit, zone = rows.unit[row], rows.zone[row]
    if rows.rules[unit].intraday_start:
        return 0.0
    short, long = curves.uncovered[0, zone, t], curves.uncovered[1, zone, t]
    cost = curves.penalty[0] * (max(short - switch * rows.high[unit, t], 0.0) - max(short, 0.0))
    return cost + curves.penalty[1] * (max(long + switch * rows.low[unit, t], 0.0) - max(long, 0.0))
