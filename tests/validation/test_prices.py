import numpy as np
import pandas as pd
import pytest

from intrada.validation import prices

BERLIN = "Europe/Berlin"


def hours(start, count):
    return pd.date_range(start, periods=count, freq="h", tz=BERLIN, name="time").tz_convert("UTC")


def run_of(values, start="2018-01-01", intraday=None, probability=(1.0,)):
    day_ahead = pd.DataFrame({"DE": values}, hours(start, len(values)), dtype=float)
    markets = {} if intraday is None else {"DE": np.array(intraday, dtype=float)}
    return prices.RunPrices(day_ahead, markets, np.array(probability))


def test_table_3_by_hand():
    run = run_of([10, 30], intraday=[[10, 20], [20, 50]], probability=[0.75, 0.25])
    table = prices.price_statistics({"stochastic": run}, run.day_ahead * 2, "DE").set_index(
        "series"
    )
    assert list(table.index) == ["observed", "stochastic"]
    assert list(table.loc["observed", ["day_ahead_mean", "day_ahead_std"]]) == [40, 20]
    # The spreads 0, 10, -10 and 20 have mean 0 and mean square (25 + 175) / 2.
    expected = [20, 20, 10, np.sqrt(150), 10, 20]
    assert list(table.loc["stochastic", prices.STATISTICS]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("start", "count", "sources"),
    [
        ("2014-01-01", 8760, ["paper"] * 3),
        ("2018-01-01", 8760, ["Energy-Charts", "BTU Cottbus"]),
        ("2018-01-01", 336, []),
        ("2017-07-03", 8760, []),
        ("2016-01-01", 8784, []),
    ],
)
def test_references_stand_only_beside_the_whole_of_their_own_year(start, count, sources):
    run = run_of(np.arange(count), start)
    table = prices.price_statistics({"stochastic": run}, run.day_ahead, "DE")
    assert list(table["source"].dropna()) == sources


def test_observations_are_matched_by_time_and_zone():
    run = run_of([1, 2, 3])
    observed = pd.DataFrame({"XX": 1.0, "DE": [7.0, 8, 9]}, hours("2018-01-01 01:00", 3))
    seen = prices.observed_zones(observed, run)
    assert list(seen.columns) == ["DE"]
    np.testing.assert_array_equal(seen["DE"], [np.nan, 7, 8])


@pytest.mark.parametrize(
    ("start", "count", "first", "length"),
    [
        ("2014-01-01", 8760, "2014-01-06", 168),
        ("2018-01-01", 336, "2018-01-08", 168),
        ("2018-01-01", 335, "2018-01-01", 168),
        ("2018-06-01", 30, "2018-06-01", 30),
    ],
)
def test_figure_5_shows_the_second_week_of_january_if_it_is_all_there(start, count, first, length):
    week, outliers = prices.price_week(run_of(np.zeros(count), start), "DE", BERLIN)
    assert week["time"].iloc[0] == pd.Timestamp(first, tz=BERLIN)
    assert (len(week), len(outliers)) == (length, 0)


def test_outliers_keep_their_hour_and_probability():
    run = run_of([1, 1], intraday=[[1, 2, 3], [1, 2, 90]], probability=[0.4, 0.5, 0.1])
    week, outliers = prices.price_week(run, "DE", BERLIN)
    assert list(week["whisker_high"]) == [3, 2]
    assert outliers.to_numpy().tolist() == [[week["time"][1], 90, 0.1]]


def test_daily_profiles_follow_the_local_clock_across_its_change():
    run = run_of(hours("2018-03-23", 120).tz_convert(BERLIN).hour, "2018-03-23")
    profile = prices.daily_profiles({"stochastic": run}, run.day_ahead, "DE", BERLIN)
    assert list(profile["stochastic"]) == list(profile["hour"]) == list(range(24))


def test_a_duration_curve_falls_with_the_share_of_hours():
    run = run_of(np.random.default_rng(0).permutation(101))
    curve = prices.duration_curves({"stochastic": run}, run.day_ahead[[]], "DE")
    np.testing.assert_allclose(curve["stochastic"], 100 * (1 - curve["share"]))


def test_a_year_is_shown_as_the_means_of_its_whole_weeks():
    run = run_of(np.arange(8760) // 168)
    course = prices.price_course({"stochastic": run}, run.day_ahead, "DE", BERLIN)
    assert list(course["observed"]) == list(range(52))
