"""The rules of thermal units as linear constraints, shared by every MIP that holds a unit.

Commitment has three variables per hour (on, start, stop). Output and day-ahead sale are counted
above the minimum load, which turns their lower limits into bounds. Rows that cannot bind are left
out. Every array here has the axes (unit, scenario, hour); an axis of length 1 is broadcast.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intrada.system import FORCED_OFF, FORCED_ON, Floats, Ints
from intrada.thermal.mip.rows import Model, Term, add_rows, add_variable, earlier, scaled
from intrada.thermal.problem import Unit

SLACK = 1e-9  # MW; rounding must not make a limit bind


class UnitTerms(NamedTuple):
    """The labels of the variables, and the hourly sums that prices and balances refer to."""

    on: Ints
    headroom: Ints  # output above the minimum load; the first of the second-stage variables
    sale: list[Term]  # P^DA
    output: list[Term]  # P^Phy
    reserve_up: list[Term]  # empty unless it was asked for
    reserve_down: list[Term]
    fixed_cost: list[Term]  # a × ν + suc, and the stops
    step_cost: list[Term]  # what the cost steps add to b × P^Phy
    cost: list[Term]  # all costs: these two and b × P^Phy


class _Commitment(NamedTuple):
    on: Ints
    start: Ints
    stop: Ints


class _Group:
    """The fields of several units, each as an array over (unit, 1, hour or 1)."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self.units = units
        self._fields = {
            name: np.array(values, dtype=np.float64).reshape(len(units), 1, -1)
            for name, values in zip(Unit._fields, zip(*units, strict=True), strict=True)
            if not name.startswith("step_")
        }
        self.hour = np.arange(self.low.shape[-1])
        self.first = self.hour == 0
        self.was_on = self.initial_hours > 0
        # The hours since the stop that the initial state stands for.
        self.initial_pause = np.where(
            self.initial_hours < 0, self.hour - self.initial_hours, np.inf
        )

    def __getattr__(self, name: str) -> Floats:
        return self._fields[name]

    def lags(self, hours: Floats) -> range:
        return range(int(min(hours.max(), len(self.hour))))


def add_units(
    model: Model,
    units: Sequence[Unit],
    scenarios: int,
    prefix: str = "",
    reserve_up: bool = False,
    reserve_down: bool = False,
) -> UnitTerms:
    """State every rule of these units.

    Args:
        model: Receives the variables and constraints.
        units: Either all of them start intraday, or none.
        scenarios: The number of scenarios, each with an output of its own.
        prefix: Begins every name, so that one model can hold several groups.
        reserve_up: Whether the units hold upward reserve.
        reserve_down: Whether they hold downward reserve.
    """
    kinds = {bool(unit.intraday_start) for unit in units}
    if len(kinds) != 1:
        raise ValueError("units that start intraday need a group of their own")
    intraday_start = kinds.pop()
    group = _Group(units)
    day_ahead = (len(units), 1, len(group.hour))
    intraday = (len(units), scenarios, len(group.hour))

    state = _add_commitment(model, prefix, group, intraday if intraday_start else day_ahead)
    start_cost = _add_start_costs(model, prefix, group, state)

    if intraday_start:
        sale: list[Term] = [(1, add_variable(model, f"{prefix}sale", day_ahead, upper=group.high))]
    else:
        span = np.maximum(group.high - group.low, 0)
        extra = add_variable(model, f"{prefix}sale", day_ahead, upper=span)
        add_rows(model, f"{prefix}sale_limit", [(1, extra), (-span, state.on)], "<=")
        sale = [(group.low, state.on), (1, extra)]

    headroom = add_variable(model, f"{prefix}headroom", intraday)
    up = _add_reserve(model, f"{prefix}up", group, state, intraday) if reserve_up else []
    down = _add_reserve(model, f"{prefix}down", group, state, intraday) if reserve_down else []
    add_rows(model, f"{prefix}down_room", [*down, (-1, headroom)], "<=", where=reserve_down)
    _add_output_limits(model, prefix, group, state, headroom, up)
    _add_ramps(model, prefix, group, state, headroom, up)

    output: list[Term] = [(group.low, state.on), (1, headroom)]
    fixed_cost = [(group.no_load_cost, state.on), *start_cost, (group.stop_cost, state.stop)]
    step_cost = _add_cost_steps(model, prefix, group, state, headroom)
    cost = fixed_cost + scaled(output, group.marginal_cost) + step_cost
    return UnitTerms(state.on, headroom, sale, output, up, down, fixed_cost, step_cost, cost)


def commitment_bounds(units: Sequence[Unit]) -> tuple[Floats, Floats]:
    """Bounds of `on`: must-run, outages, and what the initial state leaves pending."""
    group = _Group(units)
    must_stay_on = group.was_on & (
        (group.hour + group.initial_hours < group.min_up)
        | (group.first & (group.initial_output > group.shutdown_limit + SLACK))
    )
    lower = (group.forced == FORCED_ON) | must_stay_on
    closed = (group.forced == FORCED_OFF) | (group.initial_pause < group.min_down)
    return lower.astype(np.float64), 1.0 - closed


def _add_commitment(
    model: Model, prefix: str, group: _Group, shape: tuple[int, ...]
) -> _Commitment:
    free = group.first & (group.initial_hours == 0)
    may_start = ~free & (group.startup_limit >= group.low - SLACK)
    may_stop = ~free & (group.first | (group.shutdown_limit >= _before(group.low) - SLACK))
    on = add_variable(model, f"{prefix}on", shape, *commitment_bounds(group.units), integer=True)
    # Whole values of `on` leave these two no fractional choice.
    start = add_variable(model, f"{prefix}start", shape, upper=1.0 * may_start)
    stop = add_variable(model, f"{prefix}stop", shape, upper=1.0 * may_stop)

    switch: list[Term] = [(1, on), (-1, earlier(on, 1)), (-1, start), (1, stop)]
    add_rows(model, f"{prefix}switch", switch, "=", group.first & group.was_on, where=~free)
    starts = [(lag < group.min_up, earlier(start, lag)) for lag in group.lags(group.min_up)]
    add_rows(model, f"{prefix}min_up", [*starts, (-1, on)], "<=")
    stops = [(lag < group.min_down, earlier(stop, lag)) for lag in group.lags(group.min_down)]
    add_rows(model, f"{prefix}min_down", [*stops, (1, on)], "<=", 1)
    return _Commitment(on, start, stop)


def _add_start_costs(model: Model, prefix: str, group: _Group, state: _Commitment) -> list[Term]:
    """Every start pays the cold cost, less a rebate if a stop lies in the hot or warm window."""
    windows = {
        "hot": (group.start_cost_hot, group.min_down, group.warm_after),
        "warm": (
            group.start_cost_warm,
            np.maximum(group.min_down, group.warm_after),
            group.cold_after,
        ),
    }
    cost: list[Term] = [(group.start_cost_cold, state.start)]
    claims: list[Term] = []
    for name, (start_cost, shortest, too_long) in windows.items():
        rebate = (group.start_cost_cold - start_cost) * (shortest < too_long)
        if not np.any(rebate > 0):
            continue
        claim = add_variable(model, f"{prefix}{name}", state.on.shape, upper=1.0)
        stops = [
            (-1.0 * ((shortest <= lag) & (lag < too_long)), earlier(state.stop, lag))
            for lag in group.lags(too_long * (rebate > 0))
        ]
        initial_stop = (shortest <= group.initial_pause) & (group.initial_pause < too_long)
        add_rows(model, f"{prefix}{name}_window", [(1, claim), *stops], "<=", initial_stop)
        cost.append((-rebate, claim))
        claims.append((1, claim))
    add_rows(model, f"{prefix}one_rebate", [*claims, (-1, state.start)], "<=", where=bool(claims))
    return cost


def _add_reserve(
    model: Model, name: str, group: _Group, state: _Commitment, shape: tuple[int, ...]
) -> list[Term]:
    """r ≤ reserve_max × on. The room for it is stated with the limits of output."""
    held: list[Term] = [(1, add_variable(model, name, shape))]
    span = np.maximum(group.high - group.low, 0)
    most = np.minimum(group.reserve_max, span)
    add_rows(model, f"{name}_limit", [*held, (-most, state.on)], "<=", where=most < span)
    return held


def _add_cost_steps(
    model: Model, prefix: str, group: _Group, state: _Commitment, headroom: Ints
) -> list[Term]:
    """The extra cost lies above Σ_{j ≤ k} extra_j × (output − above_j × on) for every step k.

    Where a start or a stop holds output below a step, the step begins at that limit instead,
    which tightens the relaxation.
    """
    steps = max(np.count_nonzero(unit.step_cost) for unit in group.units)
    if not steps:
        return []
    above, extra = np.zeros((2, steps, len(group.units), 1, 1))
    for index, unit in enumerate(group.units):
        used = np.flatnonzero(unit.step_cost)
        above[: len(used), index, 0, 0] = unit.step_above[used]
        extra[: len(used), index, 0, 0] = unit.step_cost[used]
    at_start = np.maximum(above - group.startup_limit, 0)
    at_stop = np.maximum(above - group.shutdown_limit, 0)
    at_stop -= np.minimum(at_start, at_stop) * (group.min_up == 1)
    amounts = [
        (1, headroom),
        (group.low - above, state.on),
        (at_start, state.start),
        (at_stop, earlier(state.stop, -1)),
    ]
    sums = [(np.cumsum(extra * amount, axis=0), labels) for amount, labels in amounts]
    cost = add_variable(model, f"{prefix}step_cost", headroom.shape)
    for step in range(steps):
        terms: list[Term] = [(factor[step], labels) for factor, labels in sums]
        reached = (extra[step] > 0) & (above[step] < group.high)
        add_rows(model, f"{prefix}step_{step}", [*terms, (-1, cost)], "<=", where=reached)
    return [(1, cost)]


def _before(values: Floats) -> Floats:
    return np.roll(values, 1, axis=-1)


def _trajectory(high: Floats, limit: Floats, ramp: Floats, min_up: Floats) -> list[Floats]:
    """By how much output stays below `high` 0, 1, ... hours from the start or end of a run.

    The list stops short of the minimum up time, within which a run cannot both begin and end.
    """
    gaps = [np.maximum(high - limit, 0)]
    for hours in range(1, int(min(min_up.max() - 1, high.shape[-1]))):
        gap = np.maximum(high - limit - hours * ramp, 0) * (hours < min_up - 1)
        if not gap.any():
            break
        gaps.append(gap)
    return gaps


def _add_output_limits(
    model: Model,
    prefix: str,
    group: _Group,
    state: _Commitment,
    headroom: Ints,
    up: list[Term],
) -> None:
    """Output and upward reserve stay below `high`, lowered after a start and before a stop."""
    known = group.first & group.was_on & ~np.isnan(group.initial_output)
    high = np.where(known, np.minimum(group.high, group.initial_output + group.ramp_up), group.high)
    floor = np.where(known, group.initial_output - group.ramp_down - group.low, 0).clip(0)
    first: list[Term] = [(floor, state.on), (-1, headroom)]
    add_rows(model, f"{prefix}first_hour", first, "<=", where=floor > SLACK)

    rising = _trajectory(high, group.startup_limit, group.ramp_up, group.min_up)
    falling = _trajectory(high, group.shutdown_limit, group.ramp_down, group.min_up)
    within: list[Term] = [(1, headroom), (group.low - high, state.on)]
    # A run of one hour meets the lower of the two limits; their gaps must not add up.
    overlap = np.minimum(rising[0], falling[0]) * (group.min_up == 1)

    after_start = [(gap, earlier(state.start, lag)) for lag, gap in enumerate(rising)]
    last_hour = (falling[0] - overlap, earlier(state.stop, -1))
    add_rows(model, f"{prefix}after_start", [*within, *up, *after_start, last_hour], "<=")

    before_stop = [(gap, earlier(state.stop, -1 - lag)) for lag, gap in enumerate(falling)]
    first_hour = (rising[0] - overlap, state.start)
    descends = np.sum(falling[1:], axis=0) > 0  # the ramp down binds output, but not reserve
    terms = [*within, *scaled(up, 1.0 - descends), *before_stop, first_hour]
    add_rows(model, f"{prefix}before_stop", terms, "<=", where=descends | (overlap > 0))


def _add_ramps(
    model: Model,
    prefix: str,
    group: _Group,
    state: _Commitment,
    headroom: Ints,
    up: list[Term],
) -> None:
    """Between two on-hours, `on - start` is 1 and the ramp holds; else the start or stop limit."""
    now = (headroom, group.low, group.high)
    before = (earlier(headroom, 1), _before(group.low), _before(group.high))
    directions = {
        "ramp_up": (now, before, group.ramp_up, group.startup_limit, state.start, up),
        "ramp_down": (before, now, group.ramp_down, group.shutdown_limit, state.stop, []),
    }
    for name, (upper, lower, ramp, limit, switch, reserve) in directions.items():
        (larger, low, high), (smaller, other_low, _) = upper, lower
        step = np.minimum(ramp, high - other_low) + other_low - low
        terms: list[Term] = [
            (1, larger),
            *reserve,
            (-1, smaller),
            (-step, state.on),
            (step, state.start),
            (low - np.minimum(limit, high), switch),
        ]
        can_bind = ~group.first & (high - other_low > ramp + SLACK)
        add_rows(model, f"{prefix}{name}", terms, "<=", where=can_bind)
