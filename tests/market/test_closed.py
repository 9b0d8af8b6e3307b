import numpy as np
import pytest
from support.cases import errors_table, merit_order_case, random_case, tiny_case, two_zone_case

from intrada.case.arrays import to_system
from intrada.market.closed import solve_system


def cost_of(case):
    found = solve_system(to_system(case, 0.8, 0.0), gap=0.0)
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
