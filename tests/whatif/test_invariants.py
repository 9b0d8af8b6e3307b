"""What must hold for a what-if on any case, tried on seeded ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.outcomes import full_case
from support.weather import write_base

import intrada
from intrada.case.arrays import to_system
from intrada.case.build import case_frames
from intrada.case.write import write_case
from intrada.inputs.bids import curtailment_tables
from intrada.settings.scenarios import ScenarioSettings
from intrada.settings.whatif import Scale, WhatIfSettings
from intrada.tables.write import write_csv
from intrada.whatif.apply import prepare, read_base

FEW = ScenarioSettings(count=3, paths=100)


def changed(base, **whatif):
    return prepare(base, WhatIfSettings(**whatif), FEW).case


@pytest.fixture(scope="module", params=[0, 1])
def rich(request, tmp_path_factory):
    """Side tables beside a case with every table, in quarter-hours or hours."""
    folder, seed = tmp_path_factory.mktemp("rich"), request.param
    write_base(folder, seed=seed)
    base = read_base(folder)
    case = full_case(seed, [60, 15][seed])
    fuels = base.tables.fuels._replace(prices=base.tables.fuels.prices.set_axis(case.time))
    forecasts = {name: mw.set_axis(case.time) for name, mw in base.weather.forecasts.items()}
    return base._replace(
        case=case,
        weather=base.weather._replace(forecasts=forecasts),
        tables=base.tables._replace(fuels=fuels),
    )


def bid_energy(case):
    """MW by zone, curtailment step and time, without the free step."""
    zones = to_system(case, 0, 0).zones
    priced = zones.curtailment_cost[..., None] != 0
    return zones.curtailment_share * zones.feed_in[:, None] * priced


def test_factors_of_one_and_the_prices_that_hold_change_nothing(rich):
    ones = dict.fromkeys(Scale.model_fields, 1)
    same = {"co2_price": 15, "fuel_prices": {"lignite": 4}, "retire": {"technologies": {"ccgt": 0}}}
    plain, after = (case_frames(changed(rich, **w)) for w in ({}, {"scale": ones, **same}))
    for name, table in plain.items():
        pd.testing.assert_frame_equal(after[name], table, check_exact=True)
    before = case_frames(rich.case)
    for name in ("storages", "cost_steps", "reserve_up", "availability", "curtailment_share"):
        pd.testing.assert_frame_equal(plain[name], before[name])


def test_more_solar_leaves_every_bid_as_it_was(rich):
    case = changed(rich, scale={"solar": {"DE": 2.7}})
    np.testing.assert_allclose(bid_energy(case), bid_energy(rich.case), atol=1e-3)


def test_less_of_one_source_takes_only_its_own_bids(tmp_path):
    case, forecasts = write_base(tmp_path), read_base(tmp_path).weather.forecasts
    rows = [("DE", "wind_onshore", 65, 0.9), ("DE", "solar", 150, 1), ("DE", "other", 65, 0.5)]
    bids = pd.DataFrame(rows, columns=["zone", "source", "cost", "share"])
    weather = {name: forecasts[name] for name in ("wind_onshore", "solar")}
    write_case(replace(case, **curtailment_tables(bids, weather, case.feed_in)), tmp_path)
    write_csv(bids, tmp_path / "feed_in_bids.csv")
    less = changed(read_base(tmp_path), scale={"solar": 0.25, "wind": 2}, intraday_zones=[])
    shares = [[0], [0.9 * 0.6 + 0.5 * 0.1], [0.3 * 0.25]]
    np.testing.assert_allclose(bid_energy(less)[0], shares * case.feed_in[["DE"]].T.values, 1e-4)


@pytest.mark.parametrize("seed", range(2))
def test_assets_that_never_run_change_no_cost_and_no_price(tmp_path, seed):
    write_base(tmp_path, seed=seed, units=4, hours=6, zones=["DE"], load_share=0.5, ramps=False)
    base, idle = read_base(tmp_path), {"zone": "DE", "power": 10 + 40 * seed}
    additions = {
        "add_units": {"u": {"zone": "DE", "p_max": 50, "marginal_cost": 4000}},
        "add_batteries": {"b": idle | {"hours": 2, "turbine_cost": 5000}},
        "add_flexible_loads": {"l": idle | {"value": -600}},
    }
    plain, added = (
        intrada.solve(changed(base, intraday_zones=[], **whatif), threads=1)
        for whatif in ({}, additions)
    )
    assert added.summary["expected_cost"] == pytest.approx(plain.summary["expected_cost"], 2e-3)
    np.testing.assert_allclose(added.prices_day_ahead, plain.prices_day_ahead, atol=0.2)
    assert added.units.loc[["u", "b", "l"], "margin"].tolist() == pytest.approx([0] * 3, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_an_added_copy_has_the_costs_emissions_and_outages_of_its_unit(tmp_path, seed):
    rng = np.random.default_rng(seed)
    gas, co2, carriage, levy, size = rng.uniform([5, 5, 0, 0, 50], [60, 120, 4, 25, 900])
    efficiency, no_load, start_fuel, share = rng.uniform([0.3, 0, 0, 0.8], [0.6, 0.2, 500, 1])
    heat = gas + carriage + 0.2 * (co2 + levy)
    rate, idle = (1 - no_load) / efficiency, no_load * size / efficiency
    costs = f"{2 + rate * heat},{idle * heat},{900 + start_fuel * heat}"
    starts = ",".join(f"start_fuel_{kind}" for kind in ("hot", "warm", "cold"))
    files = {
        "units": f"name,zone,technology,fuel,p_max,marginal_cost,no_load_cost,start_cost_hot\n"
        f"old,GB,ccgt,gas,{size},{costs}",
        "load": "time,GB\n2030-01-07T00:00Z,10",
        "availability": f"time,old\n2030-01-07T00:00Z,{share}",
        "unit_fuel": f"name,heat_rate,fuel_emissions,no_load_fuel,{starts}\n"
        f"old,{rate},0.2,{idle}{f',{start_fuel}' * 3}",
        "fuel_prices": f"time,co2,gas\n2030-01-01T00:00Z,{co2},{gas}",
        "fuel_delivery": f"zone,gas,co2\nGB,{carriage},{levy}",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    copy = {"zone": "GB", "technology": "ccgt", "fuel": "gas", "p_max": size, "marginal_cost": 2}
    copy |= {"efficiency": efficiency, "no_load_share": no_load, "start_fuel": start_fuel}
    prices = {"co2_price": 200 * rng.random(), "scale": {"fuel_prices": 2 * rng.random()}}
    case = changed(read_base(tmp_path), add_units={"new": copy | {"start_cost": 900}}, **prices)
    pd.testing.assert_series_equal(case.units.loc["new"], case.units.loc["old"], check_names=False)
    assert case.availability["new"].tolist() == pytest.approx([share])


def test_outage_rates_come_before_the_peers_and_never_keep_a_unit_off(tmp_path):
    write_base(tmp_path)
    (tmp_path / "outage_rates.csv").write_text("technology,forced_outage,planned_days\nocgt,0.1,73")
    unit = {"zone": "DE", "p_max": 100, "technology": "ocgt"}
    units = {"a": unit, "b": unit | {"p_min": 90}, "c": unit | {"availability": 0.5}}
    case = changed(read_base(tmp_path), add_units=units, intraday_zones=[])
    assert case.availability[list(units)].iloc[0].tolist() == pytest.approx([0.72, 0.9, 0.5])


def test_retiring_ranks_by_the_cost_at_full_load_and_at_the_new_prices(tmp_path):
    files = {
        "units": "name,zone,technology,p_max,marginal_cost,no_load_cost\n"
        "a,DE,t,100,20,0\nb,DE,t,100,10,1500\nc,DE,t,100,5,0\nd,DE,t,100,22,0",
        "load": "time,DE\n2030-01-07T00:00Z,10",
        "cost_steps": "name,above,extra_cost\nc,50,38",
        "unit_fuel": "name,heat_rate,fuel_emissions\na,1,1",
        "fuel_prices": "time,co2\n2030-01-01T00:00Z,0",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    base, half = read_base(tmp_path), {"technologies": {"t": 0.5}}
    assert changed(base, retire=half).units.index.tolist() == ["a", "d"]
    assert changed(base, retire=half, co2_price=10).units.index.tolist() == ["c", "d"]


def test_a_case_s_own_feed_in_errors_are_scaled_with_its_errors(rich):
    case = changed(rich, scale={"forecast_errors": 0.5})
    np.testing.assert_allclose(case.feed_in_errors, rich.case.feed_in_errors / 2)


def test_a_battery_takes_every_option(tmp_path):
    write_base(tmp_path)
    options = {"turbine_cost": 4, "standing_loss": 0.001, "max_cycles": 1.5, "reserve_max": 3}
    size = {"zone": "DE", "power": 9, "hours": 2, "efficiency": 0.81, "min_level_share": 0.1}
    batteries = {"b": size | options | {"availability": 0.97}}
    case = changed(read_base(tmp_path), add_batteries=batteries, intraday_zones=[])
    expected = options | {"energy_max": 20, "min_level": 2, "initial_level": 11}
    assert case.storages.loc["b", list(expected)].to_dict() == pytest.approx(expected)
    assert (case.availability["b"] == 0.97).all()
