import re

import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, hourly, hours, random_case, random_frames, tiny_case

from intrada.case.build import case_frames, make_case
from intrada.case.prices import read_prices
from intrada.case.read import read_case
from intrada.case.write import CASE_FILES, write_case
from intrada.errors import InputError
from intrada.tables.write import write_csv

UNIT = {"p_max": 100, "marginal_cost": 10}


def assert_same(one, other):
    for name, frame in case_frames(one).items():
        pd.testing.assert_frame_equal(frame, case_frames(other)[name], check_exact=True, obj=name)


def problems_of(build, *arguments, **frames):
    with pytest.raises(InputError) as error:
        build(*arguments, **frames)
    return error.value.problems


def assert_match(problems, *patterns):
    assert [p for p in patterns if not any(re.search(p, problem) for problem in problems)] == []
    assert len(problems) == len(patterns), problems


@pytest.mark.parametrize("editable", [False, True])
def test_a_written_case_reads_back_exactly(tmp_path, editable):
    frames = random_frames(1, intraday=("DE", "NO"), intraday_starts=True)
    frames["units"] = frames["units"].assign(owner="=NA", year=1990.0, code="007")
    case = make_case(**frames)
    write_case(case, tmp_path, editable)
    assert_same(case, read := read_case(tmp_path))
    assert read.units["code"].iloc[0] == "007"
    assert editable or {path.name for path in tmp_path.iterdir()} == {*CASE_FILES} == {*read.hashes}


def test_two_tables_are_enough_and_blanks_take_their_defaults(tmp_path):
    (tmp_path / "units.csv").write_text(
        "name,zone,p_max,marginal_cost,start_cost_hot,start_cost_cold,ramp_up,intraday_start\n"
        "NA,NO,100,,5,9,,TRUE\n001,NO,50,20,,,10,0\n"
    )
    (tmp_path / "load.csv").write_text("Time,no\n2018-01-01 02:00,2\n2018-01-01 01:00,1\n")
    (tmp_path / "availability.csv").write_text(
        "time,na\n2018-01-01T00:00Z,\n2018-01-01T01:00Z,.5\n"
    )
    (tmp_path / "must_run.csv").write_text("time\n")
    (tmp_path / "case.yaml").write_text("timezone: Europe/Oslo\n")
    case = read_case(tmp_path)
    columns = ["marginal_cost", "start_cost_warm", "start_cost_cold", "ramp_up", "intraday_start"]
    assert case.units[columns].T.to_dict("list") == {
        "NA": [0, 5, 9, np.inf, True],
        "001": [20, 0, 0, 10, False],
    }
    assert case.time.equals(hours(2, "2018-01-01"))
    assert list(case.load["NO"]) == [1, 2]
    assert list(case.availability["NA"]) == [1, 0.5]
    assert list(case.scenarios) == [1]


def test_errors_in_any_order_and_without_probabilities():
    errors = errors_table(DE=[[1, 2], [3, 4]]).reset_index().astype({"scenario": float})
    case = tiny_case([UNIT], [5, 5], forecast_errors=errors.iloc[[2, 1, 3, 0]])
    assert case.scenarios.to_dict() == {"0": 0.5, "1": 0.5}
    assert list(case.forecast_errors["DE"]) == [1, 3, 2, 4]


def test_a_zone_without_load_is_told_from_a_misspelt_one():
    def lines(*names):
        ends = [name.split(">") for name in names]
        return pd.DataFrame(ends, columns=["from_zone", "to_zone"]).assign(capacity=5)

    case = tiny_case([UNIT | {"zone": "NO"}], [5], lines=lines("NO>DK", "DK>DE"))
    assert case.load.iloc[0].to_dict() == {"DE": 5, "NO": 0, "DK": 0}
    problems = problems_of(tiny_case, [UNIT | {"zone": "D"}], [5], lines=lines("DE>FX"))
    assert_match(problems, "units.*'D' is an unknown zone", "lines.*'FX' is an unknown zone")


def test_all_problems_are_listed_at_once():
    frames = random_frames(1, must_run=False, outages=False)
    units, storages = frames["units"].astype({"p_max": object}), frames["storages"]
    units.loc[0, "p_max"], units.loc[1, "p_min"], units.loc[2, "zone"] = "big", 1e4, "XX"
    units.loc[3, "start_cost_cold"], units.loc[4, "min_up"] = 1, -2
    storages.loc[0, "initial_level"], storages.loc[1, "final_level"] = 1e6, 3000
    storages.loc[1, ["initial_level", "energy_max"]] = 0, 3000
    frames["units"] = pd.concat([units, units.tail(1)])
    frames["lines"].loc[1, "capacity"] = -5
    frames["scenarios"]["probability"] = 0.3
    frames["load"] = frames["load"].drop(hours(24)[5:8])
    frames["feed_in"] = pd.concat([frames["feed_in"], frames["feed_in"].head(1)])
    frames["forecast_errors"] = frames["forecast_errors"].iloc[:-1]
    frames["availability"] = hourly(lignite_0=[1.0] * 23 + [85], lignit_1=[1.0] * 24)
    assert_match(
        problems_of(make_case, **frames),
        r"units, column 'p_max', row 1 \('lignite_0'\): 'big' is not a number",
        "column 'p_min', row 2 .* is above p_max",
        "column 'zone', row 3 .*'XX' is an unknown zone",
        "column 'start_cost_cold', row 4 .* never fall",
        "column 'min_up', row 5 .* is negative",
        "column 'name', row 13: 'hard_coal_11' is a duplicate",
        "storages, column 'initial_level', row 1 .* above energy_max",
        r"column 'final_level', row 2 \('lake'\): 3000 MWh is out of reach",
        "lines, column 'capacity', row 2: '-5' is negative",
        "sum to 1.2, not to 1",
        "load.*hours 2018-01-08T05:00.* to 2018-01-08T07:00.* are missing",
        "feed_in, column 'time', row 25: .* repeated hour",
        "forecast_errors.*2018-01-08T23:00.* is missing for scenario '3'",
        "availability, column 'lignite_0', row 24 .*23:00.*'85' is above 1",
        "column 'lignit_1': unknown unit.* Did you mean 'lignite_1'",
    )


def test_holes_in_load_and_steps_shorter_than_a_quarter_hour_are_refused():
    assert_match(problems_of(tiny_case, [UNIT], [5, np.nan]), "row 2 .* blank cell needs a number")
    load = pd.DataFrame({"DE": 1}, pd.date_range("2018", periods=2, freq="5min", tz="UTC"))
    units = pd.DataFrame([UNIT]).assign(name="a", zone="DE")
    assert_match(
        problems_of(make_case, units=units, load=load), "one even step of 15, 30 or 60 minutes"
    )


def test_a_case_beyond_the_limits_is_refused_with_its_memory():
    scenarios = pd.DataFrame({"scenario": range(100_000), "probability": 1e-5})
    problems = problems_of(tiny_case, [UNIT], [5] * 168, scenarios=scenarios)
    assert_match(problems, r"100,000 scenarios \(the limit is 2,000\).* about 2.69 GB")


def test_a_folder_that_cannot_be_trusted_is_refused(tmp_path):
    assert_match(problems_of(read_case, tmp_path), "units is missing", "load is missing")
    write_case(tiny_case([UNIT], [5]), tmp_path)
    (tmp_path / "Load.xlsx").touch()
    assert_match(problems_of(read_case, tmp_path), "Load.xlsx and load.csv are the same table")
    (tmp_path / "case.yaml").write_text("format_version: 3\nnew_key: 1\n")
    assert_match(problems_of(read_case, tmp_path), "case.yaml: format_version 3 is newer")
    (tmp_path / ".unfinished").touch()
    assert_match(problems_of(read_case, tmp_path), "interrupted")


def test_prices_may_cover_more_than_the_case_but_not_less(tmp_path):
    case = random_case(hours=2, zones=("DE", "FR"), intraday=())
    write_csv(
        hourly(fr=[3, 4, np.nan], DE=[1, 2, 0], PL=[0, 0, 0]), tmp_path / "prices_day_ahead.csv"
    )
    write_csv(errors_table(FR=[[5, 6], [7, 8]]), tmp_path / "prices_intraday.csv")
    priced, day_ahead, intraday, *_ = read_prices(tmp_path, case)
    assert (priced.intraday_zones, list(priced.scenarios)) == (["FR"], [0.5, 0.5])
    assert (day_ahead.tolist(), intraday.tolist()) == ([[1, 2], [3, 4]], [[[5, 6], [7, 8]]])
    write_csv(hourly(DE=[1, 2]), tmp_path / "prices_day_ahead.csv")
    write_csv(errors_table(FR=[[5], [7]]).head(1), tmp_path / "prices_intraday.csv")
    assert_match(problems_of(read_prices, tmp_path, case), "'FR' is missing", "T01:00.* is missing")
