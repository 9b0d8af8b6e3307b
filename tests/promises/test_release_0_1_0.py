"""A program written against the manual of release 0.1.0, and files that this release stored.

It is frozen. It uses nothing but what that manual documents, and it passes on that release. If a
change makes it fail, the change breaks users' programs: mend the change.
"""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import intrada

HERE = Path(__file__).parent
STORED = HERE.parent / "data/format-1"
SOLVERS = "dp closed benders-classic benders-single benders-multi hybrid"
STUDIES = """quick europe-2017 europe-2018 europe-2019 paper-2014 as-published entsoe-2024
    example-risk example-2030 example-replay"""
RULES = "all figures benchmark publish error_model fit_load test_load"
STUDY_FILES = """base/data_quality.csv observed/prices.csv case/case.yaml case/units.csv
    case/load.csv case/availability.parquet case/forecast_errors.parquet case/data_quality.csv
    stochastic/audit.json deterministic/audit.json deterministic/summary.json figures report.html
    tables/causes.csv tables/run_summary.csv tables/error_validation.csv
    tables/decomposition_runs.csv"""
OTHER_FILES = """benchmark/tables/benchmark.csv benchmark/tables/benchmark_runs.csv
    benchmark/tables/benchmark_units.csv example-risk/tables/sweep.csv
    example-risk/variants/winter_beta-1/report.html example-replay/tables/replay.csv
    example-2030/tables/added_assets.csv as-published/variants/default-path/report.html"""
CASE = """units storages lines scenarios curtailment load feed_in forecast_errors availability
    must_run marginal_cost inflow capacity time zones intraday_zones"""
RESULT = """prices_day_ahead prices_intraday commitment units technologies zones generation history
    slices"""
QUANTITIES = "output turbine pump spill level flow curtailed unserved surplus"
RESULT_FILES = [
    *["summary.json", "prices_day_ahead.csv", "prices_intraday.csv", "commitment.parquet"],
    *["commitment_intraday.parquet", "generation.parquet", "units.csv", "technologies.csv"],
    *["zones.csv", "slices.csv", "history.csv", "timings.csv"],
    *(f"{name}_{at}.parquet" for name in QUANTITIES.split() for at in ("day_ahead", "intraday")),
]
SUMMARY = """format_version kind expected_cost lower_bound gap lost_opportunity_cost objective
    unserved_energy slices slices_missing_tolerance thermal_units storages zones scenarios hours
    first_hour intraday_zones probabilities settings versions input_hashes files"""
COLUMNS = {
    "units": """kind capacity objective revenue_day_ahead revenue_intraday consumption_value
        fuel_cost no_load_cost start_cost starts margin margin_cvar lost_opportunity_cost generation
        consumption sold_day_ahead bought_day_ahead sold_intraday bought_intraday emissions
        full_load_hours share_day_ahead""",
    "zones": """expected_cost curtailment_cost price_day_ahead price_intraday risk_premium
        balancing_cost load feed_in curtailed unserved surplus net_exports emissions load_payment
        error_payment plant_revenue feed_in_revenue imbalance_revenue import_payment
        congestion_rent""",
    "technologies": "zone kind technology plants",
    "slices": "hours gap start_cost_correction",
    "history": "slice iteration phase objective lower_bound",
}
MARKET = {
    "alpha": 0.5,
    "beta": 0.0,
    "slice_hours": 2,
    "price_method": "proximal",
    "unit_solver": "dp",
    "abs_tol": 1.0,
    "rel_tol": 0.0,
    "max_iterations": 400,
    "price_tolerance": 0.01,
    "gap_tolerance": 0.01,
    "benders": {"gamma": 2, "mip_starts": True, "cutoffs": True, "max_iterations": 20},
}
BERLIN = "Europe/Berlin"


@pytest.fixture
def case(tmp_path):
    """80 MW at 10 €/MWh, then 100 MW at 10 and 50 MW at 50: 4,300 €."""
    folder = tmp_path / "case"
    folder.mkdir()
    (folder / "units.csv").write_text(
        "name,zone,p_max,marginal_cost\nbase,DE,100,10\npeak,DE,100,50"
    )
    (folder / "load.csv").write_text("time,DE\n2018-01-08 00:00,80\n2018-01-08 01:00,150")
    return folder


@pytest.fixture
def command(monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def exit_code(*arguments):
        monkeypatch.setattr(sys, "argv", ["intrada", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            runpy.run_module("intrada", run_name="__main__")
        return ended.value.code

    return exit_code


def dry_run(folder, *arguments):
    words = [sys.executable, "-m", "intrada", "run", folder, "--dry-run", *arguments]
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
    return done.stdout


def assert_is_whole(result):
    assert isinstance(result, intrada.Result)
    assert set(SUMMARY.split()) <= set(result.summary)
    assert all(isinstance(getattr(result, name), pd.DataFrame) for name in RESULT.split())
    for file in RESULT_FILES:
        assert (result.folder / file).is_file()
        assert file == "summary.json" or isinstance(result.table(Path(file).stem), pd.DataFrame)
    for table, columns in COLUMNS.items():
        assert set(columns.split()) <= set(result.table(table).columns)
    assert str(result.prices_day_ahead.index.tz) == "UTC"
    assert result.prices_intraday.index.names == ["time", "scenario"]


def test_the_python_api(case, tmp_path):
    loaded = intrada.load_case(folder=case, timezone=BERLIN)
    assert isinstance(loaded, intrada.Case)
    assert all(hasattr(loaded, name) for name in CASE.split())
    out = tmp_path / "solved"
    result = intrada.solve(
        case=case, out=out, deterministic=False, threads=1, timezone=BERLIN, **MARKET
    )
    assert_is_whole(result)
    assert intrada.load_result(folder=out).summary["expected_cost"] == pytest.approx(4300)
    assert list(result.table("prices_day_ahead", columns=["DE"])["DE"].round()) == [10, 50]
    assert intrada.audit_result(case=case, result=out, timezone=BERLIN) == []

    planned = intrada.schedule(case=case, prices=out, out=None, threads=1, timezone=BERLIN, beta=0)
    assert planned.units.loc["base", "margin"] == pytest.approx(4000, rel=0.02)

    loaded.units.loc["peak", "marginal_cost"] = 60.0
    assert intrada.solve(loaded).summary["expected_cost"] == pytest.approx(4800)
    assert "cost" in " ".join(map(str, intrada.audit_result(loaded, result)))
    with pytest.raises(intrada.InputError) as refusal:
        intrada.load_case(tmp_path / "nowhere")
    assert refusal.value.problems
    assert issubclass(intrada.SolverError, Exception)


def test_the_commands(case, command, tmp_path):
    solved, planned, clock = tmp_path / "solved", tmp_path / "planned", ["--timezone", BERLIN]
    shared = ["--alpha", 0.5, "--beta", 1, "--slice-hours", 2, "--threads", 1, *clock]
    assert command("--version") == 0
    assert command("init", tmp_path / "demo") == 0
    assert command("solve", case, "--out", solved) == 2
    for method in ("subgradient", "proximal"):
        options = ["--deterministic", "--price-method", method, "--max-iterations", 50]
        assert (
            command("solve", case, "--out", solved, "--unit-solver", "dp", *options, *shared) == 0
        )
    assert command("audit", case, solved, *clock) == 0
    for solver in SOLVERS.split():
        options = ["--unit-solver", solver, "--abs-tol", 1, "--rel-tol", 0.01, *shared]
        assert command("schedule", case, "--prices", solved, "--out", planned, *options) == 0
    (case / "load.csv").write_text("time,DE\n2018-01-08 00:00,80\n2018-01-08 01:00,160")
    assert command("audit", case, solved, *clock) == 1


def test_the_config_keys(tmp_path):
    studies = tmp_path / "config/studies"
    studies.mkdir(parents=True)
    shutil.copy(HERE / "every_key.yaml", studies)
    (studies / "own.yaml").write_text(f"case: {STORED / 'case'}")
    (tmp_path / "load.csv").touch()
    (tmp_path / "mine.yaml").write_text("study: every_key")
    targets = ["all", "results/own/report.html"]
    options = ["--configfile", tmp_path / "mine.yaml", "--config", "market={beta: 0}"]
    planned = dry_run(tmp_path, *targets, "--profile", "workflow/profiles/slurm", *options)
    assert "results/every_key/report.html" in planned
    assert "results/own/report.html" in planned


def test_the_targets(tmp_path):
    files = [f"results/{study}/report.html" for study in STUDIES.split()]
    files += [f"results/europe-2018/{file}" for file in STUDY_FILES.split()]
    files += [f"results/quick/stochastic/{file}" for file in RESULT_FILES]
    files += [f"results/{file}" for file in OTHER_FILES.split()]
    planned = dry_run(tmp_path, *RULES.split(), *files, "--cores", "2", "--config", "mirror=copy")
    assert [file for file in files if file not in planned] == []


def test_a_stored_case_and_result_open_whole():
    case, result = intrada.load_case(STORED / "case"), intrada.load_result(STORED / "result")
    assert_is_whole(result)
    assert all(len(getattr(case, name)) for name in CASE.split())
    assert intrada.audit_result(case, result) == []
    for name in ("units", "zones"):
        stored = pd.read_csv(STORED / f"result/{name}.csv").select_dtypes("number")
        assert result.table(name)[stored.columns].to_numpy() == pytest.approx(
            stored.to_numpy(), nan_ok=True
        )
    again = intrada.solve(case, beta=result.summary["settings"]["beta"], threads=1)
    assert again.summary["expected_cost"] == pytest.approx(
        result.summary["expected_cost"], rel=0.02
    )
