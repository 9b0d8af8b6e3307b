"""Improve whole commitments one unit at a time, against the merit order that they really meet.

At fixed prices a start looks better than it is, since it lowers the price, and so does a stop. With
that price effect in each hour's cost, a unit's shortest path is its best move for the whole system.
"""

import numpy as np

from intrada.compiled import kernel
from intrada.market.commitments import HEADROOM, ON, START_COST, Commitments, commit
from intrada.market.curves import (
    Curves,
    build_curves,
    change_offers,
    cover_cost,
    settle_zone,
    system_cost,
)
from intrada.market.nodes import Nodes
from intrada.market.response import best_path, price_hours, state_cost
from intrada.market.state import Market
from intrada.system import Flags, Fleet, Floats, Ints

LEAST_GAIN = 3e-5  # share of what an hour at full load typically earns


def improve(market: Market, order: Ints) -> Flags:
    """One pass over the rows in `order`. Returns the hours in which a row has changed."""
    balance, rows, fleet, nodes = market.balance, market.rows, market.system.fleet, market.nodes
    curves, scratch, changed = (
        build_curves(market),
        market.scratch,
        np.zeros(market.system.hours, dtype=bool),
    )
    # The ramp windows stand in for the multipliers.
    ramping = balance.ramping._replace(multiplier=np.zeros_like(balance.ramping.multiplier))
    terms, path = scratch.terms, scratch.path
    for row in order:
        unit, state = rows.unit[row], rows.state[row]
        enough = LEAST_GAIN * balance.typical_price * rows.size[row]
        limits = market.rules[unit], fleet.low[unit], fleet.high[unit], fleet.forced[unit]
        price_hours(rows, row, fleet, curves.price, market.neutral_weight, ramping, terms)
        _add_fixed_terms(rows, row, fleet, market.tilt, curves.uncovered, terms)
        # The price effect only ever lowers the gain, so most rows are done here.
        if state_cost(terms, state) - best_path(*limits, scratch) <= enough:
            continue
        _price_with_effect(rows, row, fleet, nodes, curves, terms)
        _add_fixed_terms(rows, row, fleet, market.tilt, curves.uncovered, terms)
        best_path(*limits, scratch)
        if (path[ON] == state[ON]).all() or _gain(
            rows, row, fleet, nodes, curves, market.tilt, path
        ) <= enough:
            continue
        changed |= (path != state).any(axis=0)
        if not fleet.intraday_start[unit]:
            switch = path[ON] - state[ON]
            curves.uncovered[:, fleet.zone[unit]] += (
                -switch * fleet.high[unit],
                switch * fleet.low[unit],
            )
        change_offers(rows, row, path, fleet.low[unit], curves)
        commit(rows, row, path, market.rules, fleet.low, balance.merit, ramping)
        settle_zone(curves, nodes, fleet.zone[unit])
    return changed


@kernel
def _add_fixed_terms(
    rows: Commitments, row: int, fleet: Fleet, tilt: Floats, uncovered: Floats, terms: Floats
) -> None:
    """Add the unit's view of risk, and its part in covering the day-ahead balance."""
    unit, low, high = rows.unit[row], fleet.low, fleet.high
    for t in range(terms.shape[1]):
        terms[ON, t] += tilt[row, ON, t]
        terms[HEADROOM, t] += tilt[row, HEADROOM, t]
        if not fleet.intraday_start[unit]:
            switch = 1.0 - 2.0 * rows.state[row, ON, t]
            terms[ON, t] += switch * cover_cost(
                uncovered, fleet.zone[unit], t, switch, low[unit, t], high[unit, t]
            )


@kernel
def _price_with_effect(
    rows: Commitments, row: int, fleet: Fleet, nodes: Nodes, curves: Curves, terms: Floats
) -> None:
    """Exact for an hour off, at its minimum and with all its headroom; linear in between."""
    unit, hours = rows.unit[row], terms.shape[1]
    low, high = fleet.low[unit], fleet.high[unit]
    trial, effect = np.empty((2, hours)), np.empty((3, hours))
    for level in range(3):
        for t in range(hours):
            trial[ON, t] = min(level, 1)
            trial[HEADROOM, t] = max(high[t] - low[t], 0.0) if level == 2 else 0.0
        system_cost(rows, row, trial, low, nodes, curves, effect[level])
    for t in range(hours):
        terms[ON, t] = fleet.no_load_cost[unit] + effect[1, t] - effect[0, t]
        terms[HEADROOM, t] = (effect[2, t] - effect[1, t]) / max(high[t] - low[t], 1e-9)


@kernel
def _gain(
    rows: Commitments,
    row: int,
    fleet: Fleet,
    nodes: Nodes,
    curves: Curves,
    tilt: Floats,
    path: Floats,
) -> float:
    unit, state = rows.unit[row], rows.state[row]
    low, high, effect = fleet.low[unit], fleet.high[unit], np.empty(path.shape[1])
    system_cost(rows, row, path, low, nodes, curves, effect)
    cost = 0.0
    for t in range(len(effect)):
        switch = path[ON, t] - state[ON, t]
        cost += effect[t] + (fleet.no_load_cost[unit] + tilt[row, ON, t]) * switch
        cost += tilt[row, HEADROOM, t] * (path[HEADROOM, t] - state[HEADROOM, t])
        cost += path[START_COST, t] - state[START_COST, t]
        if not fleet.intraday_start[unit]:
            cost += cover_cost(curves.uncovered, fleet.zone[unit], t, switch, low[t], high[t])
    return -cost
