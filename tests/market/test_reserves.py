"""Reserves, cost steps and real storages in markets that can be worked by hand.

Each case is cleared by the iteration alone, as a large one would be, and with the exact finishes.
"""

import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, hourly, tiny_case

from intrada.market.clearing import clear
from intrada.market.run import system_of
from intrada.settings.market import MarketSettings

BASE = {"p_max": 100, "marginal_cost": 10}
PEAK = {"p_max": 100, "marginal_cost": 50}
POND = {"name": "pond", "zone": "DE", "turbine_max": 20, "pump_max": 20, "energy_max": 40}
POND |= {"turbine_efficiency": 1, "pump_efficiency": 1, "initial_level": 0, "final_level": 0}
ALONE = {"exact_prices": "never", "mip_finish": "never", "gap_tolerance": 1.0}


@pytest.fixture(params=[ALONE | {"price_tolerance": 0.001}, {}], ids=["iteration", "exact"])
def cleared(request):
    def run(case, **options):
        settings = MarketSettings(**request.param | options, beta=0)
        return clear(system_of(case, settings), settings)

    return run


def near(values):
    return pytest.approx(np.array(values, dtype=float), abs=0.1)


def test_upward_reserve_costs_the_margin_that_its_marginal_provider_loses(cleared):
    # The peaker holds 10 MW for nothing. The base unit gives up 50 - 10 euros on each further MW.
    units = [BASE, PEAK | {"reserve_max": 10}]
    outcome = cleared(tiny_case(units, [120, 50], reserve_up=hourly(DE=[30, 30])))
    assert outcome.price_day_ahead == near([[50, 10]])
    assert outcome.reserve_up.price == near([[40, 0]])
    assert outcome.reserve_up.day_ahead.units[:, 0] == near([20, 10])
    assert outcome.expected_cost == pytest.approx(800 + 2000 + 500)
    assert outcome.reserve_down is None


def test_downward_reserve_costs_what_its_provider_loses_by_running(cleared):
    units = [BASE | {"reserve_max": 0}, PEAK]
    outcome = cleared(tiny_case(units, [80], reserve_down=hourly(DE=[30])))
    assert outcome.day_ahead.output == near([[50], [30]])
    assert (outcome.price_day_ahead, outcome.reserve_down.price) == (near([[10]]), near([[40]]))


def test_reserve_takes_the_place_of_output_in_the_ramp(cleared):
    # From 50 MW the base unit can reach 70, and must keep 15 of that in reserve.
    units = [BASE | {"ramp_up": 20, "initial_hours": 5, "initial_output": 50}]
    outcome = cleared(
        tiny_case([*units, PEAK | {"reserve_max": 0}], [70], reserve_up=hourly(DE=[15]))
    )
    assert outcome.day_ahead.output == near([[55], [15]])
    assert outcome.reserve_up.price == near([[40]])


def test_missing_reserve_costs_its_penalty(cleared):
    case = tiny_case([BASE], [90], reserve_up=hourly(DE=[30]))
    outcome = cleared(case, missing_reserve_cost=200)
    assert outcome.reserve_up.day_ahead.missing == near([[20]])
    assert (outcome.price_day_ahead, outcome.reserve_up.price) == (near([[210]]), near([[200]]))
    assert outcome.expected_cost == pytest.approx(900 + 20 * 200)


def test_the_reserve_price_is_the_mean_over_the_scenarios(cleared):
    frames = {"reserve_up": hourly(DE=[20]), "forecast_errors": errors_table(DE=[[-30], [30]])}
    outcome = cleared(tiny_case([BASE, PEAK | {"reserve_max": 0}], [90], **frames))
    assert outcome.reserve_up.price == near([[0.5 * 0 + 0.5 * 40]])


def test_a_storage_holds_only_reserve_that_it_has_the_energy_for(cleared):
    pond = pd.DataFrame([POND | {"initial_level": 5, "final_level": 5}])
    units = [BASE, PEAK | {"reserve_max": 0}]
    outcome = cleared(tiny_case(units, [120], storages=pond, reserve_up=hourly(DE=[15])))
    assert outcome.reserve_up.day_ahead.storages == near([[5]])
    assert outcome.expected_cost == pytest.approx(900 + 1500)


def test_cost_steps_set_the_price_and_a_stop_has_its_cost(cleared):
    steps = pd.DataFrame({"name": "u0", "above": [40, 70], "extra_cost": [5, 60]})
    peak = PEAK | {"p_min": 10, "stop_cost": 70, "initial_hours": 1}
    outcome = cleared(tiny_case([BASE, peak], [100, 60, 30], cost_steps=steps), gap_tolerance=0.002)
    assert outcome.price_day_ahead[0, 1:] == near([15, 10])
    assert outcome.expected_cost == pytest.approx(850 + 1500 + 70 + 700 + 300)


@pytest.mark.parametrize(
    ("option", "saved"),
    [
        ({}, 20 * 40),
        ({"turbine_cost": 15}, 20 * 25),
        ({"turbine_cost": 45}, 0),
        ({"standing_loss": 0.5}, 10 * 50 - 20 * 10),
        ({"max_cycles": 3}, 10 * 40),  # two hours get a twelfth of 3 × 40 MWh
        ({"min_level": 35, "initial_level": 35, "final_level": 35}, 5 * 40),
    ],
)
def test_a_battery_shifts_what_its_limits_allow(cleared, option, saved):
    outcome = cleared(tiny_case([BASE, PEAK], [50, 150], storages=pd.DataFrame([POND | option])))
    assert outcome.expected_cost == pytest.approx(4000 - saved)
    assert outcome.lower_bound == pytest.approx(4000 - saved, abs=2)


def test_wind_above_its_forecast_is_curtailed(cleared):
    errors = errors_table(DE=[[-150], [150]])
    frames = {"feed_in": hourly(DE=[300]), "forecast_errors": errors, "feed_in_errors": -errors}
    outcome = cleared(tiny_case([BASE], [100], **frames))
    assert outcome.price_intraday == near([[[0], [0]]])
    assert outcome.intraday.curtailed == near([[[350], [50]]])
    assert outcome.expected_cost == 0


def test_the_penalties_are_settings(cleared):
    case = tiny_case([BASE], [130, 20], must_run=hourly(u0=[0, 60]))
    outcome = cleared(case, unserved_cost=900, surplus_cost=70)
    assert outcome.price_day_ahead == near([[900, -70]])
    assert outcome.expected_cost == pytest.approx(1600 + 30 * 900 + 40 * 70)
