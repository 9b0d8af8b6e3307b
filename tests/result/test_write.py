import errno
import json

import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, merit_order_case, random_case, tiny_case
from support.outcomes import plain_outcome, write_plain_result

from intrada.audit.run import audit
from intrada.case.write import write_case
from intrada.errors import InputError, SolverError
from intrada.result.folder import RESULT_FILES
from intrada.result.read import Result
from intrada.result.write import write_result, write_schedule

STARTS = {"start_cost_hot": 100, "start_cost_warm": 200, "start_cost_cold": 400}
UNIT = {"p_max": 10, "marginal_cost": 1, "warm_after": 2, "cold_after": 4, **STARTS}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def one_slice():
    case = merit_order_case()
    return case, [plain_outcome(case)]


@pytest.mark.parametrize(("told", "assumed"), [(-1, 100), (-9, 400)])
def test_the_join_corrects_start_costs_and_keeps_the_bound_safe(tmp_path, told, assumed):
    case = tiny_case([UNIT], load=[5] * 6)
    first = plain_outcome(case.window(0, 3), [[1, 0, 0]])
    system, outcome = plain_outcome(case.window(3, 6), [[1, 1, 1]])
    system = system._replace(fleet=system.fleet._replace(initial_hours=np.array([told])))
    outcome = outcome._replace(expected_cost=outcome.expected_cost + assumed)
    write_result(tmp_path, case, [first, (system, outcome)], {"alpha": 0.8, "beta": 0.5})
    result = Result(tmp_path)
    assert result.units.loc["u0", "start_cost"] == 200
    assert list(result.slices["start_cost_correction"]) == [0, 200 - assumed]
    bound = first[1].lower_bound + outcome.lower_bound + min(200 - assumed, 0)
    assert result.summary["lower_bound"] == pytest.approx(bound)
    assert audit(case, result) == []


def test_intraday_starts_are_followed_scenario_by_scenario(tmp_path):
    errors = errors_table(DE=np.zeros((2, 6)))
    case = tiny_case([UNIT | {"intraday_start": True}], [5] * 6, forecast_errors=errors)
    write_plain_result(tmp_path, case, [[[0, 0, 1, 0, 1, 1], [1, 0, 0, 0, 1, 0]]], slice_hours=2)
    result = Result(tmp_path)
    assert result.units.loc["u0", "start_cost"] == (400 + 100) / 2 + 200 / 2
    assert result.commitment.shape == (6, 0)
    assert audit(case, result) == []


def test_tables_read_back_exactly_across_row_groups(tmp_path, monkeypatch):
    monkeypatch.setattr("intrada.result.streams.GROUP_BYTES", 1)
    case = random_case(1, hours=10)
    outcomes = [outcome for _, outcome in write_plain_result(tmp_path, case)]
    result = Result(tmp_path)
    prices = np.concatenate([outcome.price_intraday for outcome in outcomes], axis=2)
    output = np.concatenate([outcome.intraday.output for outcome in outcomes], axis=2)
    assert result.prices_intraday.index.equals(case.forecast_errors.index)
    np.testing.assert_array_equal(result.prices_intraday["DE"], prices[0].T.ravel())
    np.testing.assert_array_equal(
        result.table("output_intraday", ["ccgt_3"])["ccgt_3"], output[1].T.ravel()
    )
    assert list(result.history["phase"]) == ["price", "dispatch"] * 2


def test_only_timings_differ_between_runs_and_missed_tolerances_show(tmp_path, one_slice):
    case, [(system, outcome)] = one_slice
    for seconds in (1, 2):
        slices = [(system, outcome._replace(notes={"gap_met": 0.0, "seconds_all": seconds}))]
        write_result(tmp_path / str(seconds), case, slices, {})
    one, two = contents(tmp_path / "1"), contents(tmp_path / "2")
    assert [name for name in RESULT_FILES if one[name] != two[name]] == ["timings.csv"]
    assert Result(tmp_path / "1").summary["slices_missing_tolerance"] == [0]
    assert "mip_finish" in Result(tmp_path / "1").warnings[0]


def test_a_failed_run_leaves_the_earlier_result_and_other_files(tmp_path, one_slice):
    case, [(system, outcome)] = one_slice
    (tmp_path / "notes.txt").write_text("mine")
    write_result(tmp_path, case, [(system, outcome)], {})
    before = contents(tmp_path)
    unpriced = outcome._replace(price_day_ahead=outcome.price_day_ahead * np.nan)
    for slices in ([], [(system, unpriced)], [(system, outcome)] * 2):
        with pytest.raises(SolverError):
            write_result(tmp_path, case, slices, {})
        assert contents(tmp_path) == before
    assert before["notes.txt"] == b"mine"


def test_a_write_that_stops_halfway_is_no_result_and_can_be_repeated(tmp_path, one_slice):
    write_result(tmp_path, *one_slice, {})
    before = contents(tmp_path)
    synced = []

    def fill_disk(descriptor):
        synced.append(descriptor)
        if len(synced) > 5:
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.MonkeyPatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr("os.fsync", fill_disk)
        write_result(tmp_path, *one_slice, {})
    with pytest.raises(InputError, match="did not finish"):
        Result(tmp_path)
    (tmp_path / ".partial-1-units.csv").write_text("left by a killed run")
    write_result(tmp_path, *one_slice, {})
    assert contents(tmp_path) == before


def test_a_case_or_a_market_result_is_never_overwritten_by_mistake(tmp_path, one_slice):
    write_case(one_slice[0], tmp_path / "case")
    with pytest.raises(InputError, match=r"would overwrite units\.csv"):
        write_result(tmp_path / "case", *one_slice, {})
    write_result(tmp_path / "market", *one_slice, {})
    with pytest.raises(InputError, match="result of a market"):
        write_schedule(tmp_path / "market", *one_slice, {})


def test_a_newer_result_is_refused_by_name(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"format_version": 3}))
    with pytest.raises(InputError, match=r"summary\.json: format_version 3 is newer"):
        Result(tmp_path)


def test_awkward_names_survive_a_result(tmp_path):
    names = ["=1+1", "NA", "001", "a", "a.b", 'Süd; "1", <b>', "zone"]
    case = tiny_case([UNIT | {"name": name} for name in names], load=[5])
    write_plain_result(tmp_path, case)
    result = Result(tmp_path)
    assert list(result.units.index) == list(result.commitment.columns) == names
    assert pd.read_csv(tmp_path / "units.csv")["name"][0] == "'=1+1"
    assert audit(case, result) == []
