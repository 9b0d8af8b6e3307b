"""The least cost of a run so far, as a function F of its latest output, in every scenario.

One hour later, with the variable cost c(p) without upward reserve, and that reserve's price r,

    F'(p) = c(p) + min { F(q) − r × min(reserve_max, high − p, q + ramp_up − p) }

over the outputs q from which p is within a ramp. Each F is convex and piecewise linear. It is
stored as rows of (end, slope) in a shared array of pieces, closed by a row of infinite slope.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats, States
from intrada.thermal.costs import Costs
from intrada.thermal.rules import SLACK, UNLIMITED, ZERO, Rule

END, SLOPE = 0, 1
SHORTEST_PIECE = 1e-9  # MW; a shorter piece is rounding, and joins the one before it
NEW_PIECES = 6  # that an hour adds at most, beside its cost steps


class Curves(NamedTuple):
    """One run's curves, scenario after scenario. They share the domain from `least` to `most`."""

    first: int  # their rows among the pieces
    stop: int
    least: float
    most: float
    cost: float  # weighted over the scenarios, at the output `least`; infinite if none is feasible
    best: float  # the same at each scenario's best output


class Hour(NamedTuple):
    t: int
    low: float
    high: float
    ramp_up: float  # from the hour before; a start is a ramp from 0


@kernel
def new_pieces(scenarios: int, size: int) -> Floats:
    """The first rows are curves without any piece, for the one output before a run."""
    pieces = np.empty((scenarios + size, 2))
    for s in range(scenarios):
        pieces[s, END] = pieces[s, SLOPE] = np.inf
    return pieces


@kernel
def room_for(pieces: Floats, costs: Costs, used: int, runs: int) -> Floats:
    """These pieces or a larger array, to hold the next hour of so many runs and rows."""
    scenarios = len(costs.margin)
    size = scenarios + used + runs * scenarios * (NEW_PIECES + len(costs.step_cost))
    return pieces if size <= len(pieces) else new_pieces(scenarios, 2 * size)


@kernel
def opening(rule: Rule, scenarios: int) -> tuple[Curves, float]:
    """The curves before the run that is under way at first, and its ramp into hour 0."""
    known = not np.isnan(rule.initial_output)
    output = rule.initial_output if known else 0.0
    return Curves(ZERO, scenarios, output, output, 0.0, 0.0), rule.ramp_up if known else UNLIMITED


@kernel
def advance(
    rule: Rule,
    costs: Costs,
    weights: Floats,
    hour: Hour,
    curves: Curves,
    pieces: Floats,
    later: Floats,
    first: int,
) -> Curves:
    """The curves one hour later, written to `later` from the row `first`.

    Ramping pulls a curve apart. Pieces of negative slope move down by `ramp_down`, and those
    steeper than r move up by `ramp_up`. Those between them are worth climbing early for the sake
    of reserve, and move up by `ramp_up − reserve_max`. The two gaps get the slopes 0 and r.
    """
    t, low, high, _ = hour
    least, most = max(curves.least - rule.ramp_down, low), min(curves.most + hour.ramp_up, high)
    cost = curves.cost if least <= most + SLACK else np.inf
    least = min(least, high)
    most = max(most, least)
    # Ramps that are larger than they can be used would only cost precision.
    up = max(min(hour.ramp_up, high - curves.least), 0.0)
    down = max(min(rule.ramp_down, curves.most - least), 0.0)
    lowest = min(curves.least - down, least)
    margin, up_price, down_price, step_above, step_cost = costs
    steps, first_step, first_slope, best = len(step_cost), 0, 0.0, 0.0
    while first_step < steps and step_above[first_step] <= least:
        cost += step_cost[first_step] * (least - step_above[first_step])
        first_slope += step_cost[first_step]
        first_step += 1

    source, target, one = np.uint64(curves.first), np.uint64(first), np.uint64(1)
    for s in range(len(weights)):
        r = up_price[s, t] if len(up_price) else 0.0
        r_down = down_price[s, t] if len(down_price) else 0.0
        reserve = min(rule.reserve_max, up + down) if r > 0.0 else 0.0
        crowded = high - reserve  # above this output, `high` limits the upward reserve
        covered = low + rule.reserve_max if r_down > 0.0 else low  # the downward one is full
        value = margin[s, t] * least - r * min(reserve, high - lowest)
        value -= r_down * min(least - low, rule.reserve_max)
        step, own, gain = first_step, margin[s, t] + first_slope, 0.0
        p, q, gaps, moved, previous = lowest, curves.least, 0, 0.0, -np.inf
        while p < most:
            slope = pieces[source, SLOPE]
            if gaps < 2 and slope >= (r if gaps else 0.0):
                end, moved = (q + up, r) if gaps else (q + up - reserve, 0.0)
                gaps += 1
            elif slope < np.inf:
                q, moved = pieces[source, END], slope
                end = q - down if gaps == 0 else q + up - reserve if gaps == 1 else q + up
                source += one
            else:
                end = most
            end = min(end, most)
            while p < end:
                bend, slope = end, moved
                if p < crowded:
                    bend = min(bend, crowded)
                else:
                    slope = moved + r if moved < 0.0 else max(moved, r)
                if p < least:
                    bend = min(bend, least)
                    value += slope * (bend - p)
                else:
                    while step < steps and step_above[step] <= p:
                        own += step_cost[step]
                        step += 1
                    if step < steps:
                        bend = min(bend, step_above[step])
                    slope += own
                    if p < covered:
                        bend, slope = min(bend, covered), slope - r_down
                    gain += min(slope, 0.0) * (bend - p)
                    if slope > previous and (bend - p > SHORTEST_PIECE or p == least):
                        later[target, SLOPE] = previous = slope
                        target += one
                    later[target - one, END] = bend
                p = bend
        while pieces[source, SLOPE] < np.inf:
            source += one
        later[target, END] = later[target, SLOPE] = np.inf
        source, target = source + one, target + one
        cost += weights[s] * value
        best += weights[s] * gain
    return Curves(first, np.int64(target), least, most, cost, cost + best)  # type: ignore[arg-type]


@kernel
def excess_over(ours: Curves, theirs: Curves, pieces: Floats, weights: Floats) -> float:
    """The most by which our weighted cost exceeds theirs, at any outputs that they can have."""
    if ours.least > theirs.least or ours.most < theirs.most:
        return np.inf
    excess, one = ours.cost - theirs.cost, np.uint64(1)
    our, their = np.uint64(ours.first), np.uint64(theirs.first)
    for s in range(len(weights)):
        p, difference = ours.least, 0.0
        while p < theirs.least:
            end = min(pieces[our, END], theirs.least)
            difference += pieces[our, SLOPE] * (end - p)
            our, p = our + np.uint64(pieces[our, END] <= end), end
        worst = difference
        while p < theirs.most:
            end = min(pieces[our, END], pieces[their, END])
            difference += (pieces[our, SLOPE] - pieces[their, SLOPE]) * (end - p)
            our += np.uint64(pieces[our, END] <= end)
            their += np.uint64(pieces[their, END] <= end)
            p, worst = end, max(worst, difference)
        while pieces[our, SLOPE] < np.inf:
            our += one
        our, their = our + one, their + one
        excess += weights[s] * worst
    return excess


@kernel
def ramped_dispatch(rule: Rule, low: Floats, high: Floats, on: States, costs: Costs) -> Floats:
    """Each scenario's cheapest output along a feasible commitment."""
    scenarios, hours = costs.margin.shape
    output, for_reserve = np.zeros((scenarios, hours)), np.zeros((scenarios, hours))
    pieces, later = new_pieces(scenarios, ZERO), new_pieces(scenarios, ZERO)
    weights, cap, has_up = np.zeros(scenarios), high.copy(), len(costs.up_price) > 0
    curves, ramp = opening(rule, scenarios)
    for t in range(hours):
        if not on[t]:
            continue
        if (t > 0 and not on[t - 1]) or (t == 0 and rule.initial_hours < 0):
            curves, ramp = Curves(ZERO, scenarios, 0.0, 0.0, 0.0, 0.0), rule.startup_limit
        if t + 1 < hours and not on[t + 1]:
            cap[t] = min(high[t], rule.shutdown_limit)
        later = room_for(later, costs, curves.stop, ZERO + 1)
        hour = Hour(t, low[t], cap[t], ramp)
        curves = advance(rule, costs, weights, hour, curves, pieces, later, scenarios)
        pieces, later, ramp, row = later, pieces, rule.ramp_up, curves.first
        # The best output, and the best if each MW of it adds a MW of reserve in the next hour.
        for s in range(scenarios):
            r = costs.up_price[s, t + 1] if has_up and t + 1 < hours else 0.0
            best = raised = curves.least
            while pieces[row, SLOPE] < np.inf:
                best = pieces[row, END] if pieces[row, SLOPE] < 0.0 else best
                raised = pieces[row, END] if pieces[row, SLOPE] < r else raised
                row += 1
            output[s, t], for_reserve[s, t], row = best, raised, row + 1
    for s in range(scenarios):
        for t in range(hours - 2, -1, -1):
            if on[t] and on[t + 1]:
                after = output[s, t + 1]
                enough = min(after + rule.reserve_max, cap[t + 1]) - rule.ramp_up
                level = min(max(enough, output[s, t]), for_reserve[s, t])
                output[s, t] = min(max(level, after - rule.ramp_up), after + rule.ramp_down)
    return output
