import json
import shutil

import numpy as np
import pandas as pd
import pytest
from support.cases import hourly, random_case, tiny_case, two_zone_case
from support.studies import validated_study

from intrada.case.build import make_case
from intrada.report.stored import read_tables
from intrada.result.read import Result
from intrada.steps import validate
from intrada.validation import energy
from intrada.validation.study import focus_zone, study_tables
from intrada.validation.tables import RECORD_TABLES, RUNS, STUDY_TABLES

CASE = random_case(3, hours=72, intraday=("DE", "FR"))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return validated_study(tmp_path_factory.mktemp("study"), CASE, observed=True, missing=[2])


@pytest.fixture(scope="module")
def tables(study):
    return read_tables(study / "tables")


def test_the_tables_are_those_that_the_rules_declare(tables):
    assert set(tables) == {*STUDY_TABLES, *RECORD_TABLES}


def test_the_dispatch_adds_up_to_load_and_expected_error(tables):
    errors = CASE.forecast_errors["DE"].unstack("scenario") @ CASE.scenarios
    supply = tables["dispatch"].filter(like="_mw").sum(axis=1)
    np.testing.assert_allclose(supply, CASE.load["DE"] + errors, atol=0.01)


def test_flows_add_up_to_net_exports(tables):
    sent, received = (
        tables["flows"].groupby(end)["energy_mwh"].sum() for end in ("from_zone", "to_zone")
    )
    exports = tables["net_exports_check"].set_index("zone")
    np.testing.assert_allclose(
        (sent - received)[exports.index], exports["stochastic_mwh"], atol=0.01
    )
    assert (exports["observed_mwh"] == 1000).all()


def test_generation_by_fuel_equals_that_of_the_units(study, tables):
    units = Result(study / "stochastic").units.groupby(["zone", "fuel"])["generation"].sum()
    check = tables["generation_check"].set_index(["zone", "fuel"])
    np.testing.assert_allclose(check["stochastic_mwh"], units[check.index], rtol=1e-6)
    np.testing.assert_allclose(check["deviation"], units[check.index] / 10_000 - 1, atol=1e-6)


def test_no_table_gives_away_the_observed_hourly_prices(study, tables):
    observed = pd.read_csv(study / "observed" / "prices.csv")["DE"].round(4)
    for name, table in tables.items():
        stored = table.select_dtypes("number").to_numpy().round(4)
        assert np.isin(observed, stored).mean() < 0.1, name


def test_the_slice_that_missed_its_tolerance_is_named(tables):
    missed = tables["slice_summary"].query("missed")
    assert missed[["run", "slice", "prices_settled"]].to_numpy().tolist() == [
        ["stochastic", 2, False]
    ]


def test_a_variant_adds_a_row_to_table_3(study):
    runs = {run: Result(study / run) for run in RUNS}
    table = study_tables(CASE, runs, None, "UTC", {"as before": runs["stochastic"]})[
        "price_statistics"
    ]
    assert list(table["series"]) == ["stochastic", "stochastic as before", "deterministic"]


def test_a_line_is_congested_when_it_is_open_and_full():
    case = make_case(
        units=two_zone_case().units,
        load=hourly(DE=[100] * 4, FR=[50] * 4),
        lines=pd.DataFrame({"from_zone": ["FR", "DE"], "to_zone": ["DE", "FR"], "capacity": 30}),
        capacity=hourly(**{"FR>DE": [30, 30, 10, 0]}),
    )

    class Flows:
        def table(self, name):
            flows = hourly(**{"FR>DE": [30, 20, 10, 0], "DE>FR": [0, 0, 0, 30]})
            return flows if name == "flow_day_ahead" else flows[[]]

    assert energy.flows(case, Flows()).to_numpy().tolist() == [
        ["FR", "DE", 60, 0.5],
        ["DE", "FR", 30, 0.25],
    ]


def test_the_focus_is_germany_unless_only_others_trade_intraday():
    assert focus_zone(tiny_case([{"p_max": 1, "marginal_cost": 1}], [1])) == "DE"
    assert focus_zone(random_case(0, intraday=("NO",))) == "NO"
    abroad = random_case(0, zones=("A", "B"), intraday=())
    assert focus_zone(abroad) == abroad.load.sum().idxmax()


def test_a_sweep_lists_each_member_and_the_case_files_that_differ(study, tmp_path):
    audits = []
    for label, digest in (("low", "1"), ("high", "2")):
        run = shutil.copytree(study / "stochastic", tmp_path / "variants" / label / "stochastic")
        summary = Result(run).summary | {"input_hashes": {"load.csv": "0", "units.csv": digest}}
        (run / "summary.json").write_text(json.dumps(summary))
        audits.append(run / "audit.json")
    validate.records(tmp_path, audits, study / "quality.csv")
    tables = read_tables(tmp_path / "tables")
    assert list(tables["run_summary"]["run"]) == ["low", "high"]
    hashed = tables["provenance"].query("kind == 'sha256'")["name"]
    assert list(hashed) == ["load.csv", "units.csv (low)", "units.csv (high)"]
