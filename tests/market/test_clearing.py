"""Markets that can be worked by hand."""

import gc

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
from intrada.market.clearing import clear
from intrada.market.iteration import Market
from intrada.settings.market import MarketSettings

BASE = {"p_max": 100, "marginal_cost": 10}
PEAK = {"p_max": 100, "marginal_cost": 50}


def cleared(case, beta=0.0, **settings):
    return clear(to_system(case, 0.8, beta), MarketSettings(**settings))


def near(values):
    return pytest.approx(np.array(values, dtype=float), abs=0.1)


def test_the_marginal_unit_sets_the_price():
    outcome = cleared(merit_order_case())
    assert outcome.price_day_ahead == near([[10, 50, 10]])
    assert outcome.expected_cost == pytest.approx(5200)
    assert outcome.lower_bound == pytest.approx(5200)
    assert outcome.unit_regret == near([0, 0])


def test_a_full_line_splits_the_prices():
    outcome = cleared(two_zone_case())
    assert outcome.price_day_ahead == near([[40, 40], [10, 10]])
    assert outcome.day_ahead.flow == near([[30, 30], [0, 0]])
    assert outcome.expected_cost == pytest.approx(7200)


def test_prices_carry_start_costs():
    # The peaker recovers 1,000 euros over 100 MW, and at that price is indifferent to running.
    peak = PEAK | {"p_min": 20, "start_cost_hot": 1000, "initial_hours": -5}
    outcome = cleared(tiny_case([BASE, peak], [80, 150, 90]), price_tolerance=0.001)
    assert outcome.price_day_ahead == near([[10, 60, 10]])
    assert outcome.commitment[1].tolist() == [0, 1, 0]
    assert outcome.expected_cost == pytest.approx(6200)
    assert outcome.lower_bound == pytest.approx(5700, abs=5)
    assert outcome.unit_regret[1] == pytest.approx(500, abs=5)


def test_a_ramp_makes_the_hour_before_a_peak_cheap():
    # One more MW of load in hour 1 lets the slow unit replace a MW of the peaker in hour 2.
    case = tiny_case([BASE | {"ramp_up": 20}, PEAK], [50, 90], must_run=hourly(u0=[1, 1]))
    outcome = cleared(case)
    assert outcome.day_ahead.output == near([[50, 70], [0, 20]])
    assert outcome.price_day_ahead == near([[-30, 50]])


def test_prices_follow_slow_ramps_down_to_the_floor():
    # One more MW in the last hour is one more MW of surplus in each of the two before it.
    slow = {"p_max": 1000, "ramp_up": 20}
    units = [slow | {"marginal_cost": 1}, slow | {"marginal_cost": 4}]
    outcome = cleared(tiny_case(units, [500] * 5 + [600], must_run=hourly(u0=[1] * 6, u1=[1] * 6)))
    assert outcome.day_ahead.surplus == near([[0, 0, 0, 20, 60, 0]])
    assert outcome.price_day_ahead[0, 3:] == pytest.approx([-500, -500, 1 + 2 * 501], abs=2)
    assert outcome.lower_bound == pytest.approx(outcome.expected_cost, rel=2e-3)


@pytest.mark.parametrize(("inflow", "initial_level"), [(200, 0), (4000, 0), (0, 50_000)])
def test_a_reservoir_that_must_spill_runs_its_turbine_and_leaves_the_price(inflow, initial_level):
    lake = {"name": "lake", "zone": "DE", "turbine_max": 20, "pump_max": 0, "final_level": 0}
    lake |= {"energy_max": initial_level + 40, "initial_level": initial_level}
    storages = pd.DataFrame([lake | {"turbine_efficiency": 1, "pump_efficiency": 1}])
    load = [80, 150, 90]
    outcome = cleared(
        tiny_case([BASE, PEAK], load, storages=storages, inflow=hourly(lake=[inflow] * 3))
    )
    assert outcome.price_day_ahead == near([[10, 50, 10]])
    assert outcome.expected_cost == pytest.approx(600 + 2500 + 700)
    assert outcome.lower_bound == pytest.approx(3800, abs=1)


def test_a_storage_lifts_the_low_price_to_its_water_value():
    pond = {"name": "pond", "zone": "DE", "turbine_max": 60, "pump_max": 60, "energy_max": 100}
    pond |= {"turbine_efficiency": 1, "pump_efficiency": 0.8, "initial_level": 0, "final_level": 0}
    outcome = cleared(tiny_case([BASE, PEAK], [60, 170], storages=pd.DataFrame([pond])))
    assert outcome.day_ahead.pump == near([[40, 0]])
    assert outcome.price_day_ahead == near([[40, 50]])
    assert outcome.expected_cost == pytest.approx(200 * 10 + 38 * 50)


def test_subsidised_feed_in_makes_prices_negative():
    steps = pd.DataFrame({"zone": "DE", "share": [0.25, 0.75], "cost": [5, 60]})
    case = tiny_case([BASE], [90, 50], feed_in=hourly(DE=[100, 100]), curtailment=steps)
    outcome = cleared(case)
    assert outcome.price_day_ahead == near([[-5, -60]])
    assert outcome.expected_cost == pytest.approx(10 * 5 + 25 * 5 + 25 * 60)


def test_too_little_capacity_and_too_much_must_run_are_priced_at_the_limits():
    outcome = cleared(tiny_case([BASE], [130, 20], must_run=hourly(u0=[0, 60])))
    assert outcome.day_ahead.unserved == near([[30, 0]])
    assert outcome.day_ahead.surplus == near([[0, 40]])
    assert outcome.price_day_ahead == near([[3000, -500]])


def test_without_aversion_the_day_ahead_price_is_the_expected_intraday_price():
    outcome = cleared(tiny_case([BASE, PEAK], [90], forecast_errors=errors_table(DE=[[-20], [30]])))
    assert outcome.price_intraday == near([[[10], [50]]])
    assert outcome.price_day_ahead == near([[30]])
    assert outcome.day_ahead.output.sum() == pytest.approx(90)


def test_averse_sellers_pay_a_premium_to_sell_day_ahead():
    # Whoever sells the last MW forward fears the low price, and weights it (0.5 + 0.5) / 1.5.
    case = tiny_case([BASE, PEAK], [90], forecast_errors=errors_table(DE=[[-20], [30]]))
    outcome = cleared(case, beta=0.5, price_tolerance=0.001)
    assert outcome.price_day_ahead == near([[10 * 2 / 3 + 50 / 3]])
    assert outcome.unit_regret == pytest.approx(np.zeros(2), abs=10)


def test_an_intraday_start_is_made_only_in_the_scenario_that_needs_it():
    turbine = PEAK | {
        "p_min": 10,
        "start_cost_hot": 100,
        "initial_hours": -1,
        "intraday_start": True,
    }
    outcome = cleared(
        tiny_case([BASE, turbine], [90], forecast_errors=errors_table(DE=[[-20], [30]]))
    )
    assert outcome.commitment_intraday.tolist() == [[[0], [1]]]
    assert outcome.expected_cost == pytest.approx((700 + 1000 + 20 * 50 + 100) / 2)


def test_day_ahead_demand_is_covered_even_if_no_scenario_needs_it():
    peak = PEAK | {"no_load_cost": 100}
    outcome = cleared(
        tiny_case([BASE, peak], [120], forecast_errors=errors_table(DE=[[-30], [-40]]))
    )
    assert outcome.commitment.tolist() == [[1], [1]]
    assert outcome.day_ahead.unserved.sum() == 0


def test_a_limit_on_iterations_is_reported():
    limited = cleared(merit_order_case(), max_iterations=3, exact_prices="never")
    assert limited.notes["converged"] == 0
    assert cleared(merit_order_case()).notes["converged"] == 1


def test_a_cleared_market_is_freed_without_the_garbage_collector():
    def markets():
        return sum(type(thing) is Market for thing in gc.get_objects())

    case = random_case(1, units=4, hours=6)
    assert case.intraday_zones
    cleared(case, 0.5)  # compilation keeps its caller's frame
    gc.collect()
    before = markets()
    gc.disable()
    try:
        cleared(case, 0.5)
        assert markets() == before
    finally:
        gc.enable()
