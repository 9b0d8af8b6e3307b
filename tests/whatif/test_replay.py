from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, hourly, random_case
from support.outcomes import full_case

from intrada.case.arrays import to_system
from intrada.case.build import make_case
from intrada.market.clearing import clear
from intrada.market.run import solve_case
from intrada.result.read import Result
from intrada.scenarios.draw import Errors
from intrada.settings.market import MarketSettings
from intrada.whatif.replay import replay, scenario_figures

NEUTRAL = MarketSettings(beta=0, gap_tolerance=1)  # no second attempts


def solved(case, folder, deterministic=False):
    solve_case(case, NEUTRAL, folder, deterministic=deterministic, threads=1)
    return Result(folder)


def two_zones(fast):
    """FR sends 20 MW at 5 €/MWh. The base unit has 10 MW to spare, and the peaker is not needed."""
    peaker = {"no_load_cost": 100, "start_cost_hot": 200, "initial_hours": -5}
    units = [
        {"name": "base", "zone": "DE", "p_max": 100, "marginal_cost": 10},
        {"name": "peaker", "zone": "DE", "p_max": 50, "marginal_cost": 50, **peaker},
        {"name": "atom", "zone": "FR", "p_max": 500, "marginal_cost": 5},
    ]
    return make_case(
        units=pd.DataFrame(units).assign(intraday_start=[False, fast, False]),
        load=hourly(DE=[110, 110], FR=[80, 80]),
        lines=pd.DataFrame({"from_zone": ["FR"], "to_zone": "DE", "capacity": 20}),
        forecast_errors=errors_table(DE=[[30, 30], [-30, -30]]),
    )


PATHS = Errors(np.array([[[0.0, 0], [30, 0], [-100, 0]]]), np.zeros((1, 3, 2)))
# FR costs 2 x 100 x 5. On the last path DE must take the 20 MW, so 10 MWh are surplus.
CALM, GLUT = 1000 + 1800, 1000 + 900 + 10 * 500


def test_a_slow_unit_that_the_plan_left_off_cannot_help(tmp_path):
    case = two_zones(fast=False)
    found = replay(case, solved(case, tmp_path, deterministic=True), PATHS, NEUTRAL)
    assert found["cost"].tolist() == pytest.approx([CALM, CALM + 100 + 20 * 3000, GLUT])
    assert found["unserved"].tolist() == pytest.approx([0, 20, 0])


def test_a_stochastic_plan_pays_for_its_reserve_on_every_path(tmp_path):
    case = two_zones(fast=False)
    found = replay(case, solved(case, tmp_path), PATHS, NEUTRAL)
    assert found["cost"].tolist() == pytest.approx(np.add([CALM, CALM + 100 + 20 * 50, GLUT], 400))
    assert not found["unserved"].any()


@pytest.mark.parametrize("deterministic", [True, False])
def test_a_fast_unit_starts_only_on_the_path_that_needs_it(tmp_path, deterministic):
    case = two_zones(fast=True)
    found = replay(case, solved(case, tmp_path, deterministic), PATHS, NEUTRAL)
    assert found["cost"].tolist() == pytest.approx([CALM, CALM + 100 + 300 + 20 * 50, GLUT])


def test_the_penalties_and_a_flexible_load_count_as_in_a_result(tmp_path):
    case = two_zones(fast=False)
    case.units.loc["peaker", ["flexible_load", "no_load_cost", "start_cost_hot"]] = True, 0, 0
    case.units.loc["peaker", ["intraday_start", "p_max"]] = True, 10
    dear = NEUTRAL.model_copy(update={"unserved_cost": 7000, "surplus_cost": 100})
    found = replay(case, solved(case, tmp_path, deterministic=True), PATHS, dear)
    assert found["cost"].tolist() == pytest.approx([CALM, CALM + 100 + 10 * 7000, GLUT - 4000])
    assert found["forgone_value"].tolist() == pytest.approx([0, 10 * 50, 0])


@pytest.mark.parametrize(("minutes", "intraday"), [(60, ("DE",)), (15, ("DE", "NO"))])
def test_a_plan_replayed_on_its_own_scenarios_costs_what_it_planned(tmp_path, minutes, intraday):
    case = full_case(1, minutes, units=15, hours=12, intraday=intraday)
    plan, zones = solved(case, tmp_path), to_system(case, 0, 0).zones
    found = replay(case, plan, Errors(zones.forecast_error, zones.feed_in_error), NEUTRAL)
    cost = found["cost"].to_numpy() @ case.scenarios.to_numpy()
    assert cost == pytest.approx(plan.summary["expected_cost"], rel=1e-5)


def test_the_scenarios_costs_average_to_the_expected_cost():
    case = random_case(2, units=24, intraday=("DE", "FR", "NO"), intraday_starts=True)
    system = to_system(replace(case, feed_in=4 * case.feed_in), 0, 0)
    outcome = clear(system, NEUTRAL)
    assert outcome.intraday.curtailed[0].any()
    costs = scenario_figures(system, outcome, np.zeros(24))["cost"]
    assert costs @ system.zones.probability == pytest.approx(outcome.expected_cost)


@pytest.mark.parametrize("seed", range(2))
def test_without_errors_or_risk_aversion_both_runs_agree_within_the_proven_gap(seed):
    case = random_case(seed, units=60, hours=24, intraday_starts=seed > 0, load_share=0.5)
    case = replace(case, forecast_errors=0 * case.forecast_errors)
    both = [clear(to_system(run, 0.8, 0), NEUTRAL) for run in (case, case.deterministic())]
    costs = [outcome.expected_cost for outcome in both]
    gaps = [outcome.expected_cost - outcome.lower_bound for outcome in both]
    # Both have the same optimum, so the dearer run's own gap must cover the difference.
    assert abs(costs[0] - costs[1]) <= gaps[np.argmax(costs)] + 1e-6
    assert 0 <= min(gaps) <= max(gaps) < 0.02 * min(costs)
