"""Whole cases, in slices, judged by the audit."""

import pandas as pd
import pytest
from support.cases import random_case

from intrada.audit.run import audit
from intrada.market.horizon import slices
from intrada.market.run import solve_case
from intrada.market.schedule import dispatch
from intrada.result.read import Result
from intrada.settings.market import MarketSettings
from intrada.thermal.solvers import UNIT_SOLVERS

QUICK = {"max_iterations": 80, "gap_tolerance": 1.0}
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
    case = random_case(4, zones=("DE",), units=4, hours=8, scenarios=3, storages=False)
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
