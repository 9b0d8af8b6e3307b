from itertools import product

import numpy as np
import pytest
from support.units import any_unit, is_feasible, start_costs

from intrada.thermal.dp.paths import shortest_path, workspace
from intrada.thermal.envelope import envelope, follow
from intrada.thermal.rules import path_rules

HOURS = 8


def solve(unit, *costs):
    hours = len(unit.low)
    path = np.empty(hours, np.int8), np.empty(hours), np.empty(hours)
    rule = path_rules(unit)[0]
    value = shortest_path(rule, unit.low, unit.high, unit.forced, *costs, workspace(hours), *path)
    return value, *path


def headroom_of(unit, on):
    cap = unit.high.copy()
    most = np.nan_to_num(unit.initial_output, nan=np.inf) + unit.ramp_up
    most = most if unit.initial_hours >= 0 else unit.startup_limit
    for t in range(len(on)):
        cap[t] = min(cap[t], most)
        most = most + unit.ramp_up if on[t] else unit.startup_limit
    most = np.inf
    for t in reversed(range(len(on))):
        cap[t] = min(cap[t], most)
        most = most + unit.ramp_down if on[t] else unit.shutdown_limit
    return (cap - unit.low) * on


def cost_of(unit, on, on_cost, gain, start_extra, stop_extra):
    switch = np.diff(on, prepend=int(unit.initial_hours > 0) if unit.initial_hours else on[0])
    extras = start_extra @ (switch > 0) + stop_extra @ (switch < 0)
    return on_cost @ on + gain @ headroom_of(unit, on) + start_costs(unit, on).sum() + extras


@pytest.mark.parametrize("seed", range(6))
def test_the_path_is_the_best_of_all_feasible_commitments(seed):
    rng = np.random.default_rng(seed)
    for _ in range(100):
        hours = int(rng.choice([1, 2, 5, HOURS, HOURS]))
        unit = any_unit(rng, hours)._replace(stop_cost=rng.choice([0.0, 2500.0]))
        scale = np.array([[4000.0], [30.0], [3000.0], [3000.0]])
        costs = rng.normal(0, 1, (4, hours)) * scale
        costs[:2] += rng.choice([-2, 0, 0, 2]) * scale[:2]
        plans = [np.array(on) for on in product((0, 1), repeat=hours) if is_feasible(unit, on)]
        value, on, headroom, paid = solve(unit, *costs)
        best = min((cost_of(unit, plan, *costs) for plan in plans), default=np.inf)
        assert value == pytest.approx(best)
        if plans:
            assert is_feasible(unit, on)
            assert cost_of(unit, on, *costs) == pytest.approx(value)
            assert headroom == pytest.approx(headroom_of(unit, on))
            assert paid == pytest.approx(start_costs(unit, on))


def test_the_envelope_knows_feasibility_and_any_wish_can_be_followed():
    rng = np.random.default_rng(0)
    feasible = 0
    for _ in range(600):
        unit = any_unit(rng, 12)._replace(min_up=1, min_down=1, forced=np.zeros(12, np.int8))
        rule = path_rules(unit)[0]
        on = (rng.random(12) < 0.85).astype(np.int8)
        floor, ceiling, output = np.empty((3, 12))
        found = envelope(rule, unit.low, unit.high, on, floor, ceiling)
        assert found == is_feasible(unit, on)
        if found:
            feasible += 1
            follow(rule, on, floor, ceiling, rng.uniform(0, 600, 12), output)
            assert all(is_feasible(unit, on, levels) for levels in (floor, ceiling, output))
    assert 100 < feasible < 500
