import ast
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.cases import hourly, hours, random_case, tiny_case
from support.outcomes import ALPHA, BETA, write_plain_result
from support.tampering import edit, places, with_cell
from typer.testing import CliRunner

import intrada.audit
from intrada.audit.run import audit
from intrada.case.write import write_case
from intrada.result.read import Result
from intrada.result.write import write_schedule
from intrada.steps.audit import app

TIME = hours(16)
FREE = {"ramps": False, "initial_states": False, "outages": False, "must_run": False}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    case = random_case(3, hours=16, intraday=("DE", "FR"), intraday_starts=True, **FREE)
    folder = tmp_path_factory.mktemp("result")
    return case, folder, write_plain_result(folder, case)


@pytest.fixture
def copy(sound, tmp_path):
    return shutil.copytree(sound[1], tmp_path / "result")


def test_a_sound_result_passes(sound):
    assert audit(sound[0], Result(sound[1])) == []


def test_a_deterministic_run_and_a_schedule_pass_against_the_full_case(sound, tmp_path):
    case, _, slices = sound
    write_plain_result(tmp_path / "certain", case.deterministic())
    write_schedule(tmp_path / "taker", case, slices, {"alpha": ALPHA, "beta": BETA})
    assert places(case, tmp_path / "certain") == places(case, tmp_path / "taker") == set()


PLANTED = [
    ("commitment.parquet", "lignite_0", 3, 2, "commitment"),
    ("commitment.parquet", "lignite_2", 3, 0, "output"),
    ("commitment_intraday.parquet", "ocgt_6", 3, 0, "output"),
    ("output_intraday.parquet", "lignite_0", 5, 1.0, "output"),
    ("output_day_ahead.parquet", "lignite_2", 4, 1e4, "output"),
    ("output_day_ahead.parquet", "lignite_0", 5, 1.0, "day_ahead_sale"),
    ("output_day_ahead.parquet", "ocgt_6", 4, 1e3, "day_ahead_sale"),
    ("output_intraday.parquet", "ccgt_3", 3, np.nan, "numbers"),
    ("turbine_day_ahead.parquet", "pumped", 3, 1e4, "turbine"),
    ("pump_intraday.parquet", "pumped", 3, -1.0, "pump"),
    ("spill_day_ahead.parquet", "lake", 3, -1.0, "spill"),
    ("level_intraday.parquet", "pumped", 3, 1e6, "level"),
    ("level_day_ahead.parquet", "lake", 8, 5.0, "storage_balance"),
    ("level_intraday.parquet", "pumped", 15, 5.0, "final_level"),
    ("level_intraday.parquet", "pumped", 7, 5.0, "edge_level"),
    ("flow_day_ahead.parquet", "DE>NO", 3, 1e4, "flow"),
    ("flow_intraday.parquet", "FR>DE", 3, -1.0, "flow"),
    ("curtailed_intraday.parquet", "DE", 3, 1e4, "curtailment"),
    ("unserved_day_ahead.parquet", "NO", 3, -1.0, "unserved"),
    ("surplus_intraday.parquet", "FR", 3, -1.0, "surplus"),
    ("surplus_day_ahead.parquet", "DE", 12, 1e4, "balance_day_ahead"),
    ("unserved_intraday.parquet", "DE", 12, 1e4, "balance_intraday"),
    ("prices_day_ahead.csv", "NO", 3, 3000.1, "price"),
    ("prices_intraday.csv", "FR", 3, -500.1, "price"),
    ("prices_intraday.csv", "FR", 4, np.nan, "numbers"),
]


@pytest.fixture(scope="module")
def found_planted(sound, tmp_path_factory):
    folder = shutil.copytree(sound[1], tmp_path_factory.mktemp("planted") / "result")
    for file, asset, hour, value, _ in PLANTED:
        row = hour * 4 + 2 if "intraday" in file else hour
        edit(folder / file, lambda table, cell=(row, asset, value): with_cell(table, *cell))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("intrada.audit.findings.LISTED", 1000)
        return places(sound[0], folder)


@pytest.mark.parametrize(("file", "asset", "hour", "value", "rule"), PLANTED)
def test_a_planted_value_is_found_in_its_place(found_planted, file, asset, hour, value, rule):
    scenario = "2" if "intraday" in file and rule != "edge_level" else None
    assert (rule, asset, TIME[hour], scenario) in found_planted


def test_missing_extra_and_damaged_parts_are_found(sound, copy):
    changes = {
        "commitment.parquet": lambda table: table.drop(columns="lignite_0"),
        "flow_intraday.parquet": lambda table: table.assign(**{"DE>NO": 0.0}),
        "output_intraday.parquet": lambda table: table.drop(index=9),
        "prices_day_ahead.csv": lambda table: pd.concat([table, table.tail(1)]),
        "pump_day_ahead.parquet": lambda table: table.drop(columns="time"),
        "slices.csv": lambda table: table.head(1),
        "units.csv": lambda table: table.tail(-1),
    }
    for file, change in changes.items():
        edit(copy / file, change)
    (copy / "level_day_ahead.parquet").unlink()
    (copy / "spill_day_ahead.parquet").write_bytes(b"PAR1 cut short")
    tables = {Path(file).stem for file in changes} | {"level_day_ahead", "spill_day_ahead"}
    assert places(sound[0], copy) == {("files", table, None, None) for table in tables}


def test_misstated_figures_are_found(sound, copy):
    cost = Result(copy).summary["expected_cost"]
    wrong = {"expected_cost": cost - 1, "lower_bound": cost + 1, "unserved_energy": np.nan}
    wrong["lost_opportunity_cost"] = 0
    edit(copy / "summary.json", lambda summary: summary | wrong | {"hours": 15})
    edit(copy / "units.csv", lambda table: table.assign(objective=table["objective"] + 1))
    assert {place[0] for place in places(sound[0], copy)} == {*wrong, "summary", "objective"}
    edit(copy / "summary.json", lambda summary: summary | {"settings": None})
    assert {place[0] for place in places(sound[0], copy)} == {"summary"}


# A unit, its time tables, its output, and the rules and hours that this breaks.
UNITS = [
    ({"min_up": 3}, {}, [0, 50, 50, 0], [("min_up", 3)]),
    ({"min_up": 2}, {}, [0, 50, 50, 0], []),
    ({"min_up": 9}, {}, [50, 0, 0, 50], []),  # a free first hour, and a run cut by the end
    ({"min_up": 4, "initial_hours": 2}, {}, [50, 0, 0, 0], [("min_up", 1)]),
    ({"min_down": 3}, {}, [50, 0, 0, 50], [("min_down", 3)]),
    ({"min_down": 3, "initial_hours": -2}, {}, [50, 50, 50, 50], [("min_down", 0)]),
    ({"ramp_up": 10}, {}, [50, 60, 71, 50], [("ramp_up", 2)]),
    ({"ramp_down": 10}, {}, [90, 80, 69, 0], [("ramp_down", 2)]),
    ({"ramp_up": 5, "initial_hours": 1, "initial_output": 40}, {}, [50] * 4, [("ramp_up", 0)]),
    ({"startup_limit": 55}, {}, [90, 0, 60, 90], [("startup_limit", 2)]),
    ({"shutdown_limit": 55}, {}, [50, 60, 0, 90], [("shutdown_limit", 2)]),
    (
        {"shutdown_limit": 55, "initial_hours": 1, "initial_output": 60},
        {},
        [0, 0, 0, 0],
        [("shutdown_limit", 0)],
    ),
    ({}, {"must_run": [0, 0, 45, 0]}, [50, 50, 0, 0], [("must_run", 2)]),
    ({}, {"must_run": [0, 0, 60, 0]}, [50, 50, 50, 0], [("output", 2)]),
    ({}, {"availability": [1, 0, 1, 1]}, [50] * 4, [("availability", 1), ("output", 1)]),
]


@pytest.fixture(scope="module")
def found_in_units(tmp_path_factory):
    """The slices meet between hours 1 and 2."""
    folder = tmp_path_factory.mktemp("units")
    units, tables, outputs, _ = zip(*UNITS, strict=True)
    frames = {
        name: hourly(**{f"u{at}": own[name] for at, own in enumerate(tables) if name in own})
        for name in ("must_run", "availability")
    }
    rows = [{"p_max": 100, "p_min": 40, "marginal_cost": 9, **unit} for unit in units]
    case = tiny_case(rows, [50] * 4, **frames)
    write_plain_result(folder, case, np.greater(outputs, 0), slice_hours=2)
    planted = dict(zip(case.units.index, outputs, strict=True))
    edit(folder / "output_day_ahead.parquet", lambda table: table.assign(**planted))
    return [finding for finding in audit(case, Result(folder)) if finding.time]


@pytest.mark.parametrize("at", range(len(UNITS)))
def test_the_rules_of_a_unit_hold_across_slice_edges(found_in_units, at):
    found = [(f.rule, TIME.get_loc(f.time)) for f in found_in_units if f.asset == f"u{at}"]
    assert found == UNITS[at][-1]


def test_the_step_records_its_verdict(sound, copy, tmp_path):
    write_case(sound[0], tmp_path / "case")
    command = ["audit", str(tmp_path / "case"), str(copy), str(tmp_path / "audit.json")]
    assert CliRunner().invoke(app, command).exit_code == 0
    edit(copy / "prices_day_ahead.csv", lambda table: table.assign(NO=4000))
    assert CliRunner().invoke(app, command).exit_code == 1
    record = json.loads((tmp_path / "audit.json").read_text())
    assert not record["passed"]
    assert {"rule": "price", "checked": 176, "violations": 16, "largest": 1000} in record["checks"]


def test_the_audit_imports_nothing_of_the_solvers():
    imported = {
        node.module
        for path in Path(intrada.audit.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("intrada")
    }
    outside = {module for module in imported if not module.startswith("intrada.audit")}
    allowed = ["case.model", "compiled", "errors", "result.read"]
    assert outside == {f"intrada.{module}" for module in allowed}
