"""The operators' workbooks against figures that they state, under made-up weather."""

import os
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from support.records import made_up_record

from intrada.inputs.complete import complete
from intrada.inputs.outlook.build import build_outlook
from intrada.inputs.outlook.nodes import by_zone, planned_borders
from intrada.inputs.outlook.outages import days_running
from intrada.settings.inputs import InputSettings
from intrada.sources.download import fetch
from intrada.sources.outlook import read_outlook

SETTINGS = InputSettings(hours=336)


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    if not (mirror := os.environ.get("INTRADA_MIRROR")):
        pytest.skip("INTRADA_MIRROR does not name a folder with the pinned files")
    return partial(fetch, mirror=mirror, cache=tmp_path_factory.mktemp("pinned"))


@pytest.fixture(scope="module")
def outlook(find):
    return read_outlook(find, 2030)


@pytest.fixture(scope="module")
def record():
    record = complete(made_up_record(weeks=2))
    generation, capacity = record.generation.copy(), record.capacity.copy()
    generation["DE", "solar"] = 3 * generation["DE", "pumped"]
    capacity.loc["DE", ["wind_onshore", "solar"]] = 8000, 5000
    return replace(record, generation=generation.sort_index(axis=1), capacity=capacity)


@pytest.fixture(scope="module")
def base(record, outlook):
    return build_outlook(record, outlook, SETTINGS)


def test_germany_agrees_with_the_workbooks(base):
    case, extras = base
    power = case.units.query("zone == 'DE'").groupby("fuel")["p_max"].sum()
    assert power[["gas", "electrolyser", "demand_response"]].tolist() == pytest.approx(
        [35_504, 12_788 + 50, 5_000 + 45], abs=10
    )  # with Luxembourg's
    assert not {"nuclear", "hard_coal", "lignite"} & set(power.index)
    assert extras["installed.csv"].loc["DE", "solar"] == pytest.approx(215_002 + 1_236, abs=1)
    assert case.storages.loc["DE batteries", ["turbine_max", "energy_max"]].tolist() == [3225, 6426]
    demand = (case.load["DE"] - power["electrolyser"]).mean() * 8760 / 1e6
    assert demand == pytest.approx(714.1, abs=0.1)
    assert case.lines["capacity"].to_dict() == {"DE>FR": 4800, "FR>DE": 4800}
    prices = extras["fuel_prices.csv"].iloc[0]
    assert prices[["gas", "co2"]].tolist() == pytest.approx([6.29 * 3.6, 113.4], abs=0.01)


def test_thermal_output_outages_and_prices_of_the_record_leave_no_trace(base, record, outlook):
    generation = record.generation.copy()
    for key in [("DE", "gas"), ("DE", "hard_coal"), ("FR", "nuclear")]:
        generation[key] = generation[key].to_numpy()[::-1] / 2
    other = replace(record, generation=generation, prices=record.load, outside_exports=record.load)
    case = build_outlook(other, outlook, SETTINGS).case
    for name in ("units", "storages", "availability", "must_run", "load", "feed_in", "inflow"):
        pd.testing.assert_frame_equal(getattr(case, name), getattr(base.case, name))


def test_another_year_needs_only_the_setting(find):
    later = read_outlook(find, 2033)
    assert later.prices["co2"] == pytest.approx(113.4 + 0.3 * (147 - 113.4))
    assert later.capacity.loc["DE00", "gas"] == pytest.approx(35_085, abs=1)


def test_outages_have_their_rate_and_maintenance_spares_the_winter():
    running = np.array([days_running(f"unit {n}", 0.08, 27, 366, seed=0) for n in range(200)])
    assert running.mean() == pytest.approx(0.92 * (1 - 27 / 366), abs=0.01)
    assert running[:, :60].mean() == pytest.approx(0.92, abs=0.02)


def test_a_node_is_shared_among_its_zones():
    weights = pd.Series({"NO_1": 1.0, "NO_2": 3.0, "NO_5": 0.0, "IE": 5.0})
    values = pd.Series({"NOS0": 100.0, "IE00": 7.0, "UKNI": 2.0, "MT00": 1.0})
    assert by_zone(values, weights).tolist() == [25, 75, 0, 9]
    today = pd.Series({"NO_3>NO_1": 100.0, "NO_3>NO_5": 300.0, "NO_1>NO_2": 50.0})
    grid = pd.DataFrame({"start": ["NOM1", "UK00"], "end": "NOS0", "capacity": [800, 1400]})
    planned = planned_borders(grid, today, ["NO_1", "NO_2", "NO_3", "NO_5", "GB"])
    assert planned.to_dict() == {
        "GB>NO_2": 1400,
        "NO_1>NO_2": 50,
        "NO_3>NO_1": 200,
        "NO_3>NO_5": 600,
    }


def test_an_outlook_needs_the_weather_of_2024():
    with pytest.raises(ValidationError, match="set source to public"):
        InputSettings(outlook=2030)
