import os
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support.cases import hourly, tiny_case

from intrada.benchmarks.pglib import against_best_known
from intrada.benchmarks.plan import RUNS
from intrada.benchmarks.rows import Measurements, summary_table
from intrada.benchmarks.unserved import avoidable_unserved
from intrada.benchmarks.year import job_totals
from intrada.report.draw import draw
from intrada.tables.write import write_csv
from intrada.validation.convergence import DEMANDS


@pytest.mark.parametrize(("start_cost", "avoidable"), [(1000, 30), (100_000, 0)])
def test_unserved_energy_is_avoidable_only_if_a_start_pays(start_cost, avoidable):
    peaker = {"p_max": 50, "p_min": 10, "marginal_cost": 80, "start_cost_hot": start_cost}
    case = tiny_case([{"p_max": 100, "marginal_cost": 10}, peaker], [90, 130, 90])
    result = SimpleNamespace(
        summary={"unserved_energy": 30.0},
        commitment=hourly(u0=[1, 1, 1], u1=[0, 0, 0]),
        table=lambda name, columns: hourly(DE=[0.0, 30.0, 0.0]),
    )
    case.units["initial_hours"] = [5, -5]
    assert avoidable_unserved(case, result) == pytest.approx(avoidable)


def test_jobs_that_overlap_count_once_and_idle_time_not_at_all(tmp_path):
    for number, (end, seconds, rss) in enumerate([(110, 10, 50), (115, 10, 900), (500, 4, "-")]):
        path = tmp_path / f"{number}.tsv"
        path.write_text(f"s\tmax_rss\n{seconds}\t{rss}\n")
        os.utime(path, (end, end))
    totals = job_totals(tmp_path.iterdir())
    assert (totals["seconds"], totals["job_seconds"]) == (19, 24)
    assert totals["peak_mb"] == pytest.approx(900 * 1.048576)


def test_a_missed_target_and_a_time_limit_are_shown(tmp_path):
    costs = {"expected_cost": 1001.5, "lower_bound": 1000.0, "avoidable_unserved": 0.0}
    sizes = dict.fromkeys(["zones", "units", "scenarios", "price_iterations", "finished"], 1)
    common = costs | sizes | {"seconds": 5.0, "peak_mb": 300.0, "violations": 0, "digest": "same"}
    runs = pd.DataFrame(common | {"label": name, "solver": RUNS[name].solver} for name in RUNS)
    runs = runs.set_index("label")
    stopped = ["plain-three-zones-pypsa", "pglib-mip"]
    runs.loc[stopped, ["expected_cost", "finished", "seconds"]] = np.inf, 0, 300.0
    year = common | {f"{m}_{kind}": -0.002 for m in DEMANDS for kind in ("signed", "absolute")}
    year |= dict.fromkeys(["jobs", "job_seconds", "slices_missing_tolerance"], 1)
    year |= {"lost_opportunity_cost": 1.0, "unserved_energy": 0.0}
    year["study"] = "a year"
    units = pd.DataFrame({"dp_seconds": [0.0001, 0.001], "closed_seconds": 0.4, "fell_back": 0})
    units["sample"] = ["fleet", "reserves"]
    ways = ["Intrada", "PyPSA, clustered, simplex", "PyPSA, clustered, ipm", "PyPSA, rolling, MIP"]
    race = pd.DataFrame({"run": ways, "seconds": [2, 5, 1, 3], "expected_cost": [9, 8, None, 9]})
    kernel = {"traffic": 5.0, "packed": 3, "arithmetic": 4}
    kernels = {"copy": 20.0, "storages": kernel, "units": kernel}
    first_use = {"starter": 21.0, "quick": 80.0}
    warm = {"cold_seconds": 8.0, "warm_seconds": 6.0, "prices_apart": 0.01}
    warm |= {"cold_iterations": 200, "warm_iterations": 150}

    table = summary_table(Measurements(year, runs, units, race, first_use, kernels, warm, 0.1))
    rows = table.set_index("measure")
    assert rows["met"]["Cost above the bound, winter, deterministic"] == "no"
    assert rows["met"]["Cost above the bound, winter, beta 0"] == "yes"
    assert rows["met"]["Net imbalance, day-ahead"] == "no"
    assert rows["value"]["Three zones against PyPSA: speed"] == 60
    assert rows["value"]["Against PyPSA's clustered dispatch: speed"] == 2.5
    assert rows["met"].filter(like="dp against closed").tolist() == ["yes", "no"]
    assert rows["met"].filter(like="First").tolist() == ["no", "yes"]
    assert rows["value"].filter(like="sweep's member").tolist() == [0.75]
    assert rows["met"]["PGLib-UC: cost above the system MIP"] == ""
    assert "reached its time limit" in rows["note"]["Three zones against PyPSA: speed"]

    write_csv(table, tmp_path / "tables" / "benchmark.csv")
    write_csv(runs, tmp_path / "tables" / "benchmark_runs.csv")
    draw(tmp_path, only=["speed_benchmark", "speed_targets"])
    assert "not measured" in (tmp_path / "figures" / "speed_targets.csv").read_text()
    assert (tmp_path / "figures" / "speed_benchmark.pdf").exists()


@pytest.mark.parametrize(
    ("change", "met"),
    [
        ({}, "yes"),
        ({"expected_cost": 1_240_000.0}, "no"),
        ({"seconds": 31.0}, "no"),
        ({"shortfall": 0.5}, "no"),
        ({"violations": 1}, "no"),
    ],
)
def test_a_pglib_instance_must_be_cheap_fast_feasible_and_audited(change, met):
    run = {"instance": "rts_gmlc/2020-01-27", "solver": "Intrada", "units": 73, "peak_mb": 300.0}
    run |= {"expected_cost": 1_235_000.0, "lower_bound": 1_226_000.0, "seconds": 20.0}
    run |= {"shortfall": 0.0, "violations": 0, "finished": True}
    table = against_best_known(pd.DataFrame([run | change, run | {"solver": "system MIP"}]))
    assert table["met"].tolist() == [met, ""]
    assert table["above_best_known"].iloc[1] == pytest.approx(0.368, abs=1e-3)
