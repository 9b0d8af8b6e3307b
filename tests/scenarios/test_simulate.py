import numpy as np
import pytest
from support.weather import INSTALLED, german_forecasts, german_zone

from intrada.scenarios.simulate import simulate

HOURS = slice(0, 96)


def paths(zone, count=400, seed=(1,), **options):
    return simulate({"DE": zone}, HOURS, count, seed, **options).error[0]


def test_the_seed_decides():
    zone = german_zone(96)
    assert np.array_equal(paths(zone), paths(zone))
    assert not np.allclose(paths(zone), paths(zone, seed=(2,)))


def test_solar_has_no_error_at_night():
    error = paths(german_zone(96, ["solar"]))
    night = german_forecasts(96)["solar"].to_numpy() == 0
    assert night.sum() > 40
    assert not error[:, night].any()
    assert error[:, ~night].std(axis=0).min() > 100


@pytest.mark.parametrize("source", list(INSTALLED))
def test_output_stays_between_zero_and_capacity_even_with_huge_errors(source):
    actual = german_forecasts(96)[source].to_numpy() - paths(
        german_zone(96, [source], error_scale=20)
    )
    assert actual.min() == pytest.approx(0, abs=1e-6)
    assert actual.max() == pytest.approx(INSTALLED[source])


def test_spread_grows_with_the_wind_forecast():
    spread = paths(german_zone(96, ["wind_onshore"])).std(axis=0)
    forecast = german_forecasts(96)["wind_onshore"]
    assert spread[forecast.idxmax()] > 2.5 * spread[forecast.idxmin()]


def test_errors_are_correlated_over_hours_and_unbiased():
    error = paths(german_zone(96), count=2000)
    assert 0.88 < np.corrcoef(error[:, 48], error[:, 49])[0, 1] < 0.97
    assert np.corrcoef(error[:, 0], error[:, 84])[0, 1] < 0.2
    assert abs(error.mean()) < 0.05 * error.std()


def test_growth_scales_the_same_weather():
    assert np.allclose(paths(german_zone(96, growth=2.0)), 2 * paths(german_zone(96)))


@pytest.mark.parametrize("correlation", [0.0, 0.6])
def test_zones_are_correlated_as_asked_and_leave_each_other_alone(correlation):
    zone = german_zone(96)
    both = simulate({"FR": zone, "DE": zone}, HOURS, 400, (1,), correlation).error
    assert np.corrcoef(both[0].ravel(), both[1].ravel())[0, 1] == pytest.approx(
        correlation, abs=0.06
    )
    assert np.array_equal(both[1], paths(zone, zone_correlation=correlation))
