"""What the years by bidding zone add to the builder, on the made-up record."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.records import made_up_record

from intrada.inputs import borders
from intrada.inputs.build import build_base
from intrada.inputs.complete import complete, mean_exports
from intrada.inputs.coverage import mean_power
from intrada.settings.inputs import InputSettings
from intrada.sources.record import STORAGE_COLUMNS, Record, year_hours


@pytest.fixture(scope="module")
def record():
    return complete(made_up_record(weeks=2))


def build(record, **settings):
    return build_base(record, InputSettings(hours=24, **settings)).case


def test_pumped_plants_share_the_observed_power_and_small_ones_are_joined(record):
    rows = [
        ("DE big", "DE", "pumped", 600.0, 500.0, 4800.0),
        ("DE tiny", "DE", "pumped", 60.0, np.nan, np.nan),
        ("DE tinier", "DE", "pumped", 40.0, np.nan, np.nan),
        ("DE batteries", "DE", "battery", 100.0, 100.0, 200.0),
    ]
    listed = replace(record, storages=pd.DataFrame(rows, columns=STORAGE_COLUMNS))
    storages = build(listed, zones=["DE"], reserve_share=0).storages
    assert storages["turbine_max"].to_dict() == {
        "DE big": round(500 * 6 / 7),
        "DE small pumped storage": round(500 / 7),
        "DE batteries": 100,
    }
    assert storages["energy_max"].tolist() == [4800, 600, 200]
    assert storages["pump_efficiency"].is_unique


def test_water_is_dearer_in_emptier_reservoirs(record):
    def values(filling):
        case = build(replace(record, filling=pd.DataFrame({"FR": filling}, record.time)))
        return case.units.filter(like="stored water", axis=0)["marginal_cost"]

    low, high = values(0.3), values(0.8)
    assert low.is_monotonic_increasing
    assert len(low) > 1
    assert (low > 2 * high).all()


def test_only_large_flexible_plants_of_its_zone_hold_a_markets_reserve(record):
    units = pd.DataFrame({"name": ["big", "small"], "capacity": [2400.0, 100.0]})
    case = build(replace(record, units=units.assign(zone="DE", type="gas")), reserve_market=["DE"])
    assert list(case.units.index[case.units["reserve_max"] > 0]) == ["big"]
    assert set(case.storages.query("reserve_max > 0")["zone"]) == {"DE"}
    offered = case.units["reserve_max"].sum() + case.storages["reserve_max"].sum()
    assert list(case.reserve_up) == list(case.reserve_down) == ["DE"]
    assert 0 < case.reserve_up["DE"].max() < offered


def test_what_is_known_beforehand_ignores_the_thermal_output(record):
    generation = record.generation.copy()
    generation[[("DE", "hard_coal"), ("DE", "gas"), ("FR", "nuclear")]] *= 0.5
    other = replace(record, generation=generation)
    one, two = (build(given, known_beforehand=True) for given in (record, other))
    assert one.availability.equals(two.availability)
    assert one.must_run.equals(two.must_run)
    assert not build(other).must_run.equals(build(record).must_run)


def test_schedules_widen_and_close_a_line_by_the_week():
    time = year_hours(2024)[: 168 * 2]
    capacity = pd.DataFrame({"A>B": 500.0, "B>A": 500.0}, time)
    schedules = pd.DataFrame({"A>B": np.repeat([900.0, 0.0], 168), "B>A": 0.0}, time)
    bounded = borders.as_scheduled(capacity, schedules)
    assert bounded.drop_duplicates().to_numpy().tolist() == [[900, 90], [0, 0]]


def test_italy_alone_cuts_its_imports_at_low_residual_load():
    capacity = pd.DataFrame(1000.0, range(2), ["FR>IT_NORD", "IT_NORD>FR", "IT_SUD>IT_NORD"])
    residual = pd.DataFrame({"IT_NORD": [10.0, 90], "IT_SUD": 0.0, "FR": 50.0})
    cut = borders.with_italian_limit(capacity, residual)
    assert cut.to_numpy().tolist() == [[150, 1000, 1000], [1000, 1000, 1000]]


def test_a_countrys_zones_export_what_its_statistics_say():
    time = year_hours(2024)[:24]
    generation = pd.DataFrame({("DK_1", "gas"): 3000.0, ("DK_2", "gas"): 1000.0}, time)
    exports = mean_exports(Record(generation, pd.DataFrame({"DK_1": 2000.0, "DK_2": 2000.0}, time)))
    assert exports["DK_1"] + exports["DK_2"] == pytest.approx(
        -mean_power(2024).at["DK", "net_imports"]
    )
    assert exports["DK_1"] - exports["DK_2"] == pytest.approx(2000)
    assert "DK" not in exports
