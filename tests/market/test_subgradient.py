from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support.cases import (
    errors_table,
    hourly,
    merit_order_case,
    random_case,
    tiny_case,
    two_zone_case,
)

from intrada.case.arrays import to_system
from intrada.market.iteration import Market
from intrada.market.prices.history import History
from intrada.market.prices.subgradient import subgradient
from intrada.settings.market import BendersSettings, MarketSettings

EXACT = {"abs_tol": 0.0, "rel_tol": 0.0}


def iterate(case, threads=1, beta=0.0, **settings):
    system = to_system(case, 0.8, beta)
    history = History(system.zones)
    found = subgradient(Market(system, threads), MarketSettings(**settings), history)
    return SimpleNamespace(price=found.price, notes=found.notes, history=history)


@pytest.mark.parametrize(
    ("case", "prices", "cost"),
    [(merit_order_case, [[10, 50, 10]], 5200), (two_zone_case, [[40, 40], [10, 10]], 7200)],
)
def test_prices_and_objective_reach_the_values_worked_by_hand(case, prices, cost):
    result = iterate(case())
    assert result.price.day_ahead == pytest.approx(np.array(prices), abs=0.5)
    objective = [row["objective"] for row in result.history.rows]
    assert cost * 0.995 < max(objective) <= cost + 1e-6


def test_each_scenario_finds_its_own_marginal_unit():
    units = [{"p_max": 100, "marginal_cost": 25}, {"p_max": 100, "marginal_cost": 35}]
    case = tiny_case(units, [100], forecast_errors=errors_table(DE=[[-50], [50]]))
    result = iterate(case, price_tolerance=0)
    assert result.price.energy.ravel() == pytest.approx([25, 35], abs=0.5)
    assert result.price.day_ahead.item() == pytest.approx(30, abs=0.5)


def test_surplus_feed_in_takes_the_price_to_its_bid():
    steps = pd.DataFrame({"zone": ["DE"], "share": [1.0], "cost": [5.0]})
    units = [{"p_max": 10, "marginal_cost": 25}]
    result = iterate(tiny_case(units, [40], feed_in=hourly(DE=[100]), curtailment=steps))
    assert result.price.day_ahead.item() == pytest.approx(-5, abs=0.5)


def test_the_objective_is_the_dual_function_at_the_prices_that_were_answered():
    """With ramps, storages, curtailment, and lines of which some are traded again intraday."""
    case = random_case(1, hours=12, intraday=("DE", "FR"))
    result = iterate(case, max_iterations=3, **EXACT)
    exact = Market(to_system(case, 0.8, 0.0)).dual_value(result.price)
    assert result.history.rows[-1]["objective"] == pytest.approx(exact, rel=1e-6)


def test_a_limit_is_not_passed_off_as_convergence():
    assert iterate(merit_order_case(), max_iterations=25, price_tolerance=1e-6).notes == {
        "iterations": 25,
        "converged": 0,
        "unit_solves": 50,
        "unit_limits_hit": 0,
        "handed_to_closed": 0,
    }
    settled = iterate(merit_order_case()).notes
    assert settled["converged"] and settled["iterations"] < MarketSettings().max_iterations


def test_hybrid_nests_in_the_iteration_and_threads_change_nothing():
    case = random_case(2, zones=("DE",), units=3, hours=8, scenarios=3, intraday_starts=True)
    options = {"beta": 0.5, "unit_solver": "hybrid", "max_iterations": 3, **EXACT}
    one, two = (iterate(case, threads, **options) for threads in (1, 2))
    assert np.array_equal(one.price.energy, two.price.energy)
    assert one.notes["handed_to_closed"] == 1  # the turbine that starts intraday
    by_dp = iterate(case, **{**options, "unit_solver": "dp", "max_iterations": 1})
    assert one.history.rows[0]["objective"] == pytest.approx(by_dp.history.rows[0]["objective"])
    impatient = iterate(case, **options, benders=BendersSettings(gamma=0))
    assert impatient.notes["handed_to_closed"] == 3
