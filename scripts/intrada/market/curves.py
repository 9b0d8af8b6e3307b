"""What changing one unit's commitment costs the system, with flows and storages as they are."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.market.commitments import HEADROOM, ON, Commitments
from intrada.market.merit_order import MeritOrder, build_merit_order, change_offer, settle
from intrada.market.nodes import Nodes, add_rows
from intrada.market.ramping import Ramping
from intrada.market.state import Market
from intrada.system import SURPLUS_COST, UNSERVED_COST, Floats

GIVE = 1e-6  # MW per €/MWh; between two steps, a price stays near that of the sweeps


class Curves(NamedTuple):
    """Every node's merit order, with ramp-bound units at the range that their ramps leave them."""

    merit: MeritOrder
    floor: Floats  # (ramp-bound copy, hour): the lower end of that range
    give: Floats  # (hour,)
    need: Floats
    supply: Floats
    price: Floats  # by port
    uncovered: Floats  # see `Hedging.uncovered`


def build_curves(market: Market) -> Curves:
    balance, nodes, fleet = market.balance, market.nodes, market.system.fleet
    merit = build_merit_order(nodes, market.system.zones, fleet.zone, fleet.marginal_cost)
    floor, ceiling = _ramp_window(balance.ramping)
    need = balance.left_to_merit_order() + GIVE * balance.price
    add_rows(need, balance.ramping.node, balance.ramping.output)
    give, price = np.full(market.system.hours, GIVE), balance.port_price.copy()
    curves = Curves(merit, floor, give, need, np.zeros_like(need), price, market.uncovered())
    _offer_all(market.rows, fleet.low, ceiling - floor, curves)
    for zone in range(len(nodes.first) - 1):
        settle_zone(curves, nodes, zone)
    return curves


def _ramp_window(ramping: Ramping) -> tuple[Floats, Floats]:
    output = ramping.output
    change = np.diff(output, axis=1, prepend=ramping.before[:, None])
    may_rise = np.maximum(ramping.rise - change, 0.0)
    may_fall = np.maximum(ramping.fall + change, 0.0)
    up, down = may_rise.copy(), may_fall.copy()
    up[:, :-1] = np.minimum(up[:, :-1], may_fall[:, 1:])
    down[:, :-1] = np.minimum(down[:, :-1], may_rise[:, 1:])
    return np.maximum(output - down, ramping.least), np.minimum(output + up, ramping.most)


@kernel
def _offer_all(rows: Commitments, low: Floats, ramp_room: Floats, curves: Curves) -> None:
    minimum = np.empty(low.shape[1])
    for row in range(len(rows.unit)):
        unit, first, stop = rows.unit[row], rows.first[row], rows.stop[row]
        if rows.ramping_at[row] < 0:
            for t in range(len(minimum)):
                minimum[t] = low[unit, t] * rows.state[row, ON, t]
            change_offer(curves.merit, unit, first, stop, minimum, rows.state[row, HEADROOM])
        else:
            for node in range(first, stop):
                copy = rows.ramping_at[row] + node - first
                change_offer(
                    curves.merit, unit, node, node + 1, curves.floor[copy], ramp_room[copy]
                )


@kernel
def settle_zone(curves: Curves, nodes: Nodes, zone: int) -> None:
    price, port = curves.price, len(nodes.zone) + zone
    for t in range(price.shape[1]):
        price[port, t] = 0.0
    for node in range(nodes.first[zone], nodes.first[zone + 1]):
        settle(curves.merit, node, curves.need[node], curves.give, price[node], curves.supply[node])
        for t in range(price.shape[1]):
            price[port, t] += nodes.weight[node] * price[node, t]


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
def system_cost(
    rows: Commitments,
    row: int,
    new: Floats,
    low: Floats,
    nodes: Nodes,
    curves: Curves,
    effect: Floats,
) -> None:
    """Fill what each hour would cost more in this new state, apart from no-load and start costs.

    It is the change at today's price, plus the area that the merit order passes to restore balance.
    """
    merit, unit, state = curves.merit, rows.unit[row], rows.state[row]
    cost, width, rank, marginal, below = (
        merit.cost,
        merit.width,
        merit.rank,
        merit.marginal,
        merit.below,
    )
    prices, supply, floor = curves.price, curves.supply, curves.floor
    for t in range(len(low)):
        effect[t] = 0.0
    for node in range(rows.first[row], rows.stop[row]):
        steps, weight = merit.steps[node], nodes.weight[node] / rows.weight[row]
        cost_at, width_at = merit.cost_at[node], merit.width_at[node]
        bound, copy = rows.ramping_at[row] >= 0, rows.ramping_at[row] + node - rows.first[row]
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
def change_offers(rows: Commitments, row: int, new: Floats, low: Floats, curves: Curves) -> None:
    merit, unit, state = curves.merit, rows.unit[row], rows.state[row]
    minimum, headroom = np.zeros(len(low)), np.zeros(len(low))
    for node in range(rows.first[row], rows.stop[row]):
        bound, copy = rows.ramping_at[row] >= 0, rows.ramping_at[row] + node - rows.first[row]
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
def cover_cost(
    uncovered: Floats, zone: int, t: int, switch: float, low: float, high: float
) -> float:
    """What starting (1) or stopping (-1) a unit adds to day-ahead unserved energy and surplus."""
    short, long = uncovered[0, zone, t], uncovered[1, zone, t]
    cost = UNSERVED_COST * (max(short - switch * high, 0.0) - max(short, 0.0))
    return cost + SURPLUS_COST * (max(long + switch * low, 0.0) - max(long, 0.0))
