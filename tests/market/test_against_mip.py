"""The market against one closed MIP of the whole system."""

import pytest
from support.cases import random_case

from intrada.benchmarks.system_mip import solve_system
from intrada.case.arrays import to_system
from intrada.market.clearing import clear
from intrada.settings.market import MarketSettings


def compare(case, gap):
    system = to_system(case, 0.8, 0.0)
    return clear(system, MarketSettings()), solve_system(system, gap=gap)


@pytest.mark.parametrize("seed", [0, 2])
def test_three_zones_of_ninety_units(seed):
    # The MIP's own bound lies below its optimum, so this is the stricter comparison.
    outcome, mip = compare(random_case(seed, units=90, hours=48, scenarios=4), gap=0.004)
    assert mip.lower_bound <= outcome.expected_cost <= 1.005 * mip.lower_bound
    assert 0.997 * mip.lower_bound <= outcome.lower_bound <= mip.expected_cost


@pytest.mark.parametrize(
    ("seed", "intraday"), [(2, ("DE",)), (3, ("DE", "FR")), (15, ("DE", "FR"))]
)
def test_small_markets_with_intraday_starts(seed, intraday):
    options = {"zones": ("DE", "FR"), "units": 12, "hours": 16, "scenarios": 2}
    case = random_case(seed, intraday=intraday, intraday_starts=True, **options)
    outcome, mip = compare(case, gap=1e-4)
    assert outcome.commitment_intraday.size
    assert outcome.lower_bound <= mip.expected_cost
    assert mip.lower_bound <= outcome.expected_cost <= 1.005 * mip.expected_cost
