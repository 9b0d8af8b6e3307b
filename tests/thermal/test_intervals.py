from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog
from support.units import any_unit, is_feasible, random_unit, start_costs

from intrada.thermal.costs import Costs
from intrada.thermal.dp.curves import ramped_dispatch
from intrada.thermal.dp.intervals import exact_path
from intrada.thermal.envelope import envelope
from intrada.thermal.rules import path_rules


def stiff(unit, rng):
    """Sometimes a unit that cannot ramp at all in one direction."""
    return (
        unit._replace(**{rng.choice(["ramp_up", "ramp_down"]): 0.0}) if rng.random() < 0.2 else unit
    )


def test_dispatch_along_a_run_equals_the_lp():
    rng = np.random.default_rng(0)
    on, compared = np.ones(30, np.int8), 0
    steps = np.diff(np.eye(30), axis=0)
    for _ in range(120):
        unit = stiff(random_unit(rng, 30), rng)
        rule, (floor, ceiling) = path_rules(unit)[0], np.empty((2, 30))
        if not envelope(rule, unit.low, unit.high, on, floor, ceiling):
            continue
        margin = np.round(rng.normal(0, 4, (3, 30)))
        output = ramped_dispatch(rule, unit.low, unit.high, on, Costs(margin))[2]
        limits = np.repeat([rule["ramp_up"], rule["ramp_down"]], 29)
        best = linprog(margin[2], np.vstack([steps, -steps]), limits, bounds=np.c_[floor, ceiling])
        assert margin[2] @ output == pytest.approx(best.fun, abs=1e-5)
        assert np.all(np.r_[steps @ output, -steps @ output] <= limits + 1e-6)
        compared += 1
    assert compared > 50


def test_the_programme_finds_the_best_of_all_commitments():
    rng = np.random.default_rng(1)
    plans = np.array(list(product((0, 1), repeat=8)), np.int8)
    for _ in range(300):
        unit = stiff(any_unit(rng, 8), rng)._replace(stop_cost=rng.choice([0.0, 2500.0]))
        rule, limits = path_rules(unit)[0], (unit.low, unit.high)
        margin, weights = rng.normal(-3, 20, (3, 8)), rng.dirichlet(np.ones(3))
        on_cost, found = rng.normal(500, 1500, 8), np.empty(8, np.int8)
        costs = {
            on.tobytes(): start_costs(unit, on).sum()
            + on_cost @ on
            + weights @ (margin * ramped_dispatch(rule, *limits, on, Costs(margin))).sum(axis=1)
            for on in plans
            if is_feasible(unit, on)
        }
        value = exact_path(rule, *limits, unit.forced, on_cost, Costs(margin), weights, found)
        assert value == pytest.approx(min(costs.values(), default=np.inf), abs=1e-5)
        if costs:
            assert costs[found.tobytes()] == pytest.approx(value, abs=1e-5)
