"""Whole cases, in slices, judged by the audit."""

import pandas as pd
import pytest
from support.cases import random_case, random_frames, tiny_case
from support.outcomes import full_case, with_step

import intrada
from intrada.audit.run import audit
from intrada.case.build import make_case
from intrada.market.horizon import slices
from intrada.market.run import solve_case
from intrada.market.schedule import dispatch
from intrada.result.read import Result
from intrada.settings.market import MarketSettings
from intrada.thermal.solvers import UNIT_SOLVERS

QUICK = {"max_iterations": 80, "gap_tolerance": 1.0, "exact_prices": "never", "mip_finish": "never"}
QUICK |= {"exact_prices": "never", "mip_finish": "never"}


def solved(case, folder, threads=1, deterministic=False, **settings):
    solve_case(case, MarketSettings(**QUICK | settings), folder, deterministic, threads)
    result = Result(folder)
    assert [str(finding) for finding in audit(case, result)] == []
    return result


@pytest.mark.parametrize(
    ("slice_hours", "options"),
    [
        (24, {"hours": 60}),
        (3, {"hours": 20, "intraday_starts": True}),
        (7, {"hours": 30, "intraday": ("DE", "FR", "NO"), "intraday_starts": True}),
        (10, {"hours": 21, "intraday": ("FR", "NO"), "load_share": 1.1}),
        (1, {"hours": 6, "intraday": ()}),
    ],
)
def test_slices_join_into_a_schedule_that_obeys_every_rule(slice_hours, options, tmp_path):
    result = solved(random_case(slice_hours, **options), tmp_path, slice_hours=slice_hours)
    assert result.summary["lower_bound"] <= result.summary["expected_cost"]


def test_the_path_of_large_cases_gives_nearly_the_cost_of_the_exact_one(tmp_path, monkeypatch):
    case = random_case(5, units=90, hours=96, intraday=("DE", "FR"), intraday_starts=True)
    monkeypatch.setattr(slices, "OVERLAP", 12)
    monkeypatch.setattr(dispatch, "SMALL", 10**9)
    exact = solved(case, tmp_path / "exact", slice_hours=48).summary["expected_cost"]
    monkeypatch.setattr(dispatch, "SMALL", 0)
    large = solved(case, tmp_path / "large", slice_hours=48).summary["expected_cost"]
    assert large == pytest.approx(exact, rel=0.01)


def test_one_thread_and_two_give_the_same_files(tmp_path):
    case = random_case(1, hours=48, intraday_starts=True)
    one, two = (solved(case, tmp_path / str(n), n, slice_hours=16) for n in (1, 2))
    for name in set(one.summary["files"]) - {"timings.csv"}:
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes(), name
    assert one.summary == two.summary


def test_a_deterministic_run_has_no_intraday_market(tmp_path):
    result = solved(random_case(2), tmp_path, deterministic=True)
    assert result.summary["scenarios"] == 1
    assert list(pd.read_csv(tmp_path / "prices_intraday.csv").columns) == ["time", "scenario"]


@pytest.mark.parametrize("method", ["proximal", "subgradient"])
@pytest.mark.parametrize("solver", UNIT_SOLVERS[1:])
def test_every_unit_solver_can_be_nested(solver, method, tmp_path):
    case = full_case(4, zones=("DE",), units=4, hours=8, scenarios=3, storages=False)
    iterations = 80 if method == "proximal" else 4
    result = solved(
        case, tmp_path, unit_solver=solver, price_method=method, max_iterations=iterations
    )
    assert pd.read_csv(tmp_path / "slices.csv")["unit_solves"].item() >= 16
    assert result.summary["unserved_energy"] < 0.01 * case.load.sum().item()


def test_a_slice_that_misses_its_tolerance_is_named_in_the_summary(tmp_path):
    case = random_case(3, hours=12)
    assert solved(case, tmp_path / "short", max_iterations=5).summary["slices_missing_tolerance"]
    assert not solved(case, tmp_path / "loose", price_tolerance=1000).summary[
        "slices_missing_tolerance"
    ]


@pytest.mark.parametrize(
    ("minutes", "settings"),
    [
        (15, {"slice_hours": 3}),
        (30, {"slice_hours": 7, "price_method": "subgradient", "max_iterations": 25}),
        (60, {"slice_hours": 10}),
    ],
)
@pytest.mark.parametrize("large", [False, True])
def test_reserves_cost_steps_and_real_storages_pass_the_audit(
    minutes, settings, large, tmp_path, monkeypatch
):
    monkeypatch.setattr(dispatch, "SMALL", 0 if large else 10**9)
    options = {"hours": 28, "scenarios": 2, "intraday": ("DE", "FR"), "intraday_starts": True}
    result = solved(full_case(minutes, minutes, **options), tmp_path, **settings)
    assert result.summary["certified"]
    assert result.units["revenue_reserve"].sum() > 0


def test_a_case_shrunk_to_quarter_hours_costs_a_quarter(tmp_path):
    frames = random_frames(7, units=30, hours=24)
    hourly_cost = solved(make_case(**frames), tmp_path / "hours").summary["expected_cost"]
    frames = {name: with_step(frame, 15) for name, frame in frames.items()}
    for table, factor, pattern in (
        ("units", 0.25, "min_up|min_down|_after|initial_hours|start_cost"),
        ("units", 4, "ramp_"),
        ("storages", 0.25, "energy_max|_level"),
    ):
        columns = frames[table].filter(regex=pattern)
        frames[table] = frames[table].assign(**(factor * columns))
    quarter = solved(make_case(**frames), tmp_path / "quarters")
    assert quarter.summary["expected_cost"] == pytest.approx(hourly_cost / 4, rel=0.003)


@pytest.mark.parametrize(("day", "steps"), [("2025-03-30", 92), ("2025-10-26", 100)])
def test_a_day_on_which_the_clocks_change_clears_in_quarter_hours(day, steps, tmp_path):
    time = pd.date_range(day, periods=steps, freq="15min", tz="Europe/Berlin", name="time")
    units = pd.DataFrame([{"name": "gas", "zone": "DE", "p_max": 100, "marginal_cost": 40}])
    result = solved(make_case(units=units, load=pd.DataFrame({"DE": 50.0}, time)), tmp_path)
    assert result.summary["expected_cost"] == pytest.approx(steps / 4 * 50 * 40)


def test_a_water_value_crosses_an_edge_between_slices_that_are_cleared_apart(tmp_path):
    # The base unit has room in the first day, so one more MWh in the second costs 20 as well.
    lake = {"name": "lake", "zone": "DE", "turbine_max": 50, "pump_max": 50, "energy_max": 5000}
    lake |= {"turbine_efficiency": 1, "pump_efficiency": 1, "initial_level": 0, "final_level": 0}
    units = [{"p_max": 100, "marginal_cost": 20}, {"p_max": 100, "marginal_cost": 80}]
    case = tiny_case(units, [60] * 24 + [120] * 24, storages=pd.DataFrame([lake]))
    result = solved(case, tmp_path, slice_hours=24)
    assert result.prices_day_ahead["DE"].to_numpy() == pytest.approx(20, abs=0.1)
    assert result.summary["gap"] < 1e-3


def test_doubts_reach_the_user_with_the_setting_that_helps(caplog):
    result = intrada.solve(random_case(3, hours=12), **QUICK | {"max_iterations": 5})
    assert "max_iterations" in result.warnings[0]
    assert result.warnings[0] in caplog.text
