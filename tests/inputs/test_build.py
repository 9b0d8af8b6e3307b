from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from support.records import made_up_record

from intrada.case.model import HOURLY_TABLES
from intrada.case.read import read_case
from intrada.errors import InputError
from intrada.inputs.build import build_base, write_base
from intrada.inputs.complete import complete
from intrada.inputs.costs import IN_SERVICE, WEAR_FACTOR, hub_prices
from intrada.inputs.observed import observed_tables
from intrada.settings.inputs import Causes, FuelPrices, InputSettings
from intrada.sources.record import Record, read_record, write_record, year_hours


@pytest.fixture(scope="module")
def record():
    return complete(made_up_record())


@pytest.fixture(scope="module")
def case(record):
    return build(record)


def build(record, **settings):
    return build_base(record, InputSettings(**settings)).case


def available(case, zone, fuel):
    units = case.units[(case.units["zone"] == zone) & (case.units["fuel"] == fuel)]
    return case.availability.reindex(columns=units.index, fill_value=1.0) @ units["p_max"]


def same(one, other):
    names = ("units", "storages", "lines", "curtailment", *HOURLY_TABLES)
    return all(getattr(one, name).equals(getattr(other, name)) for name in names)


def test_a_written_base_opens_as_a_case(record, tmp_path):
    base = build_base(record, InputSettings(hours=48))
    write_base(base, tmp_path)
    assert read_case(tmp_path).load.equals(base.case.load)
    quality = pd.read_csv(tmp_path / "data_quality.csv")
    assert set(quality["quality"]) == {"observed", "derived", "assumed"}


def test_what_rests_on_assumed_output_is_labelled_assumed(record):
    def labels(record):
        table = build_base(record, InputSettings(hours=24)).extras["data_quality.csv"]
        return table.set_index(["zone", "input"])["quality"]

    rows = record.quality.copy()
    rows.loc[(rows["zone"] == "FR") & (rows["input"] == "nuclear"), "label"] = "assumed"
    before, after = labels(record), labels(replace(record, quality=rows))
    changed = after[after != before]
    assert changed.to_dict() == {
        ("FR", name): "assumed" for name in ("availability", "must_run", "nuclear")
    }


def test_costs_of_a_hand_worked_unit(record):
    unit = {"name": "G", "zone": "DE", "type": "gas", "capacity": 2000.0, "efficiency": 0.5}
    prices = {"gas": 20, "co2": 10}
    causes = {"fuel_transport": False}
    case = build(replace(record, units=pd.DataFrame([unit])), fuel_prices=prices, causes=causes)
    heat = 20 * 1.11 + 10 * 0.057 * 3.6
    costs = case.units.loc["G"]
    assert costs["marginal_cost"] + costs["no_load_cost"] / 2000 == pytest.approx(
        heat / (0.5 * IN_SERVICE["gas"]) + 1.6, abs=0.01
    )
    assert costs["start_cost_cold"] == pytest.approx(
        2000 * (62 * WEAR_FACTOR + 9.7 / 3.6 * heat), abs=0.1
    )
    assert costs["start_emissions_cold"] == pytest.approx(2000 * 9.7 * 0.057)
    assert costs["emission_factor"] + costs["no_load_emissions"] / 2000 == pytest.approx(
        0.057 * 3.6 / (0.5 * IN_SERVICE["gas"]), abs=1e-3
    )


def test_envelopes_change_only_by_the_week(case):
    for table in (case.availability, case.must_run.filter(like="ccgt")):
        changes = np.flatnonzero(table.ne(table.shift()).any(axis=1))
        assert len(changes) > 1
        assert not (changes % 168).any()


def test_availability_and_must_run_enclose_the_observed_output(record, case):
    output = record.generation["DE", "hard_coal"]
    floor = case.must_run.filter(like="DE generic hard_coal").sum(axis=1).to_numpy()
    assert 0 < floor.mean() < output.quantile(0.25)
    assert output.quantile(0.75) < available(case, "DE", "hard_coal").mean() < 1.1 * output.max()
    nuclear = record.generation["FR", "nuclear"].to_numpy()
    assert available(case, "FR", "nuclear").to_numpy() == pytest.approx(nuclear, rel=0.01)


@pytest.mark.parametrize("minutes", [15, 30])
def test_short_steps_keep_each_hours_energy_and_the_published_shape(record, minutes):
    quarters = pd.date_range(record.time[0], periods=8, freq="15min")
    shape = pd.DataFrame({("DE", "load"): [1.0, 1, 3, 3, 2, 2, 2, 2]}, quarters)
    hourly = build(record, hours=200)
    short = build(replace(record, quarter_hours=shape), hours=200, step_minutes=minutes)
    assert short.step_hours == minutes / 60
    for name in ("load", "feed_in", "inflow", "availability"):
        means = getattr(short, name).resample("h").mean()
        np.testing.assert_allclose(means, getattr(hourly, name), atol=0.11)
    load = short.load["DE"].to_numpy().reshape(200, -1)
    assert load[0, [0, -1]].tolist() == [3500, 10500]
    assert (np.diff(load[3:11].ravel()) > 0).all()


def test_wind_and_solar_keep_their_own_bids(record):
    def offered(solar):
        generation = record.generation.copy()
        generation["DE", "solar"] = np.resize([0.0, solar], len(generation))
        case = build(replace(record, generation=generation), hours=2, zones=["DE"])
        steps = case.curtailment.set_index("DE:" + case.curtailment["name"])["share"]
        shares = case.curtailment_share.reindex(columns=steps.index).fillna(steps)
        assert shares.sum(axis=1).tolist() == pytest.approx([1, 1], abs=1e-4)
        return shares.mul(case.feed_in["DE"], axis=0)

    more = offered(1000.0) - offered(0.0)
    assert more.iloc[0].abs().max() < 0.1
    assert more.iloc[1][["DE:bid 65", "DE:bid 150"]].tolist() == pytest.approx([150, 850], abs=0.2)


def test_a_closed_fleet_is_unavailable():
    raw = made_up_record(weeks=2)
    raw.generation["DE", "nuclear"] = 0.0
    assert not available(build(complete(raw)), "DE", "nuclear").any()


@pytest.mark.parametrize("seed", range(4))
def test_published_outages_hold_and_leave_every_unit_possible(seed):
    rng = np.random.default_rng(seed)
    raw = made_up_record(weeks=3, seed=seed)
    names = ["N1", "N2", "N3"]
    units = pd.DataFrame({"name": names, "zone": "DE", "type": "nuclear", "capacity": 1200.0})
    outages = pd.DataFrame(0.0, raw.time, names)
    for start in [166, 336, *rng.integers(0, 480, 2)]:
        outages.iloc[start : start + 2, rng.integers(3)] = rng.choice([500.0, 1200.0])
    # The case's own check refuses a unit that no schedule satisfies.
    record = complete(replace(raw, units=units, unit_outages=outages))
    case = build(record, step_minutes=15 if seed % 2 else 60)
    assert (
        1200 * case.availability[names].asfreq("h").to_numpy() <= 1201 - outages.to_numpy()
    ).all()


@pytest.fixture(scope="module")
def with_every_cause(record):
    schedules = pd.DataFrame({"DE>FR": 100.0, "FR>DE": 0.0}, record.time)
    record = replace(record, filling=pd.DataFrame({"FR": 0.5}, record.time), schedules=schedules)
    return record, build(record, hours=24)


@pytest.mark.parametrize("cause", Causes.model_fields)
def test_each_cause_changes_the_case(cause, with_every_cause):
    record, case = with_every_cause
    assert not same(build(record, hours=24, causes={cause: False}), case)


def test_observed_prices_never_reach_the_case(record, case):
    priced = replace(record, prices=pd.DataFrame({"DE": 99.0}, record.time))
    assert same(build(priced), case)
    assert observed_tables(priced, InputSettings(hours=24))["prices"]["DE"].tolist() == [99] * 24


def test_a_period_gets_the_water_that_was_used_in_it(record):
    case = build(record, start=date(2018, 1, 15), hours=168, reserve_share=0)
    reservoir = case.storages.loc["FR reservoir"]
    water = reservoir["initial_level"] - reservoir["final_level"] + case.inflow.sum().iloc[0]
    used = record.generation["FR", "reservoir"].iloc[336:504].sum()
    unreported = record.generation["FR", "unreported"].iloc[336:504]
    minimum_flow = case.feed_in["FR"].sum() - unreported.clip(lower=0).sum()
    assert water + minimum_flow == pytest.approx(used, rel=0.01)


def test_a_reservoir_starts_at_its_published_level(record):
    levels = pd.DataFrame({"FR": np.linspace(3e5, 2e5, 7)}, record.time[::167])
    levelled = replace(record, reservoirs=levels.reindex(record.time))
    case = build(levelled, causes={"hydro_limits": False})
    assert case.storages.loc["FR reservoir", ["initial_level", "final_level"]].tolist() == (
        pytest.approx([3e5, 2e5], rel=0.01)
    )


def test_forecasts_replace_actuals_without_their_bias(record):
    noise = np.where(np.arange(len(record.time)) // 24 % 2, 100.0, -100.0)
    forecasts = pd.DataFrame({("DE", "load"): 0.9 * (record.load["DE"] + noise)})
    forecasts[record.time.hour == 7] *= 0.95
    base = build_base(replace(record, forecasts=forecasts), InputSettings())
    assert base.case.load["DE"].to_numpy() == pytest.approx(record.load["DE"] + noise, abs=16)
    assert set(base.extras["forecast_history.parquet"]["source"]) == {"load"}


def test_a_stored_record_of_one_zone_without_germany_builds(tmp_path):
    raw = made_up_record(weeks=1)
    write_record(complete(Record(raw.generation[["FR"]])), tmp_path)
    case = build(read_record(tmp_path))
    assert case.zones == ["FR"]
    assert available(case, "FR", "nuclear").min() > 3000


def test_one_zone_alone_has_no_lines_and_fast_units_follow_the_setting(record):
    case = build(record, zones=["DE"], fast_technologies=["ccgt"])
    assert (case.zones, len(case.lines)) == (["DE"], 0)
    assert set(case.units.query("intraday_start")["technology"]) == {"ccgt", "demand_response"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"zones": ["NL"]}, "no generation data for NL; choose among DE, FR"),
        ({"start": date(2018, 2, 11), "hours": 48}, "leaves 24 hours from 2018-02-11"),
    ],
)
def test_what_the_data_lack_is_refused(record, settings, message):
    with pytest.raises(InputError, match=message):
        build(record, **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"year": 2021},
        {"start": "2017-05-01"},
        {"start": "2018-12-31", "hours": 25},
        {"zones": ["EE"]},
    ],
)
def test_a_year_that_cannot_be_built_is_refused(settings):
    with pytest.raises(ValidationError):
        InputSettings(**settings)


def test_a_later_year_needs_its_fuel_prices():
    time = year_hours(2028)
    with pytest.raises(InputError) as failure:
        hub_prices(time, 2028, FuelPrices(gas=30, coal=100))
    assert [p.partition(":")[0] for p in failure.value.problems] == [
        "inputs.fuel_prices.oil",
        "inputs.fuel_prices.co2",
    ]
    prices = hub_prices(time, 2028, FuelPrices(gas=30, coal=100, oil=70, co2=list(range(12))))
    assert prices["co2"]["2028-01-31 22:00":].iloc[:2].tolist() == [0, 1]
