from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.cases import hours, random_case
from support.weather import write_base

from intrada.case.arrays import to_system
from intrada.case.read import read_case
from intrada.case.write import write_case
from intrada.errors import InputError
from intrada.settings.scenarios import ScenarioSettings
from intrada.settings.whatif import WhatIfSettings
from intrada.steps import whatif as steps
from intrada.whatif.apply import prepare, read_base

FEW = ScenarioSettings(count=4, paths=100)


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    folder = tmp_path_factory.mktemp("base")
    write_base(folder, units=24)
    return read_base(folder)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    write_case(random_case(intraday=("DE", "FR")), folder)
    return read_base(folder)


def changed(base, **whatif):
    return prepare(base, WhatIfSettings(**whatif), FEW).case


def marginal_cost(case):
    return pd.DataFrame(to_system(case, 0.8, 0).fleet.marginal_cost, case.units.index)


def test_without_a_what_if_only_german_errors_are_added(base):
    case = changed(base)
    assert case.intraday_zones == ["DE"]
    assert len(case.scenarios) == 4
    costs = case.units.columns[~case.units.columns.str.contains("emissions")]
    pd.testing.assert_frame_equal(case.units[costs], base.case.units[costs])
    for name in ("storages", "lines", "load", "feed_in", "curtailment", "marginal_cost"):
        pd.testing.assert_frame_equal(getattr(case, name), getattr(base.case, name))


def test_wind_solar_and_load_scale_where_asked(base):
    case = changed(base, scale={"wind": {"DE": 2}, "solar": 0, "load": {"FR": 1.1}})
    assert np.allclose(case.feed_in, base.case.feed_in * [1.3, 0.7, 0.7])
    assert np.allclose(case.load, base.case.load * [1, 1.1, 1])
    feeds = base.case.feed_in["DE"] > 0
    assert np.allclose(case.curtailment_share[feeds], base.case.curtailment["share"] * 0.7 / 1.3)


def test_errors_grow_with_their_sources_on_the_same_weather(base):
    plain = changed(base)
    doubled = changed(base, scale={"wind": 2, "solar": 2, "load": 2})
    assert np.allclose(doubled.forecast_errors, 2 * plain.forecast_errors, atol=0.01)
    assert doubled.scenarios.equals(plain.scenarios)
    assert not changed(base, scale={"forecast_errors": 0}).forecast_errors.any(axis=None)


def test_fuel_and_co2_prices_reach_all_three_costs(base):
    case = changed(
        base, fuel_prices={"gas": 30}, co2_price=25, scale={"fuel_prices": {"lignite": 2}}
    )
    hourly = marginal_cost(case) - marginal_cost(base.case)
    costs = ["no_load_cost", "start_cost_hot", "start_cost_cold"]
    fixed = case.units[costs] - base.case.units[costs]
    # Per MWh of fuel: gas 10 then 6, plus 0.2 x 10; coal 0.34 x 10; lignite 4, plus 0.36 x 10.
    for fuel, first, last in (("gas", 12, 8), ("hard_coal", 3.4, 3.4), ("lignite", 7.6, 7.6)):
        burns = case.units["fuel"] == fuel
        assert np.allclose(hourly.loc[burns, [0, 23]], [2 * first, 2 * last])
        assert np.allclose(fixed[burns], (first + last) / 2 * np.array([10, 100, 100]))


def test_borders_are_set_and_scaled(base):
    case = changed(base, borders={"FR>NO": 70}, scale={"borders": {"DE": 0.5, "NO>FR": 0}})
    before, after = base.case.lines["capacity"], case.lines["capacity"]
    assert after[["FR>NO", "NO>FR", "NO>DE"]].tolist() == [70, 0, before["NO>DE"] / 2]
    assert np.allclose(case.capacity["DE>FR"], base.case.capacity["DE>FR"] / 2)
    assert "DE>FR" not in changed(base, borders={"DE>FR": 5}).capacity


def test_a_line_can_be_added_to_a_case_without_any(tmp_path):
    case = write_base(tmp_path)
    (tmp_path / "lines.csv").unlink()
    (tmp_path / "capacity.csv").unlink()
    case = changed(read_base(tmp_path), borders={"DE>NO": 1400})
    assert case.lines.to_numpy().tolist() == [["DE", "NO", 1400]]


def test_retiring_by_name_technology_and_share(base):
    technologies = {"ocgt": 1, "lignite": {"DE": 0.5}, "pumped": 1}
    case = changed(base, retire={"units": ["ccgt_3", "lake"], "technologies": technologies})
    before = base.case.units
    dearer = before.query("technology == 'lignite' and zone == 'DE'")["marginal_cost"].idxmax()
    gone = {"ccgt_3", dearer, *before.query("technology == 'ocgt'").index}
    assert set(before.index) - set(case.units.index) == gone
    assert case.storages.empty


def test_added_assets(base):
    turbine = {"zone": "DE", "p_max": 50, "fuel": "gas", "efficiency": 0.4, "marginal_cost": 2}
    case = changed(
        base,
        co2_price=100,
        add_units={"GT": turbine | {"start_cost": 900, "ramp": 20}},
        add_batteries={"B": {"zone": "FR", "power": 10, "hours": 2, "efficiency": 0.81}},
        add_flexible_loads={"H2": {"zone": "DE", "power": 30, "value": 55}},
    )
    assert marginal_cost(case).loc["GT", [0, 23]].tolist() == pytest.approx([102, 112])
    assert case.units.loc["GT", ["emission_factor", "start_cost_cold", "ramp_down"]].tolist() == [
        0.5,
        900,
        20,
    ]
    battery = case.storages.loc["B"]
    assert battery["energy_max"] * battery["turbine_efficiency"] == pytest.approx(20)
    assert battery["pump_efficiency"] * battery["turbine_efficiency"] == pytest.approx(0.81)
    assert case.units.loc["H2", ["flexible_load", "p_max", "marginal_cost"]].tolist() == [
        True,
        30,
        55,
    ]
    assert np.allclose(case.load - base.case.load, [30, 0, 0])
    again = base._replace(case=case.deterministic())
    assert np.allclose(changed(again, retire={"units": ["H2"]}).load, base.case.load)
    assert np.allclose(changed(again, scale={"load": 2}).load, 2 * base.case.load + [30, 0, 0])


def test_risk_goes_by_unit_then_technology_then_all(base):
    case = changed(base, beta={"all": 1, "ccgt": 2, "ccgt_3": 3}, alpha={"pumped": 0.9})
    assert case.units.loc[["lignite_0", "ccgt_4", "ccgt_3"], "beta"].tolist() == [1, 2, 3]
    assert to_system(case, 0.8, 0).storages.alpha.tolist() == [0.9, 0.8]


@pytest.mark.parametrize(
    ("asked", "zones"), [("all", ["DE", "FR", "NO"]), (["NO"], ["NO"]), ([], [])]
)
def test_any_set_of_intraday_zones(base, asked, zones):
    assert changed(base, intraday_zones=asked).intraday_zones == zones


def test_all_unknown_names_are_listed_together(base):
    with pytest.raises(InputError) as caught:
        changed(
            base,
            scale={"wind": {"XX": 2}, "borders": {"DE>XX": 2}},
            fuel_prices={"gaz": 1},
            borders={"DE-FR": 1},
            retire={"units": ["ccgt3"], "technologies": {"fusion": 1}},
            add_batteries={"lake": {"zone": "ZZ", "power": 1, "hours": 1}},
            intraday_zones=["UK"],
            beta={"steam": 1},
        )
    assert len(caught.value.problems) == 10
    assert "whatif.retire.units: the case has no unit or storage 'ccgt3'. Did you" in str(
        caught.value
    )


def test_an_impossible_new_unit_is_refused_by_name(base):
    with pytest.raises(InputError, match=r"whatif.*GT"):
        changed(base, add_units={"GT": {"zone": "DE", "p_max": 10, "p_min": 20}})


def test_only_what_the_what_if_made_is_warned_of_again(base, caplog):
    units = base.case.units.assign(**{"min load": 1, "p_mn": 1})
    units.loc["lignite_0", "startup_limit"] = 1
    changed(base._replace(case=replace(base.case, units=units)), intraday_zones=[])
    assert not caplog.text


def test_an_own_case_keeps_its_errors_unless_they_are_scaled(own):
    pd.testing.assert_frame_equal(changed(own).forecast_errors, own.case.forecast_errors)
    case = changed(own, scale={"forecast_errors": {"FR": 3}}, intraday_zones=["FR"])
    assert np.allclose(case.forecast_errors, 3 * own.case.forecast_errors[["FR"]])


@pytest.mark.parametrize(
    ("whatif", "cure"),
    [
        ({"scale": {"solar": 2}}, "Add a table forecasts"),
        ({"co2_price": 50}, "unit_fuel"),
        ({"intraday_zones": ["NO"]}, "no forecast errors for 'NO'"),
        ({"scenario_count": 5}, "errors that the workflow draws"),
        ({"beta": [0, 1]}, "a sweep has no case"),
    ],
)
def test_what_a_case_cannot_give_is_explained(own, whatif, cure):
    with pytest.raises(InputError, match=cure):
        changed(own, **whatif)


def test_forecasts_with_a_missing_hour_are_refused(tmp_path):
    write_base(tmp_path)
    path = tmp_path / "forecasts.parquet"
    pd.read_parquet(path).iloc[1:].to_parquet(path)
    with pytest.raises(InputError, match="DE lacks 2018-01-08T00"):
        read_base(tmp_path)


def test_the_step_fits_a_history_and_says_so(tmp_path):
    write_base(tmp_path / "base")
    (tmp_path / "base/data_quality.csv").write_text("zone,input,quality,note\nNO,load,observed,x\n")
    noise = np.random.default_rng(0).normal(size=(2, 1500))
    forecast = 1000 + 50 * noise[0]
    columns = {"forecast": forecast, "actual": forecast + 200 * noise[1], "capacity": np.nan}
    history = pd.DataFrame({"time": hours(1500), "zone": "DE", "source": "load", **columns})
    history.to_parquet(tmp_path / "base/forecast_history.parquet")
    steps.case(tmp_path / "base", tmp_path / "case", '{"intraday_zones": ["DE", "FR"]}')
    case = read_case(tmp_path / "case")
    relative = case.forecast_errors.std() / case.load.mean()
    assert relative["DE"] == pytest.approx(0.2, rel=0.15)
    assert relative["FR"] < 0.05
    quality = pd.read_csv(tmp_path / "case/data_quality.csv", keep_default_na=False)
    assert quality["quality"].tolist() == ["observed", "derived", "assumed"]
    assert quality["note"][1].startswith("load: fitted")
