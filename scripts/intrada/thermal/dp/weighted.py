"""A unit's best schedule for fixed scenario weights, which bounds equation (12) from below."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats, States
from intrada.thermal.costs import Costs, losses_of
from intrada.thermal.dp.curves import ramped_dispatch
from intrada.thermal.dp.hours import best_hours
from intrada.thermal.dp.intervals import exact_path
from intrada.thermal.dp.paths import path_at_values, shortest_path, workspace
from intrada.thermal.envelope import envelope
from intrada.thermal.evaluate import weighted_mean
from intrada.thermal.problem import Tolerance
from intrada.thermal.rules import Rule

ROUNDING = Tolerance(absolute=1e-6, relative=1e-10)  # the least gap that floating point can prove
REMEMBERED = 16  # dispatches kept for reuse: more than a usual search tries, yet a limit on memory


class Limits(NamedTuple):
    low: Floats
    high: Floats
    forced: States


class Plan(NamedTuple):
    bound: float  # on the weighted cost of any schedule; infinite if there is none
    on: States
    output: Floats  # (scenario, hour)
    losses: Floats  # per scenario, if all output is sold intraday


class Planner:
    """One unit at one set of prices. It keeps what does not depend on the weights."""

    def __init__(self, rule: Rule, low: Floats, high: Floats, costs: Costs) -> None:
        self.rule, self.low, self.high, self.costs = rule, low, high, costs
        self._ramps_bind, self._ramps_matter = bool(rule["ramps_bind"]), False
        self._values = None if costs.linear else _hour_values(rule, low, high, costs)
        self._dispatched: dict[bytes, tuple[Floats, Floats]] = {}

    def best_plan(
        self, forced: States, weights: Floats, sale_cost: Floats, tolerance: Tolerance
    ) -> Plan:
        """Each on-hour adds its `sale_cost`.

        The shortest path ignores ramps between on-hours. The exact programme takes over once they
        have cost that path more than the tolerance.
        """
        rule, low, high, costs = self.rule, self.low, self.high, self.costs
        fixed = sale_cost + rule["no_load_cost"]
        if not self._ramps_matter:
            if self._values is None:
                bound, on, output = _linear_plan(
                    rule, low, high, forced, costs.margin, weights, fixed
                )
                if not self._ramps_bind:
                    return Plan(bound, on, output, losses_of(rule, low, high, costs, on, output))
            else:
                values = (weights @ values for values in self._values)
                bound, on = path_at_values(rule, low, high, forced, fixed, *values)
            plan = self._plan(bound, on)
            gap = weights @ plan.losses + sale_cost @ on - bound
            if not self._ramps_bind or bound == np.inf or gap <= allowance(tolerance, bound):
                return plan
            self._ramps_matter = True
        on = np.empty_like(forced)
        return self._plan(exact_path(rule, low, high, forced, fixed, costs, weights, on), on)

    def _plan(self, bound: float, on: States) -> Plan:
        """Along a commitment, each scenario follows its own prices, whatever the weights."""
        rule, low, high, costs, key = self.rule, self.low, self.high, self.costs, on.tobytes()
        if key not in self._dispatched:
            if bound == np.inf or not on.any():
                output = np.zeros(costs.margin.shape)
            elif self._ramps_bind:
                output = ramped_dispatch(rule, low, high, on, costs)
            else:
                floor, ceiling = np.empty((2, len(on)))
                envelope(rule, low, high, on, floor, ceiling)
                output = best_hours(costs, rule["reserve_max"], floor, ceiling)[1]
            if len(self._dispatched) == REMEMBERED:
                del self._dispatched[next(iter(self._dispatched))]
            self._dispatched[key] = output, losses_of(rule, low, high, costs, on, output)
        return Plan(bound, on, *self._dispatched[key])


def plans_by_scenario(
    rule: Rule, limits: Limits, costs: Costs
) -> tuple[Floats, States, Floats, Floats]:
    """The parts of an exact `Plan` for each scenario alone."""
    if costs.linear and not rule["ramps_bind"]:
        return _linear_plans(rule, *limits, costs.margin)
    alone = limits.forced, np.ones(1), np.zeros(len(limits.low)), Tolerance(0.0, 0.0)
    plans = [
        Planner(rule, limits.low, limits.high, costs.of_scenario(s)).best_plan(*alone)
        for s in range(len(costs.margin))
    ]
    bounds, on, output, losses = map(np.array, zip(*plans, strict=True))
    return bounds, on, output[:, 0], losses[:, 0]


@kernel
def _linear_plans(
    rule: Rule, low: Floats, high: Floats, forced: States, margin: Floats
) -> tuple[Floats, States, Floats, Floats]:
    scenarios, hours = margin.shape
    value, on = np.zeros(scenarios), np.zeros((scenarios, hours), np.int8)
    output, work, zero = np.zeros((scenarios, hours)), workspace(hours), np.zeros(hours)
    on_cost, gain, starts = np.zeros(hours), np.zeros(hours), np.zeros(hours)
    for s in range(scenarios):
        for t in range(hours):
            on_cost[t], gain[t] = margin[s, t] * low[t] + rule.no_load_cost, min(margin[s, t], 0.0)
        value[s] = shortest_path(
            rule, low, high, forced, on_cost, gain, zero, zero, work, on[s], output[s], starts
        )
        for t in range(hours):
            output[s, t] = on[s, t] * low[t] + output[s, t] * (margin[s, t] < 0.0)
    return value, on, output, value


def allowance(tolerance: Tolerance, objective: float) -> float:
    """The gap that (41) and (42) allow, but no less than floating point can prove."""
    relative = max(tolerance.relative, ROUNDING.relative)
    return max(tolerance.absolute, ROUNDING.absolute, relative * abs(objective))


def _hour_values(rule: Rule, low: Floats, high: Floats, costs: Costs) -> list[Floats]:
    """The least variable cost of each hour: within a run, as its first hour and as its last."""
    high = high.copy()
    high[0] = min(high[0], rule["opening_limit"])
    top, values = high.max(), {}
    limits = top, min(rule["startup_limit"], top), min(rule["shutdown_limit"], top)
    for limit in set(limits):
        values[limit] = best_hours(costs, rule["reserve_max"], low, np.minimum(high, limit))[0]
    return [values[limit] for limit in limits]


@kernel
def _linear_plan(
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
