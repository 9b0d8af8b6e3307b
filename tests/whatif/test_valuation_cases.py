"""Small studies whose right value is known by arithmetic."""

import shutil
from pathlib import Path

import pytest

import intrada
from intrada.errors import InputError
from intrada.settings.scenarios import ScenarioSettings
from intrada.settings.whatif import WhatIfSettings
from intrada.tables.config import read_config
from intrada.whatif.apply import prepare, read_base
from intrada.whatif.reference import renewed
from intrada.whatif.sweep import members
from intrada.whatif.tables import TABLES

CASES = Path(__file__).parents[1] / "data" / "valuation"
FEW = ScenarioSettings(count=4, paths=100)


def whatif_of(name):
    return WhatIfSettings(**read_config(CASES / name / "study.yaml")["whatif"])


def changed(name, folder=None, whatif=None):
    return prepare(read_base(folder or CASES / name / "case"), whatif or whatif_of(name), FEW).case


def solved(case):
    result = intrada.solve(case, threads=1)
    assert intrada.audit_result(case, result) == []
    return result


def scheduled(name, **options):
    result = intrada.schedule(CASES / name, CASES / name / "prices", **options)
    assert intrada.audit_result(CASES / name, result) == []
    return result.units


def edited(tmp_path, name, **files):
    folder = shutil.copytree(CASES / name / "case", tmp_path / "case")
    for table, text in files.items():
        (folder / f"{table}.csv").write_text(text)
    return folder


def test_a_battery_is_not_paid_to_spill():
    assert scheduled("battery-paid-to-spill")["margin"]["bat"] == pytest.approx(1000)


def test_a_gain_from_the_spread_is_shown_apart_and_can_be_ruled_out(caplog):
    name = "empty-battery-earns-from-spread"
    assert scheduled(name)["margin_spread"].tolist() == pytest.approx([400, 400])
    assert "--deliverable" in caplog.text
    assert scheduled(name, deliverable=True)["margin"].tolist() == pytest.approx([0, 0])


def test_a_wear_cost_counts_or_is_pointed_out(caplog):
    folder = CASES / "storage-wear-cost-ignored"
    case = intrada.load_case(folder)
    assert "'marginal_cost' has no effect. Did you mean 'turbine_cost'?" in caplog.text
    for wear, margin in ((20, 0), (2, 60)):
        case.storages["turbine_cost"] = wear
        result = intrada.schedule(case, folder / "prices")
        assert result.units["margin"]["bat"] == pytest.approx(margin)


def test_an_electrolyser_costs_the_system_only_what_it_consumes():
    name = "idle-electrolyser-raises-system-cost"
    cases = [
        changed(name, whatif=member.whatif) for member in members("s", whatif_of(name)).values()
    ]
    costs = [solved(case).summary["expected_cost"] for case in cases]
    assert costs == pytest.approx([32_000, 32_000, 32_000, 48_000])


def test_more_solar_leaves_the_night_alone():
    result = solved(changed("more-solar-changes-night-price"))
    assert result.prices_day_ahead["DE"].tolist() == pytest.approx([-50, 80], abs=0.1)
    assert result.summary["expected_cost"] == pytest.approx(9500)


def test_a_new_unit_pays_transport_and_national_carbon_prices(tmp_path):
    folder = edited(
        tmp_path,
        "start-fuel-co2-paid-not-emitted",
        load="time,DE,GB\n2030-01-07T00:00Z,100,0\n",
        unit_fuel="name,heat_rate,fuel_emissions\ngas,2,0.2052\n",
        fuel_delivery="zone,gas,co2\nDE,1,0\nGB,0.5,21\n",
    )
    costs = changed("new-unit-pays-no-transport", folder).units["marginal_cost"]
    assert costs[["New DE", "New GB"]].tolist() == pytest.approx([119.38, 128.45], abs=0.005)


def test_a_share_is_retired_of_the_plants_that_are_left():
    assert changed("retire-share-counts-plants-already-gone").units.index.tolist() == ["c1"]


def test_the_plant_that_is_dear_in_the_market_retires():
    result = solved(changed("retire-takes-the-cheap-plant"))
    assert result.summary["expected_cost"] == pytest.approx(3200)


def test_start_fuel_is_emitted():
    result = solved(changed("start-fuel-co2-paid-not-emitted"))
    assert result.units["emissions"]["gas"] == pytest.approx(180)
    assert result.summary["expected_cost"] == pytest.approx(51_000)


def test_wind_above_its_forecast_can_be_curtailed():
    result = solved(changed("wind-above-forecast-cannot-be-curtailed"))
    assert result.prices_intraday["DE"].abs().max() < 0.1
    assert result.prices_day_ahead["DE"].abs().max() < 0.1
    assert result.summary["expected_cost"] == pytest.approx(0, abs=1e-6)


HEADERS = "fuel-price-header-not-matched"
PRICES = "{}\n2018-01-01T00:00+01:00,10,20,10\n"
UNITS = "name,zone,fuel,p_max,marginal_cost\nbase,DE,Hard coal,100,30\npeak,DE,GAS,100,50\n"


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"units": UNITS},
        {"fuel_prices": "time,co2,gas,hard_coal,remarks\n2018-01-01T00:00Z,10,20,10,checked"},
        {"unit_fuel": "Name,Heat rate,fuel_emissions\nBase,2.5,0.34\nPEAK,2,0.2\n"},
        {"fuel_prices": PRICES.format("time,CO2 (EUR/t),gas (EUR/MWh),hard_coal")},
    ],
)
def test_fuels_match_however_they_are_spelt(tmp_path, files):
    folder = edited(tmp_path, HEADERS, **files)
    assert changed(HEADERS, folder).units["marginal_cost"].tolist() == [55, 90]
    dearer = changed(HEADERS, folder, WhatIfSettings(fuel_prices={"Gas": 40}))
    assert dearer.units["marginal_cost"].tolist() == [30, 90]


@pytest.mark.parametrize(
    ("name", "files", "message"),
    [
        (HEADERS, {"fuel_prices": PRICES.format("time,co2,gas,coal")}, "no column for 'hard_coal'"),
        (HEADERS, {"fuel_prices": PRICES.format("time,co2,gas (EUR/GJ),hard_coal")}, "EUR/GJ"),
        (HEADERS, {"unit_fuel": "name,heat_rate,fuel_emissions\nbase,-2,0.3\n"}, "is negative"),
        (HEADERS, {"unit_fuel": "name,heat_rate,fuel_emissions\nbass,2,0.3\n"}, "not in the table"),
        (HEADERS, {"fuel_delivery": "zone,gas\nFR,1\n"}, "not a zone"),
        (HEADERS, {"fuel_delivery": "zone,gaz\nDE,1\n"}, "no such fuel"),
        (HEADERS, {"feed_in_bids": "zone,source,cost,share\nDE,solar,5,1\n"}, "curtailment step"),
        ("fuel-price-inf", {}, "'co2', row 2.*must be finite"),
        ("unit-fuel-blank-or-missing-row", {}, "'heat_rate', row 2.*needs a number"),
    ],
)
def test_a_bad_side_table_is_refused(tmp_path, name, files, message):
    with pytest.raises(InputError, match=message):
        changed(name, edited(tmp_path, name, **files))


def test_the_manual_shows_the_side_tables_as_they_are_declared():
    page = (Path(__file__).parents[2] / "docs" / "what-if.md").read_text(encoding="utf-8")
    assert page.count("<!-- table:") == len(TABLES)
    assert renewed(page) == page


def test_a_unit_that_a_new_price_passes_by_is_pointed_out(tmp_path, caplog):
    rows = "name,heat_rate,fuel_emissions\nbase,2.5,0.34\n"
    case = changed("unit-fuel-blank-or-missing-row", edited(tmp_path, HEADERS, unit_fuel=rows))
    assert case.units["marginal_cost"].tolist() == pytest.approx([115, 50])
    assert "has no row for 'peak'" in caplog.text
