import highspy
import numpy as np
import pytest
from support.enumeration import enumerated_optimum
from support.units import (
    any_unit,
    obeys_every_rule,
    random_prices,
    random_unit,
    with_full_costs,
    with_reserves,
)

from intrada.errors import InputError, SolverError
from intrada.system import FORCED_OFF, FORCED_ON
from intrada.thermal.mip.closed import solve_closed
from intrada.thermal.problem import Tolerance, day_ahead_only
from intrada.thermal.solvers import unit_solver

EXACT = Tolerance(1e-6, 0.0)


@pytest.mark.parametrize("seed", range(20))
def test_closed_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    unit = any_unit(rng, hours=5)._replace(intraday_start=seed % 4 == 3)
    if seed % 5 == 0:
        unit = unit._replace(min_up=4)
    prices = random_prices(rng, hours=5, scenarios=2, spread=15)
    if seed % 3:
        unit, prices = with_full_costs(rng, unit), with_reserves(rng, prices)
    optimum = enumerated_optimum(unit, prices)
    if np.isinf(optimum):
        with pytest.raises(SolverError, match="no schedule"):
            solve_closed(unit, prices, EXACT)
        return
    schedule = solve_closed(unit, prices, EXACT)
    assert schedule.objective == pytest.approx(optimum, abs=1e-3)
    assert schedule.bound == pytest.approx(optimum, abs=1e-3)
    assert obeys_every_rule(unit, schedule)


def test_a_kept_model_follows_prices_forced_hours_and_units():
    rng = np.random.default_rng(1)
    unit = random_unit(rng, 12, ramps=False, initial_hours=0, initial_output=np.nan)
    solver = unit_solver("closed")
    questions = [
        unit,
        unit._replace(forced=np.full(12, FORCED_OFF, np.int8)),
        unit._replace(marginal_cost=unit.marginal_cost - 20, beta=2.0),
        unit._replace(high=2 * unit.high),
    ]
    for number, question in enumerate([*questions, questions[-1]]):
        prices = with_reserves(rng, random_prices(rng, 12, 3), up=number == 4, down=False)
        expected = solve_closed(question, prices, EXACT).objective
        assert solver(question, prices, EXACT).objective == pytest.approx(expected, abs=1e-3)


def test_without_an_intraday_market_output_is_sold_day_ahead():
    rng = np.random.default_rng(2)
    unit = random_unit(rng, 6, beta=0.5)
    prices = day_ahead_only(random_prices(rng, 6).day_ahead + 10)
    schedule = solve_closed(unit, prices, EXACT)
    assert schedule.output.any()
    assert np.array_equal(schedule.day_ahead, schedule.output[0])
    assert schedule.objective == pytest.approx(enumerated_optimum(unit, prices), abs=1e-3)


def test_a_unit_that_must_run_while_it_must_rest_has_no_schedule():
    rng = np.random.default_rng(3)
    forced = np.full(4, FORCED_ON, np.int8)
    unit = any_unit(rng, 4)._replace(forced=forced, initial_hours=-1, min_down=3)
    with pytest.raises(SolverError, match="no schedule"):
        solve_closed(unit, random_prices(rng, 4), EXACT)


def test_an_unknown_solver_is_refused_with_the_choices():
    with pytest.raises(InputError, match="benders-multi"):
        unit_solver("benders")


def test_a_solve_that_highs_leaves_undecided_is_made_afresh(monkeypatch):
    class Undecided(highspy.Highs):
        def run(self):
            self.decided = self.getOptionValue("presolve")[1] == "on"
            return super().run()

        def getModelStatus(self):
            return super().getModelStatus() if self.decided else highspy.HighsModelStatus.kUnknown

    rng = np.random.default_rng(0)
    unit, prices = any_unit(rng, hours=5), random_prices(rng, hours=5, scenarios=2, spread=15)
    monkeypatch.setattr(highspy, "Highs", Undecided)
    found = solve_closed(unit, prices, EXACT)
    assert found.objective == pytest.approx(enumerated_optimum(unit, prices), abs=1e-4)
