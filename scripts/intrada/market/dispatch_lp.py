"""The economic dispatch as a linear programme in the changes to a feasible schedule.

Sweeps bring the schedule close to the optimum. Whatever is then at a limit with a clear reduced
cost stays there, and only the merit-order steps next to the margin enter, which keeps it small.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.market.balance import Balance
from intrada.market.changes import AT_LIMIT, Changes
from intrada.market.hydro import LEVEL, PUMP, SPILL, TURBINE
from intrada.market.merit_order import MeritOrder
from intrada.system import SURPLUS_COST, UNSERVED_COST, Flags, Floats, Ints

SPREAD = 0.5  # of the price scale; what a day-ahead flow pays for upsetting an intraday zone


class Scope(NamedTuple):
    """What may change."""

    nodes: Flags  # (node, hour)
    day_ahead: Flags  # (hour,): flows that hold in all scenarios
    depth: int  # steps on each side of the margin
    clear_margin: float  # a reduced cost is clear above this share of the price scale


def optimise(balance: Balance, uncovered: Floats, scope: Scope) -> None:
    """Change flows, storages and ramp-bound outputs for the better.

    The merit order must have been settled to meet the schedule exactly.
    """
    changes, nodes = Changes(), balance.nodes
    balances = changes.add_rows(*np.zeros((2, *nodes.demand.shape)))
    row, cost, lower, upper = _steps_near_margin(
        balance.merit, balance.supply, scope.nodes, scope.depth
    )
    cost *= nodes.weight[row // nodes.demand.shape[1]]
    changes.add_entries(row, changes.add_columns(np.zeros(len(row)), lower, upper, cost), 1.0)
    clear = scope.clear_margin * balance.scale
    flow = _add_flows(changes, balance, balances, clear, scope)
    _add_day_ahead_cover(changes, balance, flow, uncovered)
    _add_storages(changes, balance, balances, clear, scope.nodes)
    _add_ramp_bound_units(changes, balance, balances, clear, scope.nodes)
    changes.apply()


def _add_flows(
    changes: Changes, balance: Balance, balances: Ints, clear: Floats, scope: Scope
) -> Ints:
    """A zone that may not change takes day-ahead flows at its price, and pays a spread."""
    links, nodes, price = balance.links, balance.nodes, balance.port_price
    count = len(nodes.zone)
    free = np.vstack([scope.nodes, np.broadcast_to(scope.day_ahead, balance.premium.shape)])
    pull = (price[links.sink] - price[links.source]) / np.maximum(
        clear[links.sink], clear[links.source]
    )
    flow = changes.add_columns(
        links.flow, links.low, links.high, balance.toll(), free[links.source], pull
    )

    takes_price = scope.day_ahead & ~scope.nodes[nodes.first[:-1]]
    outside = changes.add_rows(*np.zeros((2, *takes_price.shape)))
    for sign in (1.0, -1.0):
        cost = sign * (price[count:] - balance.premium) + SPREAD * balance.scale[count:]
        trade = changes.add_columns(np.zeros(outside.shape), 0.0, np.inf, cost, takes_price)
        changes.add_entries(outside, trade, sign)

    for port, sign in ((links.sink, 1.0), (links.source, -1.0)):
        direct = port < count
        changes.add_entries(balances[port[direct]], flow[direct], sign)
        zone, ahead = port[~direct] - count, flow[~direct]
        changes.add_entries(outside[zone], np.where(takes_price[zone], ahead, -1), sign)
        link, node = nodes.spread(zone)
        changes.add_entries(balances[node], np.where(scope.nodes[node], ahead[link], -1), sign)
    return flow


def _add_day_ahead_cover(changes: Changes, balance: Balance, flow: Ints, uncovered: Floats) -> None:
    """Day-ahead flows must leave an intraday zone a demand that its committed plants can sell."""
    links, penalties = balance.links, ((UNSERVED_COST, 1.0), (SURPLUS_COST, -1.0))
    for zone in np.flatnonzero(balance.system.zones.intraday):
        cover = changes.add_rows(uncovered[0, zone], -uncovered[1, zone])
        for port, sign in ((links.sink, 1.0), (links.source, -1.0)):
            changes.add_entries(cover, flow[port == len(balance.nodes.zone) + zone], sign)
        for gap, (cost, sign) in zip(uncovered[:, zone], penalties, strict=True):
            left_open = changes.add_columns(np.zeros(len(gap)), 0.0, np.inf, cost, gap > 0.0)
            changes.add_entries(cover, left_open, sign)


def _add_storages(
    changes: Changes, balance: Balance, balances: Ints, clear: Floats, free: Flags
) -> None:
    hydro, storages = balance.hydro, balance.system.storages
    k, schedule = hydro.storage[:, None], hydro.schedule
    clear, free = clear[hydro.node], free[hydro.node]
    price, value = balance.price[hydro.node], hydro.water_value[:, :-1]
    drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
    levels = changes.add_rows(*np.zeros((2, *value.shape)))
    for part, most, pull, sold, water in (
        (TURBINE, storages.turbine_max[k], price - value * drawn, 1.0, drawn),
        (PUMP, storages.pump_max[k], value * stored - price, -1.0, -stored),
    ):
        column = changes.add_columns(schedule[:, part], 0.0, most, 0.0, free, pull / clear)
        changes.add_entries(balances[hydro.node], column, sold)
        changes.add_entries(levels, column, water)
    spill = changes.add_columns(schedule[:, SPILL], 0.0, np.inf, 0.0, free, -value / clear)
    changes.add_entries(levels, spill, 1.0)
    pull, moves = np.diff(value, axis=1) / clear[:, 1:], free.any(axis=1, keepdims=True)
    level = changes.add_columns(
        schedule[:, LEVEL, :-1], 0.0, storages.energy_max[k], 0.0, moves, pull
    )
    changes.add_entries(levels[:, :-1], level, 1.0)
    changes.add_entries(levels[:, 1:], level, -1.0)


def _add_ramp_bound_units(
    changes: Changes, balance: Balance, balances: Ints, clear: Floats, free: Flags
) -> None:
    ramping = balance.ramping
    node = ramping.node
    pull = (balance.price[node] - ramping.cost + np.diff(ramping.multiplier, axis=1)) / clear[node]
    cost = ramping.cost * balance.nodes.weight[node, None]
    output = changes.add_columns(
        ramping.output, ramping.least, ramping.most, cost, free[node], pull
    )
    changes.add_entries(balances[node], output, 1.0)
    change = np.diff(ramping.output, axis=1, prepend=ramping.before[:, None])
    earlier = np.pad(output[:, :-1], ((0, 0), (1, 0)), constant_values=-1)
    moves = (output >= 0) | (earlier >= 0)
    down, up = np.minimum(-ramping.fall - change, 0.0), np.maximum(ramping.rise - change, 0.0)
    ramps = changes.add_rows(down[moves], up[moves])
    changes.add_entries(ramps, output[moves], 1.0)
    changes.add_entries(ramps, earlier[moves], -1.0)


@kernel
def _steps_near_margin(
    merit: MeritOrder, supply: Floats, free: Flags, depth: int
) -> tuple[Ints, Floats, Floats, Floats]:
    """Balance row, cost, and room to fall and to rise. Steps of equal cost are merged."""
    count, hours = supply.shape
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
            used = max(supply[node, t] - merit.below[node, t], 0.0)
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
