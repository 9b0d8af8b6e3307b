"""Improve whole commitments one unit at a time, against the merit order that they really meet.

At fixed prices a start looks better than it is, since it lowers the price, and so does a stop. With
that price effect in each hour's cost, a unit's shortest path is its best move for the whole system.
"""

import numpy as np

from intrada.compiled import kernel
from intrada.market.iteration import Market
from intrada.market.participants.units.commitments import (
    HEADROOM,
    ON,
    START_COST,
    Commitments,
    commit,
)
from intrada.market.participants.units.response import View, best_path, price_hours, state_cost
from intrada.market.schedule.price_effect import (
    Curves,
    build_curves,
    change_offers,
    cover_cost,
    settle_zone,
    straightened,
    system_cost,
)
from intrada.system import Flags, Floats, Ints

# Share of what an hour at full load typically earns. A smaller gain is taken for rounding.
LEAST_GAIN = 3e-5


def improve(market: Market, order: Ints, single: bool = False) -> Flags:
    """One pass over the rows in `order`, or their `single` best move. Returns the hours changed."""
    units, fleet, rows, fixed_cost = (
        market.units,
        market.system.fleet,
        market.units.rows,
        market.risk_cost,
    )
    outputs = units.outputs
    if len(units.convex):
        (rows, left_out), fixed_cost = straightened(market), fixed_cost.copy()
        fixed_cost[:, ON] += left_out
        outputs = outputs._replace(
            convex=outputs.convex._replace(slot=np.full(len(outputs.node), -1))
        )
    curves, scratch, changed = (
        build_curves(market, rows),
        units.scratch,
        np.zeros(market.system.hours, bool),
    )
    # The ramp windows stand in for the multipliers.
    outputs = outputs._replace(multiplier=np.zeros_like(outputs.multiplier))
    probability = np.full_like(units.weight, market.system.zones.probability)
    view, terms, path = View(curves.price, probability, units.forced), scratch.terms, scratch.path

    def gain(row: int) -> float:
        """Of the row's best move, which it leaves in `path`; 0 if it has none."""
        unit, state, risk_cost = rows.unit[row], rows.state[row], fixed_cost[row]
        enough = LEAST_GAIN * market.nodes.typical_price * rows.size[row]
        limits = rows.rules[unit], fleet.low[unit], fleet.high[unit], fleet.forced[unit]
        price_hours(rows, row, view, outputs, terms)
        _add_fixed_terms(rows, row, curves, risk_cost, terms)
        # The price effect only ever lowers the gain, so most rows are done here.
        if state_cost(terms, state) - best_path(*limits, scratch) <= enough:
            return 0.0
        _price_with_effect(rows, row, curves, terms)
        _add_fixed_terms(rows, row, curves, risk_cost, terms)
        best_path(*limits, scratch)
        found = 0.0 if (path[ON] == state[ON]).all() else _gain(rows, row, curves, risk_cost, path)
        return found if found > enough else 0.0

    for row in filter(gain, [max(order, key=gain)] if single else order):
        unit, state = rows.unit[row], rows.state[row]
        changed |= (path != state).any(axis=0)
        if not fleet.intraday_start[unit]:
            switch, cover = path[ON] - state[ON], curves.uncovered[:, rows.zone[row]]
            cover += -switch * fleet.high[unit], switch * fleet.low[unit]
        change_offers(rows, row, path, curves)
        commit(rows, row, path, market.merit, units.outputs)
        settle_zone(curves, rows.zone[row])
    return changed


@kernel
def _add_fixed_terms(
    rows: Commitments, row: int, curves: Curves, risk_cost: Floats, terms: Floats
) -> None:
    """Add the unit's view of risk, and its part in covering the day-ahead balance."""
    for t in range(terms.shape[1]):
        switch = 1.0 - 2.0 * rows.state[row, ON, t]
        terms[ON, t] += risk_cost[ON, t] + switch * cover_cost(rows, row, t, switch, curves)
        terms[HEADROOM, t] += risk_cost[HEADROOM, t]


@kernel
def _price_with_effect(rows: Commitments, row: int, curves: Curves, terms: Floats) -> None:
    """Exact for an hour off, at its minimum and with all its headroom; linear in between."""
    unit, hours = rows.unit[row], terms.shape[1]
    low, high = rows.low[unit], rows.high[unit]
    trial, effect = np.empty((2, hours)), np.empty((3, hours))
    for level in range(3):
        for t in range(hours):
            trial[ON, t] = min(level, 1)
            trial[HEADROOM, t] = max(high[t] - low[t], 0.0) if level == 2 else 0.0
        system_cost(rows, row, trial, curves, effect[level])
    for t in range(hours):
        terms[ON, t] = rows.rules[unit].no_load_cost + effect[1, t] - effect[0, t]
        terms[HEADROOM, t] = (effect[2, t] - effect[1, t]) / max(high[t] - low[t], 1e-9)


@kernel
def _gain(rows: Commitments, row: int, curves: Curves, risk_cost: Floats, path: Floats) -> float:
    state, effect = rows.state[row], np.empty(path.shape[1])
    system_cost(rows, row, path, curves, effect)
    cost = 0.0
    for t in range(len(effect)):
        switch = path[ON, t] - state[ON, t]
        cost += effect[t] + (rows.rules[rows.unit[row]].no_load_cost + risk_cost[ON, t]) * switch
        cost += risk_cost[HEADROOM, t] * (path[HEADROOM, t] - state[HEADROOM, t])
        cost += path[START_COST, t] - state[START_COST, t]
        cost += cover_cost(rows, row, t, switch, curves)
    return -cost
