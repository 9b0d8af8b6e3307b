from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.records import made_up_record

from intrada.inputs import borders
from intrada.inputs.complete import complete, pumping_losses
from intrada.inputs.coverage import mean_power, top_up
from intrada.inputs.holes import clean_generation, fill
from intrada.inputs.load import supply
from intrada.inputs.quality import Quality
from intrada.sources.facts import read_facts
from intrada.sources.record import read_record, write_record, year_hours

TIME = year_hours(2018)[: 168 * 6]
DAY = pd.Series(100.0 + np.arange(len(TIME)) % 24, TIME)


def test_a_short_hole_is_interpolated_and_a_long_one_keeps_the_daily_shape():
    series = DAY.copy()
    series.iloc[3:6] = series.iloc[200:300] = np.nan
    assert fill(series).to_numpy() == pytest.approx(DAY.to_numpy())


def test_spikes_dropouts_and_idle_weeks_are_treated_as_holes():
    clean = pd.DataFrame({"nuclear": 80 * DAY, "gas": 10 * DAY, "oil": 0.0})
    faulty = clean.copy()
    faulty.iloc[10, 0], faulty.iloc[60, :2], faulty.iloc[200:400, 1] = 1e6, 0.0, 0.0
    quality = Quality()
    result = clean_generation(faulty, "DE", quality)
    assert result.to_numpy() == pytest.approx(clean[["nuclear", "gas"]].to_numpy())
    assert (quality.label("DE", "nuclear"), quality.label("DE", "gas")) == ("observed", "derived")


def test_unreported_coal_is_raised_to_the_statistics_and_complete_coal_is_left():
    wanted = mean_power(2018)["coal"]
    german = pd.DataFrame({"hard_coal": DAY / DAY.mean() * 0.9 * wanted["DE"]})
    quality = Quality()
    raised = top_up({"DE": german, "NL": pd.DataFrame({"gas": DAY})}, 2018, quality)
    assert raised["DE"].equals(german)
    assert raised["NL"]["hard_coal"].mean() == pytest.approx(wanted["NL"])
    assert quality.label("NL", "hard_coal") == "derived"


def test_the_energy_balance_closes_and_the_record_survives_storage(tmp_path):
    raw = made_up_record()
    write_record(complete(replace(raw, load=raw.load + 5000)), tmp_path)
    record = read_record(tmp_path)
    balance = supply(record.generation).mean() - record.load.mean() - pumping_losses(record.zones)
    assert balance.to_numpy() == pytest.approx(0, abs=1)


def test_a_missing_load_is_derived_and_labelled():
    raw = made_up_record()
    record = complete(replace(raw, load=raw.load[["FR"]]))
    quality = Quality(record.quality)
    assert (quality.label("DE", "load"), quality.label("FR", "load")) == ("derived", "observed")
    level = supply(raw.generation)["DE"].mean() - pumping_losses(["DE"])["DE"]
    assert record.load["DE"].mean() == pytest.approx(level, rel=0.01)


def test_borders_open_and_narrow_on_their_dates():
    capacity = borders.listed_capacity(year_hours(2018), read_facts("borders"))
    assert "BE>DE" not in capacity
    assert capacity["DE>AT"]["2018-09-30 21:00":].iloc[:2].tolist() == [10000, 4900]
    assert borders.listed_capacity(year_hours(2021), read_facts("borders"))["BE>DE"].min() == 1000


def test_wind_cuts_german_exports_but_no_imports_and_not_the_shared_zone():
    generation = pd.DataFrame({("DE", "wind_onshore"): [0.0, 1e6]}, TIME[:2])
    usable = borders.usable_capacity(generation)
    calm, stormy = usable.iloc[0], usable.iloc[1]
    assert 0 < stormy["DE>FR"] < calm["DE>FR"] < 3000
    assert (stormy["FR>DE"], stormy["DE>AT"]) == (calm["FR>DE"], 10000)


def test_trade_with_zones_left_out_splits_by_border_capacity():
    # A sends 300 to C, directly and through B, over borders of equal size: 200 and 100.
    capacity = pd.Series({"A>B": 1.0, "B>C": 1.0, "A>C": 1.0})
    exports = pd.DataFrame({"A": [300.0], "B": [0.0], "C": [-300.0]})
    across = borders.exports_across(exports, capacity, ["A", "B"])
    assert across.iloc[0].tolist() == pytest.approx([200, 100])
