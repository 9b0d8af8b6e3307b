from itertools import product

import numpy as np
import pandas as pd
import pytest

from intrada.validation.trading import Conditions, reserve_check, trading_check
from intrada.validation.yardsticks import START_COST, battery_margin, turbine_margin

TIME = pd.date_range("2024-01-01", periods=48, freq="h", tz="UTC")


def test_the_battery_sells_for_two_hours_and_buys_its_losses():
    assert battery_margin(np.array([10.0] * 6 + [100] * 6)) == pytest.approx(200 - 20 / 0.85)
    assert battery_margin(np.array([90.0, 100] * 6)) == pytest.approx(0)


@pytest.mark.parametrize("seed", range(3))
def test_the_turbine_earns_the_best_of_all_schedules(seed):
    price, cost = np.random.default_rng(seed).normal(100, 40, 8), np.full(8, 100.0)
    best = max(
        on @ (price - cost) - START_COST * (np.diff(on, prepend=0) > 0).sum()
        for on in map(np.array, product((0, 1), repeat=8))
    )
    assert turbine_margin(price, cost) == pytest.approx(best)


def test_a_hand_worked_pair_of_days():
    noon = (TIME.hour == 12).astype(float)
    seen = pd.DataFrame({"DE": np.repeat([50.0, 70.0], 24) - 60 * noon}, TIME)
    flat = pd.DataFrame({"DE": 60.0}, TIME)
    conditions = Conditions(pd.DataFrame(), pd.DataFrame({"DE": noon}, TIME), flat * 0.75)
    table = trading_check({"ours": flat}, seen, conditions, "DE", "UTC").set_index("series")
    observed, ours = table.loc["observed"], table.loc["ours"]
    assert observed[["day_before_mae", "daily_spread", "negative_hours"]].tolist() == [20, 60, 1]
    assert observed[["scarcity_hours", "solar_capture"]].tolist() == [23, 0]
    assert ours["mae"] == pytest.approx((46 * 10 + 70 + 50) / 48)
    assert ours[["solar_capture", "battery_margin"]].tolist() == [1, 0]
    assert ours["turbine_margin"] == 48 * 15 - START_COST
    assert table["wind_capture"].isna().all()


def test_reserve_prices_are_compared_where_both_are_known():
    seen = pd.DataFrame({"DE:up": np.arange(48.0), "DE:down": 1.0}, TIME)
    table = reserve_check({"ours": seen[["DE:up"]] + 2, "none": pd.DataFrame()}, seen)
    assert table.round(6).to_numpy().tolist() == [["DE", "up", "ours", 25.5, 23.5, 2, 1]]
