"""A unit's best schedule for fixed scenario weights, which bounds equation (12) from below."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats, States
from intrada.thermal.dp.curves import ramped_dispatch
from intrada.thermal.dp.intervals import exact_path
from intrada.thermal.dp.paths import shortest_path, workspace
from intrada.thermal.evaluate import dot, weighted_mean
from intrada.thermal.problem import Tolerance
from intrada.thermal.rules import Rule, start_cost_after


class Limits(NamedTuple):
    low: Floats
    high: Floats
    forced: States


class Plan(NamedTuple):
    bound: float  # on the weighted cost of any schedule; infinite if there is none
    on: States
    output: Floats  # (scenario, hour)
    losses: Floats  # per scenario, if all output is sold intraday


def best_plan(
    rule: Rule,
    limits: Limits,
    margin: Floats,
    weights: Floats,
    sale_cost: Floats,
    tolerance: Tolerance,
) -> Plan:
    """`margin` is marginal cost less intraday price, and each on-hour adds its `sale_cost`.

    The shortest path ignores ramps between on-hours. The exact programme takes over only if they
    cost that path more than the tolerance.
    """
    fixed = sale_cost + rule["no_load_cost"]
    bound, on, output = _relaxed_plan(rule, *limits, margin, weights, fixed)
    if not rule["ramps_bind"] or bound == np.inf:
        return Plan(bound, on, output, _losses(rule, on, output, margin))
    output = ramped_dispatch(rule, limits.low, limits.high, on, margin)
    losses = _losses(rule, on, output, margin)
    if weights @ losses + sale_cost @ on - bound > allowance(tolerance, bound):
        bound = exact_path(rule, *limits, fixed, margin, weights, on)
        output = ramped_dispatch(rule, limits.low, limits.high, on, margin)
        losses = _losses(rule, on, output, margin)
    return Plan(bound, on, output, losses)


def allowance(tolerance: Tolerance, objective: float) -> float:
    """The gap that (41) and (42) allow, but no less than floating point can prove."""
    return max(tolerance.absolute, 1e-6, max(tolerance.relative, 1e-10) * abs(objective))


@kernel
def _relaxed_plan(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    margin: Floats,
    weights: Floats,
    fixed: Floats,
) -> tuple[float, States, Floats]:
    scenarios, hours = margin.shape
    on_cost, gain = weighted_mean(weights, margin, np.inf), weighted_mean(weights, margin, 0.0)
    for t in range(hours):
        on_cost[t] = on_cost[t] * low[t] + fixed[t]
    on, zero, headroom, starts = forced.copy(), np.zeros(hours), np.zeros(hours), np.zeros(hours)
    work = workspace(hours)
    bound = shortest_path(
        rule, low, high, forced, on_cost, gain, zero, zero, work, on, headroom, starts
    )
    output = np.empty((scenarios, hours))
    for s in range(scenarios):
        for t in range(hours):
            output[s, t] = on[t] * low[t] + headroom[t] * (margin[s, t] < 0.0)
    return bound, on, output


@kernel
def _losses(rule: Rule, on: States, output: Floats, margin: Floats) -> Floats:
    fixed, since, was_on = 0.0, rule.idle_since, rule.initial_hours >= 0
    for t in range(len(on)):
        if on[t]:
            fixed += rule.no_load_cost + (0.0 if was_on else start_cost_after(rule, t - since))
            since = t + 1
        elif was_on and (t > 0 or rule.initial_hours > 0):
            fixed += rule.stop_cost
        was_on = on[t] != 0
    losses = np.zeros(len(margin))
    for s in range(len(margin)):
        losses[s] = fixed + dot(margin[s], output[s])
    return losses
