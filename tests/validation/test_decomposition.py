import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from support.cases import random_case
from support.units import random_prices

from intrada.case.prices import read_prices
from intrada.case.read import read_case
from intrada.case.write import write_case
from intrada.errors import SolverError
from intrada.report.draw import draw
from intrada.report.stored import read_stored
from intrada.settings.market import MarketSettings
from intrada.steps import decomposition as step
from intrada.tables.write import write_csv
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.mip.closed import solve_closed
from intrada.thermal.problem import Tolerance
from intrada.validation.decomposition import screening
from intrada.validation.decomposition.claims import claims, verdict
from intrada.validation.decomposition.estimates import Estimate, break_even, saving, select
from intrada.validation.decomposition.methods import Method
from intrada.validation.decomposition.sample import resampled, stratified
from intrada.validation.decomposition.scaling import measure as measure_memory
from intrada.validation.decomposition.timing import check_agreement

EXHIBITS = {
    "figure_1_cuts",
    "figure_2_solving_time",
    "figure_3_memory_and_build",
    "table_1_variants",
    "table_2_solvers",
    "risk_sensitivity",
    "paper_claims",
}


def test_the_sample_is_seeded_and_proportional():
    kinds = ["coal"] * 30 + ["gas"] * 60 + ["oil"] * 10
    units = pd.DataFrame({"name": range(100), "technology": kinds})
    models = units.merge(pd.DataFrame({"slice": range(52)}), how="cross")
    sample = stratified(models, 40, seed=1)
    counts = sample.groupby(["technology", sample["slice"] // 13]).size()
    assert counts.tolist() == [3] * 4 + [6] * 4 + [1] * 4
    assert sample.equals(stratified(models, 40, seed=1))
    assert not sample.equals(stratified(models, 40, seed=2))
    assert len(stratified(models, "all", 1)) == len(stratified(models, 10**6, 1)) == 5200


def test_resampled_prices_keep_their_mean_and_spread():
    rng = np.random.default_rng(0)
    prices = random_prices(rng, hours=60, scenarios=6)
    many = resampled(prices, 2000, rng)
    mean = prices.probability @ prices.intraday
    assert many.probability @ many.intraday == pytest.approx(mean)
    variance = prices.probability @ (prices.intraday - mean) ** 2
    assert many.intraday.var(axis=0) == pytest.approx(variance, rel=0.2)


class Heavy(Method):
    """A model that keeps 40 MB, and needs 120 MB more while it is built."""

    def build(self, unit, prices, max_iterations):
        kept, _ = np.ones(5_000_000), np.ones(15_000_000)
        return lambda *problem: (kept, solve_dp(*problem))[1]


def test_memory_is_measured_as_kept_and_at_its_peak(tmp_path):
    stored_study(tmp_path)
    priced = read_prices(tmp_path / "prices", read_case(tmp_path / "case"))
    sample = list(screening.draw(priced, MarketSettings(slice_hours=12), "representative", 2, 0))
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
        task = process.submit(measure_memory, Heavy("dp"), sample, Tolerance(10.0, 0.001), 4)
        row = task.result()[0]
    assert row["stored_mb"] == pytest.approx(40, abs=5)
    assert row["peak_mb"] == pytest.approx(2 * 40 + 120, abs=20)


def made_up_runs(iterations, seconds):
    """`seconds` holds each solver's times; without extensions they are twice as long."""
    return pd.concat(
        pd.DataFrame({"name": range(len(iterations)), "iterations": iterations}).assign(
            week=0, solver=solver, extensions=extended, seconds=times * (2 - extended)
        )
        for solver, times in seconds.items()
        for extended in (False, True)
    )


def test_break_even_is_the_last_count_at_which_benders_wins():
    iterations = np.repeat([1, 2, 3, 4, 5], 20)
    for closed, gamma in ((3.5, 3), (1.5, 1), (0.5, 0), (9.0, 5)):
        runs = made_up_runs(iterations, {"benders-multi": 1.0 * iterations, "closed": closed})
        assert break_even(runs) == (gamma, gamma, gamma)


def test_savings_compare_each_model_with_itself():
    times = np.random.default_rng(0).lognormal(size=30)
    assert saving(0.75 * times, times) == pytest.approx((25, 25, 25))


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        ((42, 30, 50), "holds"),
        ((20, 10, 30), "weaker"),
        ((20, -10, 50), "undecided"),
        ((38, 4, 43), "undecided"),
        ((2, -5, 9), "fails"),
        ((4, 1, 9), "fails"),
        ((-30, -40, -20), "fails"),
    ],
)
def test_verdicts(ours, expected):
    assert verdict(Estimate(*ours), claimed=44) == expected


def test_claims_follow_the_measurements():
    iterations = np.r_[np.ones(190), np.full(10, 2)]
    times = {"benders-single": 5.0, "benders-multi": 1.0, "closed": 0.5, "hybrid": 1.0}
    counts = np.array([5, 20, 200])
    scaling = pd.concat(
        pd.DataFrame(
            {"scenarios": counts, "stored_mb": size * counts, "seconds": counts**power}
        ).assign(solver=solver, extensions=True, week=0, name=name, build_seconds=1.0)
        for solver, size, power in (("closed", 4, 2), ("benders-multi", 1, 1))
        for name in "abcde"
    )
    found = claims(made_up_runs(iterations, times), scaling, None).set_index("claim")
    assert found["verdict"].to_dict() == {
        "Solved with one cut, singlecut": "holds",
        "Solved with one cut, multicut": "holds",
        "Multicut faster than singlecut, without extensions": "holds",
        "Multicut faster than singlecut, with extensions": "holds",
        "Extensions speed up singlecut": "holds",
        "Extensions speed up multicut": "holds",
        "Break-even with closed, gamma": "fails",
        "Hybrid faster than closed": "fails",
        "RAM lower than closed, by scenarios": "holds",
        "Build time of Benders": "holds",
        "Time grows with scenarios, multicut": "holds",
        "Time grows with scenarios, closed": "fails",
    }
    assert found.at["Hybrid faster than closed", "ours"] == "−100% (−100 to −100)"
    assert set(claims(made_up_runs(np.ones(5), times), None, None)["verdict"]) == {
        "sample too small"
    }


def test_solvers_that_contradict_each_other_stop_the_benchmark():
    row = {"name": "a", "day": 0, "solver": "dp", "objective": -100.0, "bound": -100.0}
    with pytest.raises(SolverError, match="closed proves a bound"):
        check_agreement([row, row | {"solver": "closed", "objective": -90.0, "bound": -95.0}])


def stored_study(folder, **options):
    case = random_case(3, zones=("DE", "FR"), units=6, hours=24, **options)
    write_case(case, folder / "case")
    prices = random_prices(np.random.default_rng(0), 24, 4)
    prices = prices._replace(day_ahead=prices.day_ahead + 50, intraday=prices.intraday + 50)
    day_ahead = pd.DataFrame(dict.fromkeys(case.zones, prices.day_ahead), case.time)
    write_csv(day_ahead, folder / "prices/prices_day_ahead.csv")
    if case.intraday_zones:
        intraday = pd.DataFrame({"DE": prices.intraday.T.ravel()}, case.forecast_errors.index)
        write_csv(intraday, folder / "prices/prices_intraday.csv")


def measure(folder, command, changed=None, **options):
    settings = {
        "sample": 4,
        "sensitivity_sample": 1,
        "scaling_sample": 1,
        "scenario_counts": [2, 9],
    }
    out = folder / f"tables/decomposition_{command.__name__}.csv"
    command(
        folder / "case",
        folder / "prices",
        out,
        json.dumps(settings | (changed or {})),
        '{"slice_hours": 12, "benders": {"max_iterations": 4}}',
        **options,
    )
    return read_stored(out)


@pytest.mark.slow
def test_from_a_stored_study_to_every_figure_and_table(tmp_path):
    stored_study(tmp_path, intraday_starts=True)
    part = measure(tmp_path, step.runs, part=1, parts=4)
    runs = measure(tmp_path, step.runs)
    assert runs.groupby(["solver", "extensions"]).size().tolist() == [4] * 9
    assert (
        len(part) == 9 and len(part.merge(runs, on=["name", "week", "solver", "extensions"])) == 9
    )
    assert set(select(runs, "benders-multi")["answered_by"]) == {"benders-multi"}
    assert measure(tmp_path, step.sensitivity)["objective"].nunique() >= 6
    scaling = measure(tmp_path, step.scaling)
    assert len(scaling) == 8 and set(scaling["fleet_models"]) == {6}
    assert (scaling["peak_mb"] >= scaling["stored_mb"]).all()
    assert {exhibit.name for exhibit in draw(tmp_path, EXHIBITS)} == EXHIBITS


@pytest.mark.slow
def test_the_hard_samples_hold_only_hard_models_and_get_verdicts_of_their_own(tmp_path):
    stored_study(tmp_path)
    units = pd.DataFrame({"name": ["base", "cycler", "idle", "slow"], "zone": "DE"})
    units = units.assign(p_max=100, p_min=20, marginal_cost=[10, 90, 500, 90], start_cost_hot=100)
    units["ramp_up"] = units["ramp_down"] = [10, 400, 10, 10]
    for table in ("availability", "must_run", "marginal_cost"):
        for path in (tmp_path / "case").glob(f"{table}.*"):
            path.unlink()
    units.to_csv(tmp_path / "case/units.csv", index=False)
    priced = read_prices(tmp_path / "prices", read_case(tmp_path / "case"))

    def drawn(name):
        return list(screening.draw(priced, MarketSettings(), name, 4, seed=1))

    assert [model.name for model in drawn("marginal")] == ["cycler", "slow"]
    (slow,) = drawn("ramps")
    assert (slow.name, len(slow.unit.low), slow.unit.ramp_up) == ("slow", 96, 2.5)
    assert slow.unit.startup_limit == 20

    runs = measure(
        tmp_path, step.runs, {"sample": 1, "marginal_sample": 1, "ramp_sample": 1, "repeats": 2}
    )
    stored = select(runs[runs["sample"] == "ramps"], "closed")["objective"].item()
    best = solve_closed(slow.unit, slow.prices, Tolerance()).objective / 4
    assert stored == pytest.approx(best, rel=0.03)
    assert claims(runs, None, None)["sample"].nunique() == 3
    assert len(draw(tmp_path, {"figure_1_cuts", "table_2_solvers"})) == 2


def test_a_case_without_an_intraday_market_has_nothing_to_measure(tmp_path):
    stored_study(tmp_path, intraday=())
    assert all(measure(tmp_path, command).empty for command in (step.runs, step.scaling))
    assert draw(tmp_path, EXHIBITS) == []
