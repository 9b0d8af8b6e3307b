"""The least cost of a run so far, as a function of its latest output, in every scenario.

Each function is convex and piecewise linear. An array of curves is (scenario, point, 2), with
output and cost in the last axis. All scenarios share one domain, and repeat their last point to
fill the array.
"""

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats, States
from intrada.thermal.envelope import envelope
from intrada.thermal.rules import SLACK, Rule

OUTPUT, COST = 0, 1


@kernel
def first_curves(margin: Floats, t: int, least: float, most: float) -> Floats:
    curves = np.empty((len(margin), 2, 2))
    most = max(most, least)
    for s in range(len(margin)):
        curves[s, 0, OUTPUT], curves[s, 0, COST] = least, margin[s, t] * least
        curves[s, 1, OUTPUT], curves[s, 1, COST] = most, margin[s, t] * most
    return curves


@kernel
def cheapest_point(curves: Floats, s: int) -> int:
    point = 0
    for k in range(1, curves.shape[1]):
        point += curves[s, k, COST] < curves[s, k - 1, COST] and point == k - 1
    return point


@kernel
def cost_at(curves: Floats, s: int, output: float) -> float:
    """Outside the domain, the cost at its nearer end."""
    if output <= curves[s, 0, OUTPUT]:
        return curves[s, 0, COST]
    for k in range(1, curves.shape[1]):
        left, right = curves[s, k - 1, OUTPUT], curves[s, k, OUTPUT]
        if output < right:
            rise = curves[s, k, COST] - curves[s, k - 1, COST]
            return curves[s, k - 1, COST] + rise * (output - left) / (right - left)
    return curves[s, -1, COST]


@kernel
def can_advance(rule: Rule, curves: Floats, low: float, high: float) -> bool:
    least, most = curves[0, 0, OUTPUT] - rule.ramp_down, curves[0, -1, OUTPUT] + rule.ramp_up
    return least <= high + SLACK and most >= low - SLACK


@kernel
def advance(rule: Rule, curves: Floats, margin: Floats, t: int, low: float, high: float) -> Floats:
    """The curves one hour later. Ramping pulls each one apart at its minimum."""
    scenarios, points, _ = curves.shape
    up, down = rule.ramp_up, rule.ramp_down
    least = min(max(curves[0, 0, OUTPUT] - down, low), high)
    most = max(min(curves[0, -1, OUTPUT] + up, high), least)
    # One spare point is enough, and it is needed only if some curve fills the array.
    size = 2
    for s in range(scenarios):
        while size <= points and curves[s, size - 2, OUTPUT] < curves[s, -1, OUTPUT]:
            size += 1
    later = np.empty((scenarios, size, 2))
    for s in range(scenarios):
        point, count, slope = cheapest_point(curves, s), 1, margin[s, t]
        best = curves[s, point, OUTPUT]
        for k in range(points + 1):
            source = k if k <= point else k - 1
            output = curves[s, source, OUTPUT] + (-down if k <= point else up)
            if output < most - SLACK and output > SLACK + (
                least if count == 1 else later[s, count - 1, OUTPUT]
            ):
                later[s, count, OUTPUT] = output
                later[s, count, COST] = curves[s, source, COST] + slope * output
                count += 1
        later[s, 0, OUTPUT] = least
        later[s, 0, COST] = cost_at(curves, s, min(max(best, least - up), least + down))
        later[s, 0, COST] += slope * least
        cost = cost_at(curves, s, min(max(best, most - up), most + down)) + slope * most
        for k in range(count, size):
            later[s, k, OUTPUT], later[s, k, COST] = most, cost
    return later


@kernel
def ramped_dispatch(rule: Rule, low: Floats, high: Floats, on: States, margin: Floats) -> Floats:
    """Each scenario's cheapest output along a feasible commitment, at `margin` euros per MWh."""
    scenarios, hours = margin.shape
    floor, ceiling, output = np.zeros(hours), np.zeros(hours), np.zeros((scenarios, hours))
    envelope(rule, low, high, on, floor, ceiling)
    curves = np.empty((0, 0, 2))
    for t in range(hours):
        if on[t]:
            if t > 0 and on[t - 1]:
                curves = advance(rule, curves, margin, t, floor[t], ceiling[t])
            else:
                curves = first_curves(margin, t, floor[t], ceiling[t])
            for s in range(scenarios):
                output[s, t] = curves[s, cheapest_point(curves, s), OUTPUT]
    for t in range(hours - 2, -1, -1):
        if on[t] and on[t + 1]:
            for s in range(scenarios):
                after = output[s, t + 1]
                output[s, t] = min(max(output[s, t], after - rule.ramp_up), after + rule.ramp_down)
    return output
