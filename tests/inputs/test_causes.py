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


def test_sample_weeks_are_spread_and_hold_the_day_of_lowest_residual_load():
    residual_load = pd.Series(50.0, year_hours(2018))
    residual_load["2018-06-20 00:00Z":"2018-06-20 23:00Z"] = 20.0
    residual_load["2018-10-03 12:00Z"] = 5.0
    days = [day for day, _ in sample_weeks(residual_load, 4)]
    assert [day.month for day in days] == [2, 6, 8, 11]
    assert days[1] == date(2018, 6, 18)
    assert sample_weeks(residual_load[:48], 4) == [(date(2018, 1, 1), 48)]


def test_leaving_out_transport_costs_lowers_the_price():
    raw = made_up_record(weeks=1)
    record = complete(replace(raw, prices=pd.DataFrame({"DE": -600.0}, raw.time)))
    causes = dict.fromkeys(Causes.model_fields, False) | {"fuel_transport": True}
    inputs = InputSettings(hours=12, step_minutes=30, cause_weeks=1, causes=causes)
    table = causes_table(record, inputs, MarketSettings(gap_tolerance=1)).set_index("cause")
    assert table.index.tolist() == ["all", "fuel_transport"]
    assert table.at["fuel_transport", "mean"] < table.at["all", "mean"]
    assert table["mae"].tolist() == pytest.approx((table["mean"] + 600).tolist(), abs=0.02)
