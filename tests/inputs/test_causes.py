from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from support.records import made_up_record

from intrada.inputs.complete import complete
from intrada.settings.inputs import Causes, InputSettings
from intrada.settings.market import MarketSettings
from intrada.sources.record import year_hours
from intrada.validation.causes import causes_table, sample_weeks


def test_sample_weeks_are_spread_and_stay_inside_the_period():
    year = year_hours(2018)
    assert [day.month for day, _ in sample_weeks(year, 4)] == [2, 5, 8, 11]
    assert sample_weeks(year[:48], 4) == [(date(2018, 1, 1), 48)]


def test_leaving_out_transport_costs_lowers_the_price():
    raw = made_up_record(weeks=1)
    record = complete(replace(raw, prices=pd.DataFrame({"DE": -600.0}, raw.time)))
    causes = dict.fromkeys(Causes.model_fields, False) | {"fuel_transport": True}
    inputs = InputSettings(hours=24, cause_weeks=1, causes=causes)
    table = causes_table(record, inputs, MarketSettings(gap_tolerance=1)).set_index("cause")
    assert table.index.tolist() == ["all", "fuel_transport"]
    assert table.at["fuel_transport", "mean"] < table.at["all", "mean"]
    assert table["mae"].tolist() == pytest.approx((table["mean"] + 600).tolist(), abs=0.02)
