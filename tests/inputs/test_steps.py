import numpy as np
import pandas as pd
import pytest

from intrada.inputs.steps import in_steps
from intrada.sources.record import year_hours


@pytest.mark.parametrize("per_hour", [2, 4])
def test_interpolation_keeps_energy_signs_and_nights_across_both_clock_changes(per_hour):
    time, rng = year_hours(2024), np.random.default_rng(0)
    trade = rng.normal(size=len(time))
    hourly = pd.DataFrame({"trade": trade, "solar": trade.clip(min=0)}, time)
    steps = in_steps(hourly, per_hour)
    np.testing.assert_allclose(steps.resample("h").mean(), hourly, atol=1e-12)
    assert steps["solar"].min() == 0
    days = steps.groupby(steps.index.tz_convert("Europe/Berlin").date).size()
    assert (days.min(), days.max()) == (23 * per_hour, 25 * per_hour)


def test_a_straight_line_stays_one():
    steps = in_steps(pd.DataFrame({"load": 100 + 4.0 * np.arange(24)}, year_hours(2018)[:24]), 4)
    assert steps["load"].diff().iloc[24:72].to_numpy() == pytest.approx(1)
