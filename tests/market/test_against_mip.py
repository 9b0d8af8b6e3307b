"""The market against one closed MIP of the whole system."""

import numpy as np
import pytest
from support.cases import random_case

from intrada.case.arrays import to_system
from intrada.market.clearing import clear
from intrada.market.closed import solve_system, state_system
from intrada.settings.market import MarketSettings
from intrada.thermal.mip.highs import LiveModel, programme_of


def compare(case, gap):
    system = to_system(case, 0.8, 0.0)
    return clear(system, MarketSettings()), solve_system(system, gap=gap)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_three_zones_of_ninety_units_against_the_relaxed_mip(seed):
    system = to_system(random_case(seed, units=90, hours=48, scenarios=4), 0.8, 0.0)
    model = state_system(system)
    programme, costs = programme_of(model), model.matrices.c
    relaxed = LiveModel(programme._replace(integer=np.zeros_like(programme.integer)))
    relaxed.set_costs(np.arange(len(costs)), costs)
    relaxed.highs.setOptionValue("presolve", "on")
    relaxed.highs.setOptionValue("solver", "ipm")
    assert relaxed.run()
    least, outcome = costs @ relaxed.values(), clear(system, MarketSettings())
    assert 0.999 * least <= outcome.lower_bound <= outcome.expected_cost <= 1.015 * least


@pytest.mark.slow
def test_three_zones_of_ninety_units():
    # The MIP would take minutes to finish, but nothing that it could find lies below its bound.
    outcome, mip = compare(random_case(0, units=90, hours=48, scenarios=4), gap=0.1)
    assert mip.lower_bound <= outcome.expected_cost <= 1.015 * mip.lower_bound
    assert 0.999 * mip.lower_bound <= outcome.lower_bound <= outcome.expected_cost
    assert outcome.lower_bound <= mip.expected_cost


@pytest.mark.parametrize(("seed", "intraday"), [(2, ("DE",)), (3, ("DE", "FR"))])
def test_small_markets_with_intraday_starts(seed, intraday):
    options = {"zones": ("DE", "FR"), "units": 12, "hours": 16, "scenarios": 2}
    case = random_case(seed, intraday=intraday, intraday_starts=True, **options)
    outcome, mip = compare(case, gap=1e-4)
    assert outcome.commitment_intraday.size
    assert outcome.lower_bound <= mip.expected_cost
    assert mip.lower_bound - 1e-3 <= outcome.expected_cost <= 1.005 * mip.expected_cost
