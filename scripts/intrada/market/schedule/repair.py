"""Repair: from fractional commitments to whole ones that cover the load."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from intrada.market.balances import Balances
from intrada.market.iteration import Market
from intrada.market.merit_order import AT_LIMIT
from intrada.market.participants.bids import Unserved
from intrada.market.participants.units.commitments import ON
from intrada.market.schedule.dispatch import columns, dispatch, is_huge, is_small
from intrada.market.schedule.local_search import improve
from intrada.market.size import mostly_scenarios
from intrada.system import FORCED_OFF, FORCED_ON, FREE, Flags, Floats, Ints

# These trade time against cost, and were chosen by trial on European weeks and on random cases.
DIVE_STEPS = 30  # groups in which the fractional rows are fixed; a quarter as many in a huge case
DIVE_EVERY = 2  # iterations after each group; a small case takes more
IMPACT = 0.03  # share of a zone's size that moves its price by the price scale, in (M14)
SMALL_DESCENTS, LARGE_DESCENTS = 12, 4  # most rounds of local search
EFFORT = 250_000  # columns of the dispatch × tries in a row that may gain nothing
MOST_PATIENCE = 50  # such tries, however small the case
MARGIN = 1.5  # times the first dive's largest shortage, which later dives aim above the need
SETTLING = 20  # iterations before another dive


class Repaired(NamedTuple):
    expected_cost: float
    score: float  # that cost, with the plants' view of risk and day-ahead shortfalls
    restore: Callable[[], None]


def slow_first(market: Market) -> Ints:
    """Rows by the energy that one decision of theirs commits, largest first."""
    fleet, rows = market.system.fleet, market.units.rows
    stake = rows.size * np.sqrt(fleet.min_up + fleet.min_down)[rows.unit] * rows.weight
    return np.argsort(-stake, kind="stable")


def dive(market: Market, order: Ints, iterations: int = DIVE_EVERY) -> None:
    """Fix rows in this order, a few fractional ones at a time, while the rest adjust."""
    nodes, size = market.nodes, IMPACT * market.nodes.zone_size[:, None]
    for left in range(DIVE_STEPS // (4 if is_huge(market) else 1), 0, -1):
        waiting = order[market.undecided[order]]
        on = market.units.rows.state[waiting, ON]
        fractional = np.flatnonzero(((on > 0.05) & (on < 0.95)).any(axis=1))
        if left > 1 and len(fractional):
            waiting = waiting[: fractional[(len(fractional) - 1) // left] + 1]
        impact = market.scale.day_ahead / size
        market.units.round(waiting, market.price, Balances(impact[nodes.zone], impact))
        market.undecided[waiting] = False
        if not market.undecided.any():
            break
        for _ in range(iterations):
            market.iterate()


def descend(
    market: Market, order: Ints, start: Repaired | None = None, single: bool = False
) -> Repaired:
    """Dispatch and local search in turn. A large case goes on only for its unserved energy."""
    small, rows = is_small(market), market.units.rows
    best, asked = start or dispatched(market), order
    for _ in range(SMALL_DESCENTS if small else LARGE_DESCENTS):
        changed = improve(market, asked, single) if len(asked) else np.zeros(1, dtype=bool)
        if not changed.any():
            break
        found = dispatched(market, changed)
        if found.score >= best.score:
            best.restore()
            break
        best = found
        if not small:
            short_before = np.append(0, np.cumsum(market[Unserved].quantity.any(axis=1)))
            asked = order[(short_before[rows.stop] > short_before[rows.first])[order]]
    return best


def repair(
    market: Market, bound: float, tolerance: float, show: Callable[[str], None], retries: bool
) -> Repaired:
    """Dive and descend. With `retries`, dive again while the cost is too far above the bound."""
    order, small = slow_first(market), is_small(market)
    fractional = market.snapshot()
    dive(market, order, 4 * DIVE_EVERY if small else DIVE_EVERY)
    first = dispatched(market)
    margin = MARGIN * _shortage(market).max(axis=1, keepdims=True)
    # Tries are cheap in a small case, and needed: it cannot average its rounding errors out.
    patience = min(max(EFFORT // columns(market), 1), MOST_PATIENCE)
    tolerance /= 2 if small else 1

    def descended(start: Repaired | None = None) -> Repaired:
        # Ramps and cost curves can mislead some moves of a pass. It is then undone, and with it
        # the start that would have ended a shortage.
        found = descend(market, order, start)
        short = _shortage(market).max() > 10 * AT_LIMIT
        if retries and short and not mostly_scenarios(market.system):
            return descend(market, order, found, single=True)
        return found

    best = descended(first)
    random, last_gain = np.random.default_rng(0), 0
    for retry in range(3 * patience if retries and len(order) else 0):
        close = best.expected_cost - bound <= tolerance * abs(bound)
        if (close and market.uncovered().max() < 1e-3) or retry - last_gain > patience:
            break
        show(f"repair, try {retry + 2}")
        if retry % 4 == (0 if margin.any() else 3):
            fractional()
        with _aiming_above(market, margin):
            _dive_again(market, order, random)
        found = descended()
        if found.score < best.score - 1e-6 * abs(best.score):
            best, last_gain = found, retry
        best.restore()
    return best


def _shortage(market: Market) -> Floats:
    """Unserved energy and missing upward reserve, by node and hour."""
    missing = market.missing.reserve_up
    return market[Unserved].by_node() + (missing.clip(0.0) if len(missing) else 0.0)


@contextmanager
def _aiming_above(market: Market, margin: Floats) -> Iterator[None]:
    """Raise each node's need for upward reserve by so many MW, or else its demand."""
    demand, reserve = market.nodes.demand, market.nodes.reserve_up
    usual = demand.copy(), reserve.copy()
    demand += margin * (reserve == 0 if len(reserve) else True)
    if len(reserve):
        reserve += margin * (reserve > 0)
    yield
    demand[:], reserve[:] = usual


def _dive_again(market: Market, order: Ints, random: np.random.Generator) -> None:
    """Free some of the rows, and dive in a new order."""
    market.undecided |= random.random(len(order)) < 0.5
    _turn_one_switch(market, random)
    for _ in range(SETTLING):
        market.iterate()
    order = order[np.argsort(np.arange(len(order)) * random.uniform(0.5, 1.5, len(order)))]
    dive(market, order, 2 * DIVE_EVERY)


def _turn_one_switch(market: Market, random: np.random.Generator) -> None:
    """Fix one row the other way in one hour, mostly next to a start or stop, if its rules allow."""
    units = market.units
    on, free = units.rows.state[:, ON], units.forced == FREE
    switches = np.abs(np.diff(on, axis=1)) > 0.05
    beside = free & (np.pad(switches, ((0, 0), (0, 1))) | np.pad(switches, ((0, 0), (1, 0))))
    choices = np.argwhere(beside if beside.any() and random.random() < 0.7 else free)
    if len(choices):
        row, hour = random.choice(choices)
        units.forced[row, hour] = FORCED_OFF if on[row, hour] > 0.5 else FORCED_ON
        if units.round(np.array([row]), market.price):
            market.undecided[row] = False
        units.forced[row, hour] = FREE


def dispatched(market: Market, changed: Flags | None = None) -> Repaired:
    """The dispatch of the present commitments, which must be whole."""
    cost = dispatch(market, changed)
    risk = (market.risk_cost * market.units.rows.state[:, :2]).sum()
    risk -= (market.premium * market.supply().day_ahead).sum()
    uncovered = np.maximum(market.uncovered(), 0.0).sum(axis=(1, 2)) @ market.system.penalties[:2]
    return Repaired(cost, cost + float(risk + uncovered), market.snapshot())
