"""Repair: from fractional commitments to whole ones that cover the load."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from intrada.market.commitments import ON
from intrada.market.dispatch import Dispatch, columns, dispatch, is_small
from intrada.market.local_search import improve
from intrada.market.state import Market
from intrada.system import FORCED_OFF, FORCED_ON, FREE, SURPLUS_COST, UNSERVED_COST, Flags, Ints

DIVE_STEPS = 30
DIVE_EVERY = 2
IMPACT = 0.03  # share of a zone's size that moves its price by the price scale
SMALL_DESCENTS = 12
LARGE_DESCENTS = 4
EFFORT = 250_000  # columns of the dispatch × tries in a row that may gain nothing
MOST_PATIENCE = 50
SETTLING = 20  # iterations before another dive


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
    """Dispatch and local search in turn. A large case goes on only for its unserved energy."""
    small, rows = is_small(market.balance), market.rows
    best, asked = _dispatched(market), order
    for _ in range(SMALL_DESCENTS if small else LARGE_DESCENTS):
        changed = improve(market, asked) if len(asked) else np.zeros(1, dtype=bool)
        if not changed.any():
            break
        found = _dispatched(market, changed)
        if found.merit >= best.merit:
            best.restore()
            break
        best = found
        if not small:
            short_before = np.concatenate([[0], np.cumsum(found.found.unserved.any(axis=1))])
            asked = order[(short_before[rows.stop] > short_before[rows.first])[order]]
    return best


def repair(market: Market, bound: float, tolerance: float, show: Callable[[str], None]) -> Dispatch:
    """Dive and descend, and try other dives while the cost is too far above the bound."""
    order, small = slow_first(market), is_small(market.balance)
    fractional = market.snapshot()
    dive(market, order, 4 * DIVE_EVERY if small else DIVE_EVERY)
    best = descend(market, order)
    # Tries are cheap in a small case, and needed: it cannot average its rounding errors out.
    patience = min(max(EFFORT // columns(market.balance), 1), MOST_PATIENCE)
    tolerance /= 2 if small else 1
    random, last_gain = np.random.default_rng(0), 0
    for retry in range(3 * patience if len(order) else 0):
        close = best.found.expected_cost - bound <= tolerance * abs(bound)
        if (close and market.uncovered().max() < 1e-3) or retry - last_gain > patience:
            break
        show(f"repair, try {retry + 2}")
        if retry % 4 == 3:
            fractional()
        found = _dive_again(market, order, random)
        if found.merit < best.merit - 1e-6 * abs(best.merit):
            best, last_gain = found, retry
        best.restore()
    return best.found


def _dive_again(market: Market, order: Ints, random: np.random.Generator) -> Repaired:
    """Free some of the rows, and dive in a new order."""
    market.open |= random.random(len(order)) < 0.5
    _turn_one_switch(market, random)
    for _ in range(SETTLING):
        market.iterate()
    order = order[np.argsort(np.arange(len(order)) * random.uniform(0.5, 1.5, len(order)))]
    dive(market, order, 2 * DIVE_EVERY)
    return descend(market, order)


def _turn_one_switch(market: Market, random: np.random.Generator) -> None:
    """Fix one row the other way in one hour, mostly next to a start or stop, if its rules allow."""
    on, free = market.rows.state[:, ON], market.forced == FREE
    switches = np.abs(np.diff(on, axis=1)) > 0.05
    beside = free & (np.pad(switches, ((0, 0), (0, 1))) | np.pad(switches, ((0, 0), (1, 0))))
    choices = np.argwhere(beside if beside.any() and random.random() < 0.7 else free)
    if len(choices):
        row, hour = random.choice(choices)
        market.forced[row, hour] = FORCED_OFF if on[row, hour] > 0.5 else FORCED_ON
        if market.round(np.array([row]), np.zeros_like(market.activity)):
            market.open[row] = False
        market.forced[row, hour] = FREE


def _dispatched(market: Market, changed: Flags | None = None) -> Repaired:
    found, rows, balance = dispatch(market, changed), market.rows, market.balance
    tilt = (market.tilt * rows.state[:, :2]).sum() + (balance.toll() * found.flow).sum()
    uncovered = np.maximum(market.uncovered(), 0.0).sum(axis=(1, 2)) @ [UNSERVED_COST, SURPLUS_COST]
    return Repaired(found, found.expected_cost + float(tilt + uncovered), market.snapshot())
