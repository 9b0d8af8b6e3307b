"""What a unit's limits mean for its runs, worked out once and kept in one small record."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from intrada.compiled import kernel
from intrada.system import FORCED_OFF, NEVER, Fleet, Floats, States
from intrada.thermal.problem import Unit

SLACK = 1e-7  # MW by which rounding may exceed a limit, as in HiGHS
UNLIMITED = 1e18  # MW, beyond any unit's size; finite, so that 0 hours × ramp is 0
ZERO = cast(int, np.int64(0))  # for a literal 0, numba would compile a callee a second time

Rule = Any  # one record of a `Rules` array
Rules = NDArray[np.void]

_LIMITS = ("ramp_up", "ramp_down", "startup_limit", "shutdown_limit")
_COSTS = ("no_load_cost", "start_cost_hot", "start_cost_warm", "start_cost_cold", "stop_cost")
_OTHER_FLOATS = ("initial_output", "reserve_max", "alpha", "beta")
_COUNTS = ("min_up", "min_down", "warm_after", "cold_after", "initial_hours", "intraday_start")
# The "opening" run is the one that is under way, or free to be, when the horizon begins.
_DERIVED = (
    "head",  # hours of a run that the start-up limit can hold below `high`
    "tail",  # the same for the shut-down limit
    "ramps_bind",  # a ramp can bind between two on-hours
    "reach",  # furthest distance at which `low` in one hour can be out of reach of `high`
    "opening_head",
    "opening_stop",  # first hour in which the opening run may be off
    "opening_end",  # first hour that the opening run cannot cover
    "idle_since",  # hour of the stop that a unit which is off in hour 0 looks back on
    "idle_until",  # first hour in which that unit may start
)
RULE = np.dtype(
    [(name, np.float64) for name in (*_LIMITS, *_COSTS, *_OTHER_FLOATS, "opening_limit")]
    + [(name, np.int64) for name in (*_COUNTS, *_DERIVED)],
    align=True,
)


def path_rules(units: Fleet | Unit) -> Rules:
    """A record per unit. It holds for this `low` and `high`, and for any stricter `forced`."""
    low, high, forced = (np.atleast_2d(rows) for rows in (units.low, units.high, units.forced))
    rules = np.zeros(len(low), RULE)
    for name in (*_LIMITS, *_COSTS, *_OTHER_FLOATS, *_COUNTS):
        rules[name] = getattr(units, name)
    _derive_all(rules, *(np.ascontiguousarray(rows) for rows in (low, high, forced)))
    return rules


@kernel
def _derive_all(rules: Rules, low: Floats, high: Floats, forced: States) -> None:
    for unit in range(len(rules)):
        _derive(rules[unit], low[unit], high[unit], forced[unit])


@kernel
def ramp_hours(distance: float, ramp: float, most: int) -> int:
    """Hours that it takes to ramp over `distance` MW."""
    if distance <= 0.0:
        return 0
    if ramp * most <= distance:
        return most
    return max(int(np.ceil(distance / ramp)), 1)


@kernel
def _derive(rule: Rule, low: Floats, high: Floats, forced: States) -> None:
    hours = len(low)
    rule.ramp_up = min(rule.ramp_up, UNLIMITED)
    rule.ramp_down = min(rule.ramp_down, UNLIMITED)
    rule.startup_limit = min(rule.startup_limit, UNLIMITED)
    rule.shutdown_limit = min(rule.shutdown_limit, UNLIMITED)
    rule.cold_after = max(rule.cold_after, rule.warm_after)
    top, top_low, least_high = 0.0, 0.0, UNLIMITED
    for t in range(hours):
        if forced[t] == FORCED_OFF:
            continue
        top, top_low, least_high = max(top, high[t]), max(top_low, low[t]), min(least_high, high[t])
        if t > 0 and forced[t - 1] != FORCED_OFF:
            rise, fall = high[t] - low[t - 1], high[t - 1] - low[t]
            if rise > rule.ramp_up + SLACK or fall > rule.ramp_down + SLACK:
                rule.ramps_bind = 1
    rule.head = ramp_hours(top - rule.startup_limit, rule.ramp_up, hours)
    rule.tail = ramp_hours(top - rule.shutdown_limit, rule.ramp_down, hours)
    if rule.ramps_bind:
        slowest = min(rule.ramp_up, rule.ramp_down)
        rule.reach = max(ramp_hours(top_low - least_high, slowest, hours + 1) - 1, 0)
    _derive_opening(rule, low, high, top)


@kernel
def _derive_opening(rule: Rule, low: Floats, high: Floats, top: float) -> None:
    hours = len(low)
    rule.opening_limit = UNLIMITED
    rule.opening_end = hours if rule.initial_hours >= 0 else 0
    if rule.initial_hours > 0:
        rule.opening_stop = max(rule.min_up - rule.initial_hours, 0)
        rule.idle_until = rule.min_down
    elif rule.initial_hours < 0:
        rule.idle_since = rule.initial_hours
        rule.idle_until = max(rule.min_down + rule.initial_hours, 0)
    else:
        rule.idle_since = -2 * NEVER  # cold, even if cold_after is blank
        rule.idle_until = 1
    if rule.initial_hours <= 0:
        rule.initial_output = np.nan
    before = rule.initial_output
    if np.isnan(before):
        return
    rule.opening_limit = before + rule.ramp_up
    rule.opening_head = ramp_hours(top - rule.opening_limit, rule.ramp_up, hours)
    descent = ramp_hours(before - rule.shutdown_limit - SLACK, rule.ramp_down, hours)
    rule.opening_stop = max(rule.opening_stop, descent)
    if before - rule.ramp_down > low[0] + SLACK:
        rule.ramps_bind = 1
    for t in range(hours):
        most, least = before + (t + 1) * rule.ramp_up, before - (t + 1) * rule.ramp_down
        if most < low[t] - SLACK or least > high[t] + SLACK:
            rule.opening_end = t
            break


@kernel
def start_cost_after(rule: Rule, downtime: int) -> float:
    if downtime < rule.warm_after:
        return rule.start_cost_hot
    return rule.start_cost_warm if downtime < rule.cold_after else rule.start_cost_cold
