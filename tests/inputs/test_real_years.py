"""The real data against figures that their publishers state."""

import os
from datetime import date
from functools import partial

import pandas as pd
import pytest
from support.records import cached_wheel

from intrada.inputs import load_fit
from intrada.inputs.build import build_base
from intrada.inputs.complete import complete
from intrada.inputs.paper_2014 import record_2014
from intrada.settings.inputs import InputSettings
from intrada.sources import elmada
from intrada.sources.download import fetch
from intrada.sources.facts import read_facts
from intrada.sources.year_2014 import read_2014


@pytest.fixture(scope="module")
def record():
    return complete(elmada.read_year(cached_wheel(), 2018))


@pytest.fixture
def pinned(tmp_path):
    if not (mirror := os.environ.get("INTRADA_MIRROR")):
        pytest.skip("INTRADA_MIRROR does not name a folder with the pinned files")
    return partial(fetch, mirror=mirror, cache=tmp_path)


def test_2018_has_the_whole_system(record):
    case = build_base(record, InputSettings(start=date(2018, 1, 8), hours=24)).case
    german = case.units[case.units["zone"] == "DE"]
    assert len(case.zones) >= 25
    assert InputSettings(zones=case.zones).zones == record.zones
    assert len(case.units) >= 2000
    assert not german.index.str.contains("generic").any()
    assert german.query("fuel == 'nuclear'")["p_max"].agg(["count", "sum"]).tolist() == [7, 9516]


def test_2018_prices_are_whole_across_the_zone_split(record):
    price = record.prices["DE"]
    assert [price.count(), price.mean(), price.std()] == pytest.approx(
        [8760, 44.46, 17.78], abs=0.02
    )


def test_the_stored_load_model_is_the_fitted_one(record, pinned):
    seen = load_fit.read_load(pinned("eoles-load"))
    generation = record.generation.drop(columns="unreported", level="type")
    stored = read_facts("load_model").set_index("term")
    pd.testing.assert_frame_equal(load_fit.fit_load_model(generation, seen), stored, atol=2e-4)
    assert load_fit.load_errors(record.load, seen).at["DE", "error"] < 3


def test_2014_matches_its_statistics(record, pinned):
    year = record_2014(read_2014(pinned), record, elmada.read_units(cached_wheel(), 2014))
    german = year.generation["DE"].sum() / 1e6
    assert [year.prices["DE"].mean(), year.prices["DE"].std()] == pytest.approx(
        [32.76, 12.77], abs=0.01
    )
    assert german["wind_onshore"] + german["solar"] == pytest.approx(55.5 + 35.0, abs=0.1)
    assert german[["nuclear", "lignite"]].tolist() == pytest.approx([91.8, 144.3], rel=0.01)
    assert year.load["DE"].sum() / 1e6 == pytest.approx(529.4, rel=0.02)
    wind = year.forecast_history.query("source == 'wind_onshore'")
    assert (wind["forecast"] - wind["actual"]).mean() == pytest.approx(52, abs=1)
    settings = InputSettings(source="paper-2014", year=2014, hours=24, zones=["DE"])
    assert "DE Grafenrheinfeld KKG" in build_base(year, settings).case.units.index
