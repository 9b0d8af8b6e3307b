"""The exact commitment under binding ramps, for fixed scenario weights.

Every run that may be under way carries its cost curves forward. A run is dropped as soon as one
that has served its minimum time is no dearer at any output, which leaves only a few.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import FORCED_OFF, FORCED_ON, Floats, Ints, States
from intrada.thermal.costs import Costs
from intrada.thermal.dp.curves import (
    Curves,
    Hour,
    advance,
    excess_over,
    new_pieces,
    opening,
    room_for,
)
from intrada.thermal.rules import ZERO, Rule, start_cost_after

TIE = 1e-13  # share of a cost by which rounding may part two equal runs: some 500 ulps


class Run(NamedTuple):
    start: int
    after: int  # the stop before it; 0 stands for the initial state
    may_stop: int  # first hour in which it may be off
    ramp_up: float  # into its next hour
    curves: Curves  # with the cost of the path before it, but without the sum of `on_cost`


@kernel
def exact_path(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    on_cost: Floats,
    costs: Costs,
    weights: Floats,
    on: States,
) -> float:
    """Fill `on` and return its weighted cost: starts, stops, `on_cost` and the variable costs.

    The weights sum to 1. The cost is infinite if no commitment is feasible.
    """
    scenarios, hours = costs.margin.shape
    # The cheapest path that stops in each hour, the start of its last run and the stop before.
    stopped = np.full(hours + 1, np.inf)
    stop_start, stop_after = np.full(hours + 1, 0), np.full(hours + 1, 0)
    if rule.opening_stop == 0:
        stopped[0] = rule.stop_cost if rule.initial_hours > 0 else 0.0
    before, ramp = opening(rule, scenarios)
    runs = [Run(ZERO, ZERO, rule.opening_stop, ramp, before)]
    if rule.opening_end == 0:
        runs.pop()
    pieces, later = new_pieces(scenarios, ZERO), new_pieces(scenarios, ZERO)
    pauses, height, pause_from, paid, used = np.full(hours + 1, 0), ZERO, ZERO, 0.0, scenarios
    for t in range(hours):
        if t == rule.idle_until and pause_from == 0:
            height = _add_pause(stopped, pauses, height, ZERO)
        if t - rule.min_down >= max(pause_from, 1):
            height = _add_pause(stopped, pauses, height, t - rule.min_down)
        cost, after = _best_pause(rule, stopped, pauses, height, t)
        if cost < np.inf:
            before = Curves(ZERO, scenarios, 0.0, 0.0, cost - paid, cost - paid)
            runs.append(Run(t, after, t + rule.min_up, rule.startup_limit, before))
        paid += on_cost[t]
        if forced[t] == FORCED_ON:
            pause_from, height = t + 1, ZERO
        elif forced[t] == FORCED_OFF:
            runs.clear()

        # Half of the room is for the curves of a last hour, which are needed only for a moment.
        later = room_for(later, costs, 2 * (used + scenarios), 2 * len(runs))
        stop, used, leader, leading = t + 1, scenarios, -1, np.inf
        fixed = paid + (rule.stop_cost if stop < hours else 0.0)
        for index in range(len(runs)):
            start, after, may_stop, ramp, before = runs[index]
            hour = Hour(t, low[t], high[t], ramp)
            curves = advance(rule, costs, weights, hour, before, pieces, later, used)
            runs[index], used = Run(start, after, may_stop, rule.ramp_up, curves), curves.stop
            if may_stop > stop and stop < hours:
                continue
            if curves.best < leading:
                leader, leading = index, curves.best
            if (
                fixed + curves.best < stopped[stop]
                and stop < hours
                and rule.shutdown_limit < high[t]
            ):
                hour = Hour(t, low[t], rule.shutdown_limit, ramp)
                curves = advance(rule, costs, weights, hour, before, pieces, later, used)
            if fixed + curves.best < stopped[stop]:
                stopped[stop] = fixed + curves.best
                stop_start[stop], stop_after[stop] = start, after
        pieces, later = later, pieces
        _drop_dominated(runs, leader, pieces, weights)

    last = hours
    for stop in range(pause_from, hours):
        if stopped[stop] < stopped[last]:
            last = stop
    value = float(stopped[last])
    for t in range(hours):
        on[t] = 0
    while last > 0:
        for t in range(stop_start[last], last):
            on[t] = 1
        last = stop_after[last]
    return value


@kernel
def _add_pause(stopped: Floats, pauses: Ints, height: int, stop: int) -> int:
    """`pauses` is a stack of the stops that a start may follow. Older ones must be cheaper."""
    while height > 0 and stopped[stop] <= stopped[pauses[height - 1]]:
        height -= 1
    pauses[height] = stop
    return height + 1


@kernel
def _best_pause(
    rule: Rule, stopped: Floats, pauses: Ints, height: int, t: int
) -> tuple[float, int]:
    """The cheapest way to start in hour t, and the stop that it follows."""
    best, after = np.inf, ZERO
    for index in range(height):
        stop = pauses[index]
        if stopped[stop] + rule.start_cost_hot >= best:
            break
        cost = stopped[stop] + start_cost_after(rule, t - (stop if stop else rule.idle_since))
        if cost < best:
            best, after = cost, stop
    return best, after


@kernel
def _drop_dominated(runs: list[Run], leader: int, pieces: Floats, weights: Floats) -> None:
    if not len(runs):
        return
    ours, kept = runs[max(leader, 0)].curves, 0
    tie = 1e-8 + TIE * abs(ours.best)
    for index in range(len(runs)):
        theirs = runs[index].curves
        rival = leader >= 0 and index != leader and theirs.best >= ours.best - tie
        if theirs.best == np.inf or (rival and excess_over(ours, theirs, pieces, weights) <= tie):
            continue
        runs[kept] = runs[index]
        kept += 1
    while len(runs) > kept:
        runs.pop()
