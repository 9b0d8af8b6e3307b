"""The exact commitment under binding ramps, for fixed scenario weights.

Every run that may be under way carries its cost curves forward. A run is dropped as soon as one
that has served its minimum time is no dearer at any output, which leaves only a few.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import FORCED_OFF, FORCED_ON, Floats, States
from intrada.thermal.dp.curves import (
    COST,
    OUTPUT,
    advance,
    can_advance,
    cheapest_point,
    cost_at,
    first_curves,
)
from intrada.thermal.rules import SLACK, ZERO, Rule, start_cost_after


class Run(NamedTuple):
    start: int
    after: int  # the stop before it; 0 stands for the initial state
    may_stop: int  # first hour in which it may be off
    fixed_cost: float  # all that the curves do not hold, less the sum of `on_cost` so far
    curves: Floats


@kernel
def exact_path(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    on_cost: Floats,
    margin: Floats,
    weights: Floats,
    on: States,
) -> float:
    """Fill `on` and return its weighted cost: starts, `on_cost`, and `margin` per MWh of output."""
    hours = len(low)
    stop_cost = np.full(hours + 1, np.inf)
    stop_start, stop_after = np.full(hours + 1, 0), np.full(hours + 1, 0)
    if rule.opening_stop == 0:
        stop_cost[0] = rule.stop_cost if rule.initial_hours > 0 else 0.0
    runs = [Run(0, 0, rule.opening_stop, 0.0, _opening_curves(rule, low, high, margin))]
    if rule.opening_end == 0 or forced[0] == FORCED_OFF:
        runs.pop()
    pause_from, paid = ZERO, 0.0
    for t in range(hours):
        cost, after = _best_pause(rule, stop_cost, pause_from, t)
        if cost < np.inf and forced[t] != FORCED_OFF and rule.startup_limit >= low[t] - SLACK:
            curves = first_curves(margin, t, low[t], min(high[t], rule.startup_limit))
            runs.append(Run(t, after, t + rule.min_up, cost - paid, curves))
        paid += on_cost[t]
        if forced[t] == FORCED_ON:
            pause_from = t + 1

        stop = t + 1
        limit = rule.shutdown_limit if stop < hours else np.inf
        leader, leading_cost = ZERO - 1, np.inf
        for index in range(len(runs)):
            run = runs[index]
            if run.may_stop <= stop or stop == hours:
                cost = paid + _least_cost(run, weights, limit) + rule.stop_cost * (stop < hours)
                if cost < stop_cost[stop]:
                    stop_cost[stop], stop_start[stop], stop_after[stop] = cost, run.start, run.after
                cost = _least_cost(run, weights, np.inf)
                if cost < leading_cost:
                    leader, leading_cost = index, cost
        if stop < hours:
            runs = _survivors(rule, runs, leader, weights, margin, stop, low, high, forced)

    last = hours
    for stop in range(pause_from, hours):
        if stop_cost[stop] < stop_cost[last]:
            last = stop
    value = stop_cost[last]
    for t in range(hours):
        on[t] = 0
    while last > 0:
        for t in range(stop_start[last], last):
            on[t] = 1
        last = stop_after[last]
    return value


@kernel
def _opening_curves(rule: Rule, low: Floats, high: Floats, margin: Floats) -> Floats:
    least = low[0]
    if rule.initial_output - rule.ramp_down > least:
        least = rule.initial_output - rule.ramp_down
    return first_curves(margin, ZERO, least, min(high[0], rule.opening_limit))


@kernel
def _best_pause(rule: Rule, stop_cost: Floats, pause_from: int, t: int) -> tuple[float, int]:
    """The cheapest way to start in hour t, and the stop that it follows."""
    best, after = np.inf, 0
    if pause_from == 0 and t >= rule.idle_until:
        best = stop_cost[0] + start_cost_after(rule, t - rule.idle_since)
    for stop in range(max(pause_from, 1), t - rule.min_down + 1):
        cost = stop_cost[stop] + start_cost_after(rule, t - stop)
        if cost < best:
            best, after = cost, stop
    return best, after


@kernel
def _least_cost(run: Run, weights: Floats, limit: float) -> float:
    """Of ending at an output of at most `limit`."""
    curves, cost = run.curves, run.fixed_cost
    if curves[0, 0, OUTPUT] > limit + SLACK:
        return np.inf
    for s in range(len(weights)):
        best = curves[s, cheapest_point(curves, s), OUTPUT]
        cost += weights[s] * cost_at(curves, s, min(best, limit))
    return cost


@kernel
def _dominates(leader: Run, run: Run, weights: Floats) -> bool:
    ours, theirs = leader.curves, run.curves
    if ours[0, 0, OUTPUT] > theirs[0, 0, OUTPUT] or ours[0, -1, OUTPUT] < theirs[0, -1, OUTPUT]:
        return False
    excess = leader.fixed_cost - run.fixed_cost
    for s in range(len(weights)):
        worst = -np.inf  # a convex curve is furthest above a straight piece at one of its ends
        for k in range(theirs.shape[1]):
            worst = max(worst, cost_at(ours, s, theirs[s, k, OUTPUT]) - theirs[s, k, COST])
        excess += weights[s] * worst
    return excess <= 1e-8


@kernel
def _survivors(
    rule: Rule,
    runs: list[Run],
    leader: int,
    weights: Floats,
    margin: Floats,
    t: int,
    low: Floats,
    high: Floats,
    forced: States,
) -> list[Run]:
    """The runs that are worth carrying through hour t, with their curves in that hour."""
    later = runs[:0]
    for index in range(len(runs) if forced[t] != FORCED_OFF else 0):
        run = runs[index]
        if leader >= 0 and index != leader and _dominates(runs[leader], run, weights):
            continue
        if can_advance(rule, run.curves, low[t], high[t]):
            curves = advance(rule, run.curves, margin, t, low[t], high[t])
            later.append(Run(run.start, run.after, run.may_stop, run.fixed_cost, curves))
    return later
