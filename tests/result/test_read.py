from pathlib import Path

import pytest

from intrada.audit.run import audit
from intrada.case.read import read_case
from intrada.errors import InputError
from intrada.result.read import Result

# Never write these files again: they stand for what users have stored.
STORED = Path(__file__).parents[1] / "data" / "format-1"


def test_a_case_and_result_of_format_1_still_open_and_pass_the_audit():
    case, result = read_case(STORED / "case"), Result(STORED / "result")
    assert case.hashes == result.summary["input_hashes"]
    findings = audit(case, result)
    assert findings == []
    assert "lower bound was not checked" in findings.report()
    assert result.prices_intraday.shape == (12 * 3, 2)
    assert (result.prices_reserve_up.shape, result.step_hours, result.warnings) == ((12, 0), 1, [])
    assert result.zones["expected_cost"].sum() == pytest.approx(result.summary["expected_cost"])
    tables = [Path(file).stem for file in result.summary["files"] if file != "summary.json"]
    assert all(len(result.table(name)) for name in tables)


def test_a_result_of_format_1_is_not_held_to_columns_that_it_passed_over():
    case = read_case(STORED / "case")
    case.units["stop_cost"], case.storages["turbine_cost"] = 500.0, 5.0
    assert audit(case, Result(STORED / "result")) == []


def test_asking_for_what_a_result_lacks_names_it():
    result = Result(STORED / "result")
    with pytest.raises(InputError, match=r"no table 'flows'.*flow_day_ahead"):
        result.table("flows")
    with pytest.raises(InputError, match="no column 'DE>XX'"):
        result.table("flow_day_ahead", ["DE>XX"])
