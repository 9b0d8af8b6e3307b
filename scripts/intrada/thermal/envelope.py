"""The outputs that ramps allow along a fixed commitment."""

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats, States
from intrada.thermal.rules import SLACK, Rule


@kernel
def envelope(
    rule: Rule, low: Floats, high: Floats, on: States, floor: Floats, ceiling: Floats
) -> bool:
    """Fill the least and the greatest feasible output, 0 when off. False if there is none.

    Both are feasible trajectories themselves.
    """
    hours = len(on)
    running = rule.initial_hours >= 0
    most, least = rule.opening_limit, -np.inf
    feasible = on[0] != 0 or not rule.initial_output > rule.shutdown_limit + SLACK
    if not np.isnan(rule.initial_output):
        least = rule.initial_output - rule.ramp_down
    for t in range(hours):
        floor[t] = ceiling[t] = 0.0
        if on[t]:
            if not running:
                most, least = rule.startup_limit, -np.inf
            floor[t], ceiling[t] = max(low[t], least), min(high[t], most)
            most, least = ceiling[t] + rule.ramp_up, floor[t] - rule.ramp_down
        running = on[t] != 0
    most, least = np.inf, -np.inf
    for t in range(hours - 1, -1, -1):
        if on[t]:
            floor[t], ceiling[t] = max(floor[t], least), min(ceiling[t], most)
            feasible = feasible and floor[t] <= ceiling[t] + 2 * SLACK
            most, least = ceiling[t] + rule.ramp_down, floor[t] - rule.ramp_up
            ceiling[t] = max(ceiling[t], floor[t])
        else:
            most, least = rule.shutdown_limit, -np.inf
    return feasible


@kernel
def follow(
    rule: Rule, on: States, floor: Floats, ceiling: Floats, wish: Floats, output: Floats
) -> None:
    """Fill the feasible output that comes as near to `wish` as it can, hour after hour."""
    for t in range(len(on)):
        level = wish[t]
        if t > 0 and on[t - 1]:
            level = min(max(level, output[t - 1] - rule.ramp_down), output[t - 1] + rule.ramp_up)
        output[t] = min(max(level, floor[t]), ceiling[t])
