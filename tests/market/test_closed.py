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
from intrada.market.closed import solve_system
from intrada.system import Penalties


def cost_of(case, edges=(), penalties=None, **parts):
    """`parts` changes fields of the system's fleet, storages or zones."""
    system = to_system(case, 0.8, 0.0, penalties)._replace(edges=np.array(edges, int))
    for name, changes in parts.items():
        part = getattr(system, name)
        fields = {key: np.full(getattr(part, key).shape, value) for key, value in changes.items()}
        system = system._replace(**{name: part._replace(**fields)})
    found = solve_system(system, gap=0.0)
    assert found.finished
    assert found.lower_bound == pytest.approx(found.expected_cost)
    return found.expected_cost


def test_cases_worked_by_hand():
    assert cost_of(merit_order_case()) == pytest.approx(5200)
    assert cost_of(two_zone_case()) == pytest.approx(7200)


@pytest.mark.parametrize(("intraday_start", "cost"), [(False, 2050), (True, 1600)])
def test_an_intraday_start_is_paid_only_in_the_scenario_that_needs_it(intraday_start, cost):
    peaker = {"p_max": 50, "p_min": 10, "marginal_cost": 50, "start_cost_hot": 500}
    case = tiny_case(
        [
            {"p_max": 100, "marginal_cost": 10},
            peaker | {"initial_hours": -5, "intraday_start": intraday_start},
        ],
        [100],
        forecast_errors=errors_table(DE=np.array([[-30.0], [20.0]])),
    )
    # The scenarios cost 700 and 2,500; a start that was not needed adds 500 + 10 x 40.
    assert cost_of(case) == pytest.approx(cost)


def test_scenarios_without_errors_cost_what_the_deterministic_case_does():
    case = random_case(1, units=6, hours=10, scenarios=2, intraday=("DE", "FR"))
    deterministic = cost_of(case.deterministic())
    assert cost_of(case) != pytest.approx(deterministic)
    case.forecast_errors[:] = 0.0
    assert cost_of(case) == pytest.approx(deterministic)


def with_storage(load, fields=(), **frames):
    """100 MW at 10 and at 50 euros, and a lossless storage of 40 MW that begins and ends empty."""
    storage = {"name": "s", "zone": "DE", "turbine_max": 40, "pump_max": 40, "energy_max": 100}
    storage |= {"turbine_efficiency": 1, "pump_efficiency": 1, "initial_level": 0, "final_level": 0}
    units = [{"p_max": 100, "marginal_cost": cost} for cost in (10, 50)]
    return tiny_case(units, load, storages=pd.DataFrame([storage | dict(fields)]), **frames)


@pytest.mark.parametrize(
    ("changes", "saving"),
    [
        ({}, 40 * 40),
        ({"turbine_cost": 5.0}, 40 * 35),
        ({"availability": 0.5}, 20 * 40),
        ({"retention": 0.5}, 20 * 50 - 40 * 10),
        ({"mean_discharge": 5.0}, 10 * 40),
    ],
)
def test_what_a_storage_saves_by_moving_energy_to_the_peak(changes, saving):
    assert cost_of(with_storage([50, 150]), storages=changes) == pytest.approx(4000 - saving)


def test_a_storage_keeps_its_least_level():
    case = with_storage([150, 50], {"initial_level": 50, "final_level": 50})
    assert cost_of(case, storages={"min_level": 40.0}) == pytest.approx(4000 - 10 * 40)


def test_a_battery_destroys_only_what_it_loses_in_one_hour():
    # It pumps 32 and returns 8 MW, which fills the hour. The other 76 MW are surplus.
    losses = {"turbine_efficiency": 0.5, "pump_efficiency": 0.5}
    case = with_storage([0, 0], losses | {"energy_max": 0}, must_run=hourly(u0=[100, 100]))
    assert cost_of(case) == pytest.approx(2 * (1000 + 76 * 500))


def test_scenarios_share_the_level_before_an_edge():
    errors = errors_table(DE=np.array([[-50.0, 50.0], [50.0, -50.0]]))
    case = with_storage(
        [100, 100], {"initial_level": 50, "final_level": 50}, forecast_errors=errors
    )
    assert cost_of(case) == pytest.approx(4000 - 40 * 40)
    assert cost_of(case, edges=[1]) == pytest.approx(4000)


@pytest.mark.parametrize(
    ("need", "level", "missing"),
    [
        ("reserve_up", 100, 20),  # its power
        ("reserve_up", 30, 60 - 30 * 0.5),  # its energy
        ("reserve_down", 0, 20),
        ("reserve_down", 90, 60 - 10 / 0.8),  # its room
    ],
)
def test_the_reserve_of_a_storage(need, level, missing):
    fields = {"initial_level": level, "final_level": level}
    case = with_storage([0], fields | {"turbine_efficiency": 0.5, "pump_efficiency": 0.8})
    changes = {"zones": {need: 60.0}, "fleet": {"reserve_max": 0.0}}
    cost = cost_of(case, penalties=Penalties(missing_reserve=2.0), **changes)
    assert cost == pytest.approx(2.0 * missing)


def test_reserve_moves_output_to_a_dearer_unit():
    # Only the cheap unit holds reserve, so it gives up 10, 30 and 20 MW of output.
    changes = {"zones": {"reserve_up": 30.0}, "fleet": {"reserve_max": [np.inf, 0.0]}}
    assert cost_of(merit_order_case(), **changes) == pytest.approx(5200 + 40 * (10 + 30 + 20))


def test_wind_above_its_forecast_can_be_curtailed():
    errors = errors_table(DE=np.array([[-150.0], [0.0]]))
    unit = {"p_max": 100, "marginal_cost": 10}
    case = tiny_case([unit], [100], feed_in=hourly(DE=[20]), forecast_errors=errors)
    assert cost_of(case) == pytest.approx((50 * 500 + 800) / 2)
    assert cost_of(case, zones={"feed_in_error": [[150.0], [0.0]]}) == pytest.approx(800 / 2)
