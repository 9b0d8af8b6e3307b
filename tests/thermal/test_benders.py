from itertools import islice, product

import highspy
import numpy as np
import pytest
from scipy import sparse
from support.enumeration import best_outputs
from support.units import (
    is_feasible,
    obeys_every_rule,
    random_prices,
    random_unit,
    start_costs,
    with_full_costs,
    with_reserves,
)

from intrada.errors import SolverError
from intrada.settings.market import BendersSettings
from intrada.system import FORCED_OFF, FORCED_ON, FREE
from intrada.thermal.benders.algorithm import BendersModel, Options, Progress
from intrada.thermal.benders.cuts import VARIANTS
from intrada.thermal.benders.subproblems import FeasibilityCut, Recourse
from intrada.thermal.mip.closed import solve_closed
from intrada.thermal.mip.extensive import Plan, value_of
from intrada.thermal.mip.highs import LiveModel, Programme
from intrada.thermal.problem import Tolerance
from intrada.thermal.solvers import unit_solver
from intrada.thermal.tail import tail_of

EXACT = Tolerance(1e-6, 0.0)
TIGHT = Tolerance(0.5, 0.0)


def seeded(seed, hours=12, scenarios=4, **fields):
    rng = np.random.default_rng(seed)
    return random_unit(rng, hours, **fields), random_prices(rng, hours, scenarios)


def slow_unit(seed=0, hours=12):
    """At full load, and unable to ramp down to a derating. Its margin changes sign hourly."""
    unit, prices = seeded(5, hours)
    high, forced = np.full(hours, 400.0), np.full(hours, FREE, np.int8)
    high[2] = 150.0
    margin = np.random.default_rng(seed).normal(0, 25, hours)
    unit = unit._replace(
        low=np.full(hours, 100.0),
        high=high,
        forced=forced,
        marginal_cost=prices.day_ahead - margin,
        min_up=1,
        min_down=1,
        ramp_up=40.0,
        ramp_down=70.0,
        startup_limit=250.0,
        shutdown_limit=400.0,
        start_cost_hot=500.0,
        start_cost_warm=500.0,
        start_cost_cold=500.0,
        initial_hours=5,
        initial_output=400.0,
        alpha=0.8,
        beta=0.5,
    )
    return unit, prices


def run_to(model, unit, prices, tolerance):
    for progress in islice(model.iterate(unit, prices, tolerance), 200):
        if progress.within(tolerance):
            return progress
    raise AssertionError("no convergence")


@pytest.mark.parametrize("seed", range(8))
def test_every_variant_reaches_the_closed_optimum(seed):
    unit, prices = seeded(seed)
    optimum = solve_closed(unit, prices, EXACT).objective
    for name in VARIANTS:
        schedule = unit_solver(name, BendersSettings(max_iterations=300))(unit, prices, TIGHT)
        assert (schedule.solver, schedule.converged) == (name, True)
        assert optimum - 1e-3 <= schedule.objective <= optimum + TIGHT.absolute + 1e-3
        assert schedule.bound <= optimum + 1e-3
        assert all(is_feasible(unit, schedule.commitment[0], row) for row in schedule.output)


@pytest.mark.parametrize("seed", range(4))
def test_every_variant_handles_cost_steps_stops_and_reserves(seed):
    rng = np.random.default_rng(seed)
    unit, prices = slow_unit(seed, 8) if seed % 2 else seeded(seed, 8, intraday_start=seed == 2)
    unit = unit._replace(marginal_cost=unit.marginal_cost - 10)  # so that it runs
    unit, prices = with_full_costs(rng, unit), with_reserves(rng, prices)
    optimum = solve_closed(unit, prices, EXACT).objective
    for name in (*VARIANTS, "hybrid"):
        schedule = unit_solver(name)(unit, prices, TIGHT)
        assert schedule.converged and obeys_every_rule(unit, schedule)
        assert schedule.reserve_up.any() and schedule.reserve_down.any()
        assert optimum - 1e-3 <= schedule.objective <= optimum + TIGHT.absolute + 1e-3
        assert schedule.bound <= optimum + 1e-3


@pytest.mark.parametrize("variant", VARIANTS)
def test_ramps_need_feasibility_cuts_and_many_iterations_with_any_extension(variant):
    unit, prices = slow_unit()
    optimum = solve_closed(unit, prices, EXACT).objective
    for mip_starts, cutoffs in product((False, True), repeat=2):
        model = BendersModel(unit, Options(variant, mip_starts, cutoffs))
        progress = run_to(model, unit, prices, TIGHT)
        assert progress.feasibility_cuts > 0
        assert progress.feasibility_cuts + progress.optimality_cuts > 3
        assert progress.best.objective == pytest.approx(optimum, abs=TIGHT.absolute)


@pytest.mark.parametrize("variant", ["benders-single", "benders-multi"])
def test_one_cut_is_exact_where_no_ramp_binds(variant):
    unit, prices = seeded(3, ramps=False, beta=1.0, startup_limit=np.inf, shutdown_limit=np.inf)
    assert unit_solver(variant)(unit, prices, TIGHT).iterations == 1
    assert unit_solver("benders-classic")(unit, prices, TIGHT).iterations > 1


def first_stage_points(model, count):
    """Vertices of the master under random costs, with sales inside their limits."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        model.master.set_costs(model.first_stage, rng.normal(size=len(model.first_stage)))
        yield model.master.solve_mip(EXACT).values[model.first_stage]


def true_recourse(model, unit, prices, x):
    """Equation (26) from the independent dispatch."""
    on = x[model.terms.on[0, 0]].astype(int)
    fixed = start_costs(unit, on).sum() + unit.no_load_cost * on.sum()
    sale = value_of(model.terms.sale, x)[0]
    return best_outputs(unit, prices, on) - fixed + prices.intraday @ sale


def test_cuts_touch_the_recourse_and_never_overestimate_it():
    unit, prices = slow_unit()
    model = BendersModel(unit, Options("benders-multi"))
    model.set_prices(unit, prices)
    points = list(first_stage_points(model, 24))
    answers = [model.subproblems.solve(x) for x in points]
    feasible = [is_feasible(unit, x[model.terms.on[0, 0]]) for x in points]
    assert feasible == [isinstance(answer, Recourse) for answer in answers]
    assert 3 < sum(feasible) < len(points)
    truth = {k: true_recourse(model, unit, prices, points[k]) for k in np.flatnonzero(feasible)}
    for origin, cut in enumerate(answers):
        if isinstance(cut, FeasibilityCut):
            assert cut.constant - cut.slope @ points[origin] > 1
            assert all(cut.constant - cut.slope @ points[k] < 1e-6 for k in truth)
            continue
        assert cut.constant - cut.slope @ points[origin] == pytest.approx(truth[origin])
        for k, recourse in truth.items():
            assert np.all(cut.constant - cut.slope @ points[k] <= recourse + 1e-6)


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_master_never_overestimates_mean_and_cvar(variant):
    """Equation (36) at points where no cut was made; this is what makes (44) valid."""
    unit, prices = slow_unit()
    model = BendersModel(unit, Options(variant))
    model.set_prices(unit, prices)
    points = [
        x for x in first_stage_points(model, 16) if is_feasible(unit, x[model.terms.on[0, 0]])
    ]
    assert len(points) > 3
    model.master.set_costs(model.first_stage, 0)
    cuts = VARIANTS[variant](model.master, prices.probability, unit.alpha, unit.beta)
    for x in points[:3]:
        cuts.add(model.subproblems.solve(x), x)
    for number, x in enumerate(points):
        model.master.set_bounds(model.first_stage, x, x)
        estimate = model.master.solve_mip(EXACT).bound
        costs = true_recourse(model, unit, prices, x)
        excess = np.maximum(costs - costs[:, None], 0) @ prices.probability
        truth = prices.probability @ costs + unit.beta * min(costs + excess / (1 - unit.alpha))
        assert estimate <= truth + 1e-3
        assert number >= 3 or estimate == pytest.approx(truth)


def largest_violation(highs, point):
    lp = highs.getLp()
    stored = lp.a_matrix_
    by_column = stored.format_ == highspy.MatrixFormat.kColwise
    layout = sparse.csc_array if by_column else sparse.csr_array
    rows = layout((stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_)) @ point
    gaps = (
        lp.row_lower_ - rows,
        rows - lp.row_upper_,
        lp.col_lower_ - point,
        point - lp.col_upper_,
    )
    return np.concatenate(gaps).max()


@pytest.fixture
def masters(monkeypatch):
    """For each master solved: by how much its start is infeasible, and its cut-off."""
    seen, solve_mip = [], LiveModel.solve_mip

    def watched(self, tolerance, start=None, cutoff=np.inf):
        seen.append((None if start is None else largest_violation(self.highs, start), cutoff))
        return solve_mip(self, tolerance, start, cutoff)

    monkeypatch.setattr(LiveModel, "solve_mip", watched)
    return seen


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_mip_start_is_feasible_in_the_next_master(variant, masters):
    for unit, prices in (slow_unit(), seeded(1, beta=0.0), seeded(2, beta=3.0)):
        masters.clear()
        model = BendersModel(unit, Options(variant))
        steps = list(islice(model.iterate(unit, prices, Tolerance(10, 0.03)), 7))
        for step, (violation, _) in zip(steps, masters, strict=True):
            assert (violation is not None) == (step.optimality_cuts > 0)
            assert violation is None or violation < 1e-5


@pytest.mark.parametrize(("mip_starts", "cutoffs"), [(True, False), (False, True)])
def test_starts_and_cutoffs_switch_separately(mip_starts, cutoffs, masters):
    settings = BendersSettings(mip_starts=mip_starts, cutoffs=cutoffs)
    unit_solver("benders-multi", settings)(*slow_unit(), TIGHT)
    violation, cutoff = masters[-1]
    assert (violation is not None, np.isfinite(cutoff)) == (mip_starts, cutoffs)


@pytest.mark.parametrize(
    ("objective", "bound", "stops"),
    [(-995, -1004, True), (-975, -1000, True), (-960, -1000, False), (9, 0, True), (11, 0, False)],
)
def test_either_stopping_rule_suffices(objective, bound, stops):
    progress = Progress(Plan(None, None, None, objective), bound, 1, 0)
    assert progress.within(Tolerance(10, 0.03)) == stops


def test_an_iteration_limit_is_reported():
    unit, prices = slow_unit()
    schedule = unit_solver("benders-classic", BendersSettings(max_iterations=2))(
        unit, prices, TIGHT
    )
    assert (schedule.converged, schedule.iterations) == (False, 2)
    assert schedule.solver == "benders-classic"
    assert schedule.objective - schedule.bound > TIGHT.absolute


def test_a_limit_before_any_feasible_commitment_hands_over_and_is_reported():
    unit, prices = slow_unit()
    model = BendersModel(unit, Options("benders-multi", max_iterations=0))
    schedule = model.solve(unit, prices, TIGHT)
    assert (schedule.solver, schedule.converged) == ("closed", False)
    assert is_feasible(unit, schedule.commitment[0], schedule.output[0])


def test_feasibility_cuts_expose_an_impossible_unit():
    unit, prices = slow_unit()
    unit.forced[:3] = FORCED_ON
    with pytest.raises(SolverError, match="no schedule"):
        unit_solver("benders-multi")(unit, prices, TIGHT)


def test_hybrid_turns_to_closed_after_more_than_gamma_iterations():
    unit, prices = slow_unit()
    needed = unit_solver("benders-multi")(unit, prices, TIGHT).iterations
    for gamma, later in ((needed, "benders-multi"), (needed - 1, "closed")):
        hybrid = unit_solver("hybrid", BendersSettings(gamma=gamma))
        answers = [hybrid(unit, prices, TIGHT) for _ in range(3)]
        assert [answer.solver for answer in answers] == ["benders-multi", later, later]
        assert np.ptp([answer.objective for answer in answers]) <= TIGHT.absolute


@pytest.mark.parametrize("name", [*VARIANTS, "hybrid"])
def test_a_unit_that_starts_intraday_is_handed_to_closed(name):
    unit, prices = seeded(4, hours=6, intraday_start=True)
    schedule = unit_solver(name)(unit, prices, EXACT)
    assert schedule.solver == "closed"
    assert schedule.objective == pytest.approx(solve_closed(unit, prices, EXACT).objective)


def test_a_kept_master_forgets_the_cuts_of_earlier_prices():
    unit, prices = slow_unit()
    solver = unit_solver("benders-multi")
    solver(unit, prices, TIGHT)
    other = prices._replace(intraday=prices.intraday[::-1] + 5)
    unit.forced[-1] = FORCED_OFF
    optimum = solve_closed(unit, other, EXACT).objective
    assert solver(unit, other, TIGHT).objective == pytest.approx(optimum, abs=TIGHT.absolute)


def test_the_tail_splits_the_scenario_on_the_quantile():
    tail = tail_of(np.array([5.0, 30.0, 10.0]), np.array([0.6, 0.1, 0.3]), alpha=0.8)
    assert tail.value_at_risk == 10
    assert tail.weights == pytest.approx([0, 0.5, 0.5])
    assert tail.excess == pytest.approx([0, 20, 0])


def test_a_cutoff_excludes_what_costs_more_and_leaves_no_trace():
    """x + y ≥ 1.5 in whole numbers, at a cost of 1 each."""
    row, ones = sparse.csr_array(np.ones((1, 2))), np.ones(2)
    live = LiveModel(Programme(row, np.array([1.5]), np.array([np.inf]), 0 * ones, ones, ones > 0))
    live.set_costs(np.arange(2), 1.0)
    assert live.solve_mip(EXACT, cutoff=1.9) is None
    assert live.solve_mip(EXACT).values.sum() == 2


def test_starts_and_cutoffs_reach_the_branch_and_bound(monkeypatch):
    """Most masters end at their relaxation, so make sure that these tests hold some that do not."""
    given, search = [], LiveModel._branch_and_bound

    def watched(self, tolerance, start, cutoff):
        given.append(start is not None and np.isfinite(cutoff))
        return search(self, tolerance, start, cutoff)

    monkeypatch.setattr(LiveModel, "_branch_and_bound", watched)
    unit_solver("benders-multi")(*slow_unit(), TIGHT)
    assert any(given)
