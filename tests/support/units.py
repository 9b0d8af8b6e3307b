"""Seeded random units and prices, and a plain check of a unit's rules."""

import numpy as np

from intrada.system import FORCED_OFF, FORCED_ON, NEVER, Fleet
from intrada.thermal.problem import Prices, Unit


def random_unit(rng, hours=24, ramps=True, **fields):
    """A unit with outages, deratings, must-run and an initial state, and a feasible schedule."""
    while True:
        unit = any_unit(rng, hours, ramps)._replace(**fields)
        plans = (np.ones(hours), unit.forced == FORCED_ON, unit.forced != FORCED_OFF)
        if any(is_feasible(unit, plan) for plan in plans):
            return unit


def any_unit(rng, hours, ramps=True):
    """Like `random_unit`, but it may have no feasible schedule."""
    size = float(rng.integers(5, 60) * 10)
    p_min = size * rng.choice([0.0, 0.2, 0.4, 0.5])
    high, must_run = np.full(hours, size), np.zeros(hours)
    for values, shares in ((high, [0, 0.6]), (high, [0.5, 0.8]), (must_run, [0.3, 0.5, 0.7])):
        if rng.random() < 0.35:
            first = rng.integers(hours)
            values[first : first + rng.integers(1, hours // 4 + 2)] = size * rng.choice(shares)
    low = np.maximum(p_min, np.where(must_run <= high, must_run, 0.0) * (high >= p_min))
    forced = np.where(high < low, FORCED_OFF, np.where(low > p_min, FORCED_ON, 0))
    ramp = [0.08 * size, 0.15 * size, 0.3 * size, np.inf] if ramps else [np.inf]
    limit = [p_min, p_min + 0.2 * size, 0.8 * size, np.inf]
    start_costs = np.cumsum(rng.choice([0, 4, 15], 3) * size)
    warm_after = int(rng.choice([2, 3, 6, NEVER]))
    initial_hours = int(rng.choice([0, 1, 2, 30, -1, -2, -30]))
    has_output = initial_hours > 0 and rng.random() < 0.7
    return Unit(
        low=low,
        high=high,
        forced=forced.astype(np.int8),
        marginal_cost=rng.uniform(25, 50) + rng.normal(0, 0.5, hours),
        no_load_cost=size * rng.uniform(0, 3),
        min_up=int(rng.integers(1, 3 + hours // 8)),
        min_down=int(rng.integers(1, 3 + hours // 8)),
        ramp_up=float(rng.choice(ramp)),
        ramp_down=float(rng.choice(ramp)),
        startup_limit=float(rng.choice(limit)),
        shutdown_limit=float(rng.choice(limit)),
        start_cost_hot=float(start_costs[0]),
        start_cost_warm=float(start_costs[1]),
        start_cost_cold=float(start_costs[2]),
        warm_after=warm_after,
        cold_after=min(warm_after + int(rng.choice([0, 2, 8, NEVER])), NEVER),
        initial_hours=initial_hours,
        initial_output=rng.uniform(p_min, size) if has_output else np.nan,
        intraday_start=False,
        alpha=float(rng.choice([0.5, 0.8, 0.95])),
        beta=float(rng.choice([0.0, 0.5, 1.0, 3.0])),
    )


def random_prices(rng, hours=24, scenarios=5, spread=8.0):
    """A daily cycle, with autocorrelated intraday prices of unequal probability around it."""
    phase = 2 * np.pi * (np.arange(hours) / min(hours, 24) + rng.random())
    day_ahead = 40 + 14 * np.sin(phase) + rng.normal(0, 4, hours)
    noise = rng.normal(0, spread, (scenarios, hours))
    for t in range(1, hours):
        noise[:, t] = 0.8 * noise[:, t - 1] + 0.6 * noise[:, t]
    probability = rng.dirichlet(np.full(scenarios, 4.0))
    premium = rng.normal(0, rng.choice([0.02, 0.2]) * spread, hours)
    return Prices(day_ahead, day_ahead + noise - probability @ noise + premium, probability)


def with_full_costs(rng, unit, steps=3):
    """The unit with a stop cost, cost steps (some unused or out of range) and a reserve limit."""
    size = unit.high.max()
    return unit._replace(
        stop_cost=size * rng.choice([0.0, 3.0, 20.0]),
        step_above=np.sort(rng.uniform(0, 1.05 * size, steps)),
        step_cost=rng.uniform(0, 25 / max(steps, 1), steps) * (rng.random(steps) < 0.7),
        reserve_max=rng.choice([0.05 * size, 0.12 * size, 0.4 * size, np.inf]),
    )


def with_reserves(rng, prices, up=True, down=True):
    """The prices with those of reserve, which are often 0."""
    drawn = rng.normal(2, 6, (2, *prices.intraday.shape)).clip(0)
    return prices._replace(
        reserve_up=drawn[0] if up else None, reserve_down=drawn[1] if down else None
    )


def fleet_of(units):
    columns = {name: np.array([getattr(unit, name) for unit in units]) for name in Unit._fields}
    return Fleet(**columns, zone=np.zeros(len(units), np.int64))


def start_costs(unit, on):
    """Each hour's start or stop cost, or None if a minimum time or a forced hour is broken."""
    on = np.asarray(on, bool)
    if np.any(on & (unit.forced == FORCED_OFF)) or np.any(~on & (unit.forced == FORCED_ON)):
        return None
    state = unit.initial_hours > 0 if unit.initial_hours else on[0]
    age, paid = abs(unit.initial_hours) or 2 * NEVER, np.zeros(len(on))
    for t, now in enumerate(on):
        if now != state:
            if age < (unit.min_up if state else unit.min_down):
                return None
            if now:
                later = unit.start_cost_warm if age < unit.cold_after else unit.start_cost_cold
                paid[t] = unit.start_cost_hot if age < unit.warm_after else later
            else:
                paid[t] = unit.stop_cost
            state, age = now, 0
        age += 1
    return paid


def reserves_fit(unit, on, output, up, down, slack=1e-6):
    """Whether one scenario's reserves obey every rule."""
    was_on = unit.initial_hours > 0 if unit.initial_hours else on[0]
    before = unit.initial_output if unit.initial_hours > 0 else np.nan
    for t, now in enumerate(on):
        most = np.fmin(unit.high[t], before + unit.ramp_up if was_on else unit.startup_limit)
        if t + 1 < len(on) and not on[t + 1]:
            most = min(most, unit.shutdown_limit)
        rooms = (most - output[t], output[t] - unit.low[t]) if now else (0.0, 0.0)
        for held, room in zip((up[t], down[t]), rooms, strict=True):
            if not -slack <= held <= min(room, unit.reserve_max) + slack:
                return False
        was_on, before = now, output[t]
    return True


def obeys_every_rule(unit, schedule):
    up, down = (0 * schedule.output if held is None else held for held in schedule[-2:])
    return all(
        is_feasible(unit, on, output) and reserves_fit(unit, on, output, *held)
        for on, output, *held in zip(schedule.commitment, schedule.output, up, down, strict=True)
    )


def is_feasible(unit, on, output=None, slack=1e-6):
    """Whether the commitment obeys every rule, with this output or else with some output."""
    if start_costs(unit, on) is None:
        return False
    was_on = unit.initial_hours > 0 if unit.initial_hours else on[0]
    known = unit.initial_hours > 0 and not np.isnan(unit.initial_output)
    least, most = (unit.initial_output,) * 2 if known else (0.0, 1e12)
    for t, now in enumerate(on):
        if now:
            reach = (least - unit.ramp_down, most + unit.ramp_up)
            least, most = reach if was_on else (0.0, unit.startup_limit)
            least, most = max(least, unit.low[t]), min(most, unit.high[t])
        elif was_on and least > unit.shutdown_limit + slack:
            return False
        else:
            least = most = 0.0
        if output is not None:
            least, most = max(least, output[t]), min(most, output[t])
        if least > most + slack:
            return False
        was_on = now
    return True
