"""Prices without unit commitment, cheap enough for a whole year.

Every unit offers its capacity at its average cost at full load. This gives the storages' dynamic
programme its prices, and each slice its starting point.
"""

import numpy as np

from intrada.market.balance import Balance, build_balance
from intrada.market.merit_order import build_merit_order, change_offer
from intrada.market.nodes import build_nodes
from intrada.system import FORCED_OFF, FORCED_ON, Fleet, Floats, Ints, System

BLOCKS_PER_ZONE = 48
SEASONAL_SWEEPS = 400


def merit_order_balance(system: System, sweeps: int) -> Balance:
    nodes = build_nodes(system.zones)
    zone, cost, minimum, headroom = _blocks(system.fleet, system.hours)
    merit = build_merit_order(nodes, system.zones, zone, cost)
    for block, (first, stop) in enumerate(
        zip(nodes.first[zone], nodes.first[zone + 1], strict=True)
    ):
        change_offer(merit, block, first, stop, minimum[block], headroom[block])
    balance = build_balance(system, nodes, merit)
    balance.sweep(sweeps)
    return balance


def seasonal_prices(system: System) -> Floats:
    """Expected prices by zone and hour."""
    balance = merit_order_balance(system, SEASONAL_SWEEPS)
    return balance.nodes.expectation(balance.price)


def _blocks(fleet: Fleet, hours: int) -> tuple[Ints, Floats, Floats, Floats]:
    """Units of similar cost merged into blocks: zone, cost, minimum output and headroom."""
    mean_cost = fleet.marginal_cost.mean(axis=1)
    mean_cost += fleet.no_load_cost / np.maximum(fleet.high.mean(axis=1), 1e-6)
    groups = []
    for zone in np.unique(fleet.zone):
        units = np.flatnonzero(fleet.zone == zone)
        units = units[np.argsort(mean_cost[units], kind="stable")]
        widest_gaps = np.argsort(-np.diff(mean_cost[units]), kind="stable")[: BLOCKS_PER_ZONE - 1]
        groups += np.split(units, np.sort(widest_gaps) + 1)
    cost, minimum, headroom = np.zeros((3, len(groups), hours))
    for block, units in enumerate(groups):
        forced, high = fleet.forced[units], fleet.high[units]
        least = np.where(forced == FORCED_ON, fleet.low[units], 0.0)
        room = np.where(forced == FORCED_OFF, 0.0, high - least)
        no_load = np.where(forced == FORCED_ON, 0.0, fleet.no_load_cost[units, None])
        average = fleet.marginal_cost[units] + no_load / np.maximum(high, 1e-6)
        minimum[block], headroom[block] = least.sum(axis=0), room.sum(axis=0)
        cost[block] = (average * room).sum(axis=0) / np.maximum(headroom[block], 1e-9)
    zones = np.array([fleet.zone[units[0]] for units in groups], dtype=np.int64)
    return zones, cost, minimum, headroom
