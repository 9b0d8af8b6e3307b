import numpy as np
import pytest
from support.units import (
    fleet_of,
    obeys_every_rule,
    random_prices,
    random_unit,
    start_costs,
    with_full_costs,
    with_reserves,
)

from intrada.errors import SolverError
from intrada.system import FORCED_ON
from intrada.thermal.dp import solver as dp
from intrada.thermal.dp.fleet import fleet_optima
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.evaluate import risk_objective
from intrada.thermal.mip.closed import solve_closed
from intrada.thermal.problem import Tolerance, day_ahead_only

TIGHT = Tolerance(1e-4, 1e-9)


def losses_of(unit, prices, schedule):
    on, sale, output = schedule[:3]
    hourly = unit.no_load_cost * on + unit.marginal_cost * output
    hourly -= prices.day_ahead * sale + prices.intraday * (output - sale)
    hourly += np.maximum(output[..., None] - unit.step_above, 0) @ unit.step_cost
    for price, held in zip(prices[-2:], schedule[-2:], strict=True):
        assert (price is None) == (held is None)
        hourly -= 0 if price is None else price * held
    return hourly.sum(axis=1) + [start_costs(unit, row).sum() for row in on]


def cvar(losses, probability, alpha):
    return min(v + probability @ np.maximum(losses - v, 0) / (1 - alpha) for v in losses)


def assert_valid(unit, prices, schedule):
    on, sale = schedule[:2]
    assert obeys_every_rule(unit, schedule)
    if unit.intraday_start:
        assert np.all((sale >= 0) & (sale <= unit.high))
    else:
        assert np.all((on == on[0]) & (sale >= unit.low * on[0]) & (sale <= unit.high * on[0]))
    losses, probability = losses_of(unit, prices, schedule), prices.probability
    objective = probability @ losses + unit.beta * cvar(losses, probability, unit.alpha)
    assert schedule.objective == pytest.approx(objective, abs=1e-5)


@pytest.mark.parametrize("beta", [0.0, 0.5, 1.0, 3.0])
@pytest.mark.parametrize("intraday_start", [False, True])
def test_dp_equals_closed(beta, intraday_start):
    rng = np.random.default_rng([int(10 * beta), intraday_start])
    for number in range(4 if intraday_start else 12):
        hours = int(rng.choice([1, 12, 24, 24, 36]))
        unit = random_unit(rng, hours, number % 4 > 0, beta=beta, intraday_start=intraday_start)
        prices = random_prices(rng, hours, int(rng.integers(2, 7)))
        found, closed = solve_dp(unit, prices, TIGHT), solve_closed(unit, prices, TIGHT)
        assert found.solver == "dp"
        assert_valid(unit, prices, found)
        assert found.objective == pytest.approx(closed.objective, abs=0.01)
        assert found.objective - 0.01 <= found.bound <= found.objective


@pytest.mark.parametrize("seed", range(4))
def test_dp_equals_closed_with_cost_steps_and_reserves(seed):
    rng = np.random.default_rng(seed)
    for number in range(10):
        hours = int(rng.choice([1, 6, 16, 24]))
        unit = random_unit(rng, hours, number % 4 > 0, intraday_start=number % 5 == 4)
        unit = with_full_costs(rng, unit, steps=int(rng.choice([0, 2, 10])))
        prices = random_prices(rng, hours, int(rng.integers(1, 4)))
        prices = with_reserves(rng, prices, *(rng.random(2) < 0.75))
        found, closed = solve_dp(unit, prices, TIGHT), solve_closed(unit, prices, TIGHT)
        assert found.solver == "dp"
        assert_valid(unit, prices, found)
        assert_valid(unit, prices, closed)
        assert found.objective == pytest.approx(closed.objective, abs=0.01)
        assert found.objective - 0.01 <= found.bound <= found.objective


def test_a_loose_tolerance_still_brackets_the_optimum():
    rng = np.random.default_rng(2)
    gaps = []
    for _ in range(150):
        unit, prices = random_unit(rng, 48), random_prices(rng, 48, 8)
        found, best = solve_dp(unit, prices, Tolerance(50, 0.03)), solve_dp(unit, prices, TIGHT)
        assert_valid(unit, prices, found)
        assert found.bound - 1e-3 <= best.objective <= found.objective + 1e-3
        gaps.append((found.objective - found.bound) / max(50, 0.03 * abs(found.objective)))
    assert 0.1 < max(gaps) <= 1


@pytest.mark.parametrize("intraday_start", [False, True])
def test_a_higher_beta_never_raises_cvar_or_the_expected_margin(intraday_start):
    rng = np.random.default_rng(3)
    changed = 0
    for _ in range(40):
        unit, prices = random_unit(rng, intraday_start=intraday_start), random_prices(rng)
        schedules = [solve_dp(unit._replace(beta=b), prices, TIGHT) for b in (0, 0.2, 0.5, 1, 3)]
        losses = [losses_of(unit, prices, schedule) for schedule in schedules]
        risk = np.diff([cvar(loss, prices.probability, unit.alpha) for loss in losses])
        margin = np.diff([-prices.probability @ loss for loss in losses])
        assert risk.max() <= 0.01 and margin.max() <= 0.01
        changed += risk.sum() < -1
    assert changed > 20


def test_without_an_intraday_market_the_output_is_sold_day_ahead():
    rng = np.random.default_rng(4)
    for _ in range(8):
        unit, prices = random_unit(rng, 48), day_ahead_only(random_prices(rng, 48).day_ahead)
        found = solve_dp(unit, prices, TIGHT)
        assert np.array_equal(found.day_ahead, found.output[0])
        assert found.objective == pytest.approx(solve_closed(unit, prices, TIGHT).objective)


def test_an_unproven_answer_is_handed_to_the_closed_mip(monkeypatch):
    rng = np.random.default_rng(5)
    cases = ((random_unit(rng, beta=3.0), random_prices(rng)) for _ in range(500))
    unit, prices = next(case for case in cases if solve_dp(*case, TIGHT).iterations > 8)
    best = solve_dp(unit, prices, TIGHT)
    monkeypatch.setattr(dp, "MAX_ITERATIONS", 1)
    found = solve_dp(unit, prices, TIGHT)
    assert found.solver == "closed"
    assert found.objective == pytest.approx(best.objective, abs=0.01)


@pytest.mark.parametrize("intraday_start", [False, True])
def test_an_impossible_unit_is_an_error(intraday_start):
    rng = np.random.default_rng(6)
    unit = random_unit(rng, intraday_start=intraday_start)._replace(
        initial_hours=-1, min_down=3, forced=np.full(24, FORCED_ON, np.int8)
    )
    with pytest.raises(SolverError, match="no schedule"):
        solve_dp(unit, random_prices(rng), TIGHT)


def test_the_fleet_is_bracketed_alike_on_one_thread_and_two():
    rng = np.random.default_rng(7)
    units = [random_unit(rng, intraday_start=number % 6 == 0) for number in range(60)]
    fleet = fleet_of(units)._replace(zone=np.arange(60) % 2)
    prices = [random_prices(rng), day_ahead_only(random_prices(rng).day_ahead)]
    objective, bound = fleet_optima(fleet, prices, Tolerance(), 1)
    best = [solve_dp(unit, prices[u % 2], TIGHT).objective for u, unit in enumerate(units)]
    assert np.all((bound - 1e-3 <= best) & (best <= objective + 1e-3))
    assert objective == pytest.approx(best, rel=1e-3, abs=10)
    assert np.array_equal((objective, bound), fleet_optima(fleet, prices, Tolerance(), 2))


def test_blank_limits_do_not_bind_a_huge_unit():
    limits = dict.fromkeys(("ramp_up", "ramp_down", "startup_limit", "shutdown_limit"), np.inf)
    hourly = {"low": np.zeros(3), "high": np.full(3, 1e12), "forced": np.zeros(3, np.int8)}
    unit = random_unit(np.random.default_rng(0), 3, initial_hours=-9, **limits, **hourly)
    found = solve_dp(unit, day_ahead_only(np.array([100.0, 0.0, 100.0])), TIGHT)
    assert found.output.tolist() == [[1e12, 0, 1e12]]


def test_rounding_does_not_hand_a_huge_unit_to_the_closed_mip():
    rng = np.random.default_rng(0)
    hourly = {"low": np.zeros(24), "high": np.full(24, 1e3), "forced": np.zeros(24, np.int8)}
    for _ in range(10):
        unit = random_unit(rng, **hourly, marginal_cost=np.full(24, 500.0), beta=0.0)
        unit = unit._replace(reserve_max=25.0, no_load_cost=0.0, initial_hours=0)
        prices = with_reserves(rng, random_prices(rng))
        prices = prices._replace(day_ahead=prices.probability @ prices.intraday)
        huge = solve_dp(unit._replace(high=1e7 * unit.high), prices, Tolerance(0, 0))
        assert huge.solver == "dp"
        assert huge.objective == pytest.approx(solve_dp(unit, prices, TIGHT).objective, abs=0.01)


def test_cvar_splits_the_scenario_on_the_quantile():
    losses, probability = np.array([10.0, 40.0, 20.0]), np.array([0.6, 0.1, 0.3])
    assert risk_objective(losses, probability, 0.8, 2.0) == pytest.approx(16 + 2 * 30)
