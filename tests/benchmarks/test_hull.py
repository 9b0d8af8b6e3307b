"""The convex-hull LP is an oracle, so it is held against hand-worked prices and the closed MIP."""

from pathlib import Path

import numpy as np
import pytest
from support.cases import tiny_case

from intrada.benchmarks.hull import hull_distance
from intrada.case.arrays import to_system
from intrada.case.read import read_case

CASES = Path(__file__).parents[1] / "data" / "market"


def distance(case, prices):
    return hull_distance(to_system(case, 0.0, 0.0), {"energy_0": np.array([prices], float)})


def test_the_distance_from_unique_prices():
    case = read_case(CASES / "prices-unsettled-three-units-four-hours")
    assert distance(case, [80, 50, 30, 58]) == pytest.approx((52_460, 0), abs=1e-4)
    assert distance(case, [80, 50.3, 29.9, 58]) == pytest.approx((52_460, 0.3), abs=1e-4)


@pytest.mark.parametrize(("price", "expected"), [(8, 2), (10, 0), (33, 0), (50, 0), (51, 1)])
def test_any_of_several_optimal_prices_will_do(price, expected):
    case = tiny_case([{"p_max": 100, "marginal_cost": cost} for cost in (10, 50)], [100])
    assert distance(case, [price]) == pytest.approx((1000, expected), abs=1e-6)


def test_a_ramp_makes_the_hour_before_it_cheap():
    slow = {"p_max": 100, "marginal_cost": 10, "ramp_up": 20, "ramp_down": 20, "startup_limit": 20}
    case = tiny_case([slow, {"p_max": 100, "marginal_cost": 50}], [50, 90])
    # One more MW in the first hour lets the slow unit replace one of the other's in the second.
    assert distance(case, [10 - 40, 50]) == pytest.approx((1200 + 1000, 0), abs=1e-6)
