"""Repair: from fractional commitments to whole ones that cover the load."""

import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from intrada.market.commitments import ON
from intrada.market.dispatch import Dispatch, dispatch, is_small
from intrada.market.local_search import improve
from intrada.market.state import Market
from intrada.system import FORCED_OFF, FORCED_ON, FREE, SURPLUS_COST, UNSERVED_COST, Flags, Ints

E = lambda k, d: type(d)(os.environ.get(k, d))
DIVE_STEPS = E("DIVE", 30)
DIVE_EVERY = E("EVERY", 2)
IMPACT = E("IMPACT", 0.1)  # share of a zone's size that moves its price by the price scale
DESCENTS = 6
PATIENCE = E("PATIENCE", 12)  # retries in a row that gain nothing
RETRIES = E("RETRIES", 40)  # of a small case; a large one averages its rounding errors out


class Repaired(NamedTuple):
    found: Dispatch
    merit: float  # expected cost, with the units' view of risk and day-ahead shortfalls
    restore: Callable[[], None]


def slow_first(market: Market) -> Ints:
    """Rows by the energy that one decision of theirs commits, largest first."""
    fleet, rows = market.system.fleet, market.rows
    stake = rows.size * np.sqrt(fleet.min_up + fleet.min_down)[rows.unit] * rows.weight
    return np.argsort(-stake, kind="stable")


def dive(market: Market, order: Ints, iterations: int = DIVE_EVERY) -> None:
    """Fix rows in this order, a few fractional ones at a time, while the rest adjust."""
    balance = market.balance
    for left in range(DIVE_STEPS, 0, -1):
        waiting = order[market.open[order]]
        on = market.rows.state[waiting, ON]
        fractional = np.flatnonzero(((on > 0.05) & (on < 0.95)).any(axis=1))
        if left > 1 and len(fractional):
            waiting = waiting[: fractional[(len(fractional) - 1) // left] + 1]
        market.round(waiting, balance.scale / (IMPACT * balance.reach[:, None]))
        market.open[waiting] = False
        if not market.open.any():
            break
        for _ in range(iterations):
            market.iterate()


def descend(market: Market, order: Ints) -> Repaired:
    """Dispatch and local search in turn, until neither has anything left to gain."""
    small = is_small(market.balance)
    if not small and E("PRE", 1):
        market.balance.sweep(E("PSWEEPS", 200))
        improve(market, order)
    best = _dispatched(market)
    for _ in range(DESCENTS):
        changed = improve(market, order)
        if not changed.any():
            break
        found = _dispatched(market, changed)
        if os.environ.get("V"):
            print("descent", changed.sum(), found.merit - best.merit, found.found.unserved.sum())
        if found.merit >= best.merit:
            best.restore()
            break
        best = found
        if not (small or best.found.unserved.any()):
            break
    return best


def repair(market: Market, good_enough: float, show: Callable[[str], None]) -> Dispatch:
    """Dive and descend. While the cost is above `good_enough`, a small case tries other dives."""
    order, small = slow_first(market), is_small(market.balance)
    fractional = market.snapshot() if small else None
    dive(market, order, 4 * DIVE_EVERY if small else DIVE_EVERY)
    best = descend(market, order)
    random, last_gain = np.random.default_rng(0), 0
    for retry in range(RETRIES if fractional and len(order) else 0):
        if (
            best.found.expected_cost <= good_enough and market.uncovered().max() < 1e-3
        ) or retry - last_gain > PATIENCE:
            break
        show(f"repair, try {retry + 2}")
        assert fractional
        found = _dive_again(market, order, fractional if retry % 4 == 0 else best.restore, random)
        if found.merit < best.merit - 1e-6 * abs(best.merit):
            best, last_gain = found, retry
        best.restore()
    best.restore()
    return best.found


def _dive_again(
    market: Market, order: Ints, restore: Callable[[], None], random: np.random.Generator
) -> Repaired:
    """Turn one switch of one unit the other way, free some of the others, and dive in a new order."""
    restore()
    forced = market.forced.copy()
    on, hours = market.rows.state[:, ON], market.system.hours
    undecided = (np.abs(np.diff(on, axis=1, prepend=on[:, :1])) > 0.05) & (forced == FREE)
    market.open |= random.random(len(order)) < 0.5
    rows, times = np.nonzero(undecided if undecided.any() else forced == FREE)
    if len(rows):
        pick = random.integers(len(rows))
        row, hour = rows[pick], min(max(times[pick] - random.integers(2), 0), hours - 1)
        if forced[row, hour] == FREE:
            market.forced[row, hour] = FORCED_OFF if on[row, hour] > 0.5 else FORCED_ON
            if market.round(np.array([row]), np.zeros_like(market.activity)):
                market.open[row] = False
            market.forced[:] = forced
    for _ in range(20):
        market.iterate()
    order = order[np.argsort(np.arange(len(order)) * random.uniform(0.5, 1.5, len(order)))]
    dive(market, order, 2 * DIVE_EVERY)
    return descend(market, order)


def _dispatched(market: Market, changed: Flags | None = None) -> Repaired:
    found, rows, balance = dispatch(market, changed), market.rows, market.balance
    tilt = (market.tilt * rows.state[:, :2]).sum() + (balance.toll() * found.flow).sum()
    uncovered = np.maximum(market.uncovered(), 0.0).sum(axis=(1, 2)) @ [UNSERVED_COST, SURPLUS_COST]
    return Repaired(found, found.expected_cost + float(tilt + uncovered), market.snapshot())
