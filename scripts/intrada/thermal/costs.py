"""What an on-hour costs a unit that sells all its output intraday, and what a schedule costs.

With output p and reserves u and d, the variable cost of an hour in a scenario is

    margin × p + Σ_k step_cost_k × max(0, p − step_above_k) − up_price × u − down_price × d.

No reserve price is negative, so a unit holds all the reserve that its output leaves room for.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.system import Floats, States
from intrada.thermal.evaluate import dot
from intrada.thermal.problem import Prices
from intrada.thermal.rules import Rule, start_cost_after

Steps = tuple[Floats, Floats]  # a unit's step_above and step_cost

NO_STEPS: Steps = (np.zeros(0), np.zeros(0))
NO_PRICE = np.zeros((0, 0))


class Costs(NamedTuple):
    margin: Floats  # (scenario, hour): marginal cost less intraday price
    up_price: Floats = NO_PRICE  # (scenario, hour), or empty where no reserve is needed
    down_price: Floats = NO_PRICE
    step_above: Floats = NO_STEPS[0]
    step_cost: Floats = NO_STEPS[1]

    @property
    def linear(self) -> bool:
        return not (len(self.up_price) or len(self.down_price) or len(self.step_cost))

    def of_scenario(self, scenario: int) -> "Costs":
        row = slice(scenario, scenario + 1)
        return Costs(self.margin[row], self.up_price[row], self.down_price[row], *self[3:])


def costs_at(prices: Prices, marginal_cost: Floats, steps: Steps) -> Costs:
    """All arrays get one memory layout, since each other one would be compiled anew."""
    margin = np.subtract(marginal_cost, prices.intraday, order="C", dtype=np.float64)
    up, down = (
        NO_PRICE
        if price is None
        else np.require(price, np.float64, ["C", "W"]).reshape(margin.shape)
        for price in (prices.reserve_up, prices.reserve_down)
    )
    if len(steps[1]):
        above, extra = np.asarray(steps, np.float64)
        return Costs(margin, up, down, above[extra > 0], extra[extra > 0])
    return Costs(margin, up, down)


def losses_of(
    rule: Rule, low: Floats, high: Floats, costs: Costs, on: States, output: Floats
) -> Floats:
    """Each scenario's costs less its revenue, along one commitment."""
    losses = _linear_losses(rule, on, output, costs.margin)
    if not costs.linear:
        losses += _convex_losses(rule, low, high, costs, on, output)
    return losses


@kernel
def _linear_losses(rule: Rule, on: States, output: Floats, margin: Floats) -> Floats:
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


@kernel
def _convex_losses(
    rule: Rule, low: Floats, high: Floats, costs: Costs, on: States, output: Floats
) -> Floats:
    losses, up, down = np.zeros(len(output)), np.zeros(len(on)), np.zeros(len(on))
    for s in range(len(output)):
        fill_reserves(rule, low, high, on, output[s], up, down)
        if len(costs.up_price):
            losses[s] -= dot(costs.up_price[s], up)
        if len(costs.down_price):
            losses[s] -= dot(costs.down_price[s], down)
        for k in range(len(costs.step_cost)):
            losses[s] += costs.step_cost[k] * _sum_above(output[s], costs.step_above[k])
    return losses


@vector_kernel
def _sum_above(output: Floats, level: float) -> float:
    total = 0.0
    for t in range(len(output)):
        total += max(output[t] - level, 0.0)
    return total


@kernel
def fill_reserves(
    rule: Rule, low: Floats, high: Floats, on: States, output: Floats, up: Floats, down: Floats
) -> None:
    """The most reserve that one scenario's output leaves room for."""
    reach = rule.opening_limit if rule.initial_hours >= 0 else rule.startup_limit
    for t in range(len(on)):
        up[t] = down[t] = 0.0
        if on[t]:
            if t + 1 < len(on) and not on[t + 1]:
                reach = min(reach, rule.shutdown_limit)
            up[t] = max(min(min(reach, high[t]) - output[t], rule.reserve_max), 0.0)
            down[t] = max(min(output[t] - low[t], rule.reserve_max), 0.0)
        reach = output[t] + rule.ramp_up if on[t] else rule.startup_limit


def reserves_of(
    rule: Rule, low: Floats, high: Floats, on: States, output: Floats, prices: Prices
) -> tuple[Floats | None, Floats | None]:
    """Upward and downward reserve by scenario and hour, or None where the prices have none."""
    wants_up, wants_down = prices.reserves
    if not (wants_up or wants_down):
        return None, None
    up, down = np.empty((2, *output.shape))
    for s in range(len(output)):
        fill_reserves(rule, low, high, on[s] if on.ndim > 1 else on, output[s], up[s], down[s])
    return up if wants_up else None, down if wants_down else None
