import numpy as np
import pytest
from support.weather import german_forecasts, german_zone

from intrada.scenarios.draw import draw_scenarios, fresh_paths
from intrada.scenarios.reduce import cluster_sizes, representatives
from intrada.settings.scenarios import ScenarioSettings

HOURS = 168 * 6 + 5  # the last week is shorter than the fade into it


@pytest.fixture(scope="module")
def drawn():
    return draw_scenarios({"DE": german_zone(HOURS)}, HOURS, ScenarioSettings())


@pytest.fixture(scope="module")
def many():
    return fresh_paths({"DE": german_zone(HOURS)}, HOURS, 1500, ScenarioSettings()).residual[0]


def test_probabilities_are_unequal_and_sum_to_one(drawn):
    assert drawn.error.shape == (1, 20, HOURS)
    assert drawn.probability.sum() == pytest.approx(1, abs=1e-12)
    assert drawn.probability.max() > 1.5 * drawn.probability.min() > 0


def test_every_hour_keeps_the_mean_and_spread_of_independent_paths(drawn, many):
    assert np.abs(drawn.probability @ drawn.error[0]).max() < 5
    ratio = np.sqrt(drawn.probability @ drawn.error[0] ** 2) / many.std(axis=0)
    assert ratio.mean() == pytest.approx(1, abs=0.02)
    assert 0.85 < ratio.min() < ratio.max() < 1.15


def test_steps_from_hour_to_hour_keep_their_size_across_the_weeks(drawn, many):
    steps = drawn.probability @ np.diff(drawn.error[0]) ** 2
    true = (np.diff(many) ** 2).mean(axis=0)
    assert steps.sum() / true.sum() == pytest.approx(1, abs=0.15)
    assert steps[167::168].sum() / true[167::168].sum() < 1.6  # a jump would give about 12


def test_tails_survive(drawn, many):
    far = 2 * many.std(axis=0)
    share = (drawn.probability @ (np.abs(drawn.error[0]) > far)).mean()
    assert share == pytest.approx((np.abs(many) > far).mean(), rel=0.25)


def test_reduced_solar_errors_are_bounded_and_absent_at_night():
    drawn = draw_scenarios({"DE": german_zone(200, ["solar"])}, 200, ScenarioSettings())
    forecast = german_forecasts(200)["solar"].to_numpy()
    assert not drawn.error[:, :, forecast == 0].any()
    assert (drawn.error <= forecast).all()


@pytest.mark.parametrize(("count", "hours"), [(2, 1), (250, 30)])
def test_few_and_many_scenarios_in_two_zones(count, hours):
    zones = {"DE": german_zone(hours), "FR": german_zone(hours, ["load"])}
    drawn = draw_scenarios(zones, hours, ScenarioSettings(count=count))
    assert len(np.unique(drawn.error[0], axis=0)) == count
    assert drawn.probability.min() > 0
    assert drawn.probability.sum() == pytest.approx(1)


def test_no_error_at_all_is_no_failure():
    night = {"DE": german_zone(24, ["solar"])}
    assert not draw_scenarios(night, 4, ScenarioSettings()).error.any()


def test_separate_clouds_each_get_a_representative_with_their_weight():
    rng = np.random.default_rng(0)
    centre = np.array([0, 100, 200] + [0] * 59 + [100] * 24 + [200] * 14)
    points = centre[:, None] + rng.normal(size=(100, 2))
    sizes = cluster_sizes(points, 3)
    assert list(sizes) == [60, 25, 15]
    assert list(centre[representatives(points, sizes, rng)]) == [0, 100, 200]


def test_representatives_are_unbiased_whatever_sizes_are_imposed():
    rng = np.random.default_rng(0)
    points = rng.standard_t(6, size=(100, 8))
    square, sizes = (points**2).sum(axis=1), np.array([50, 30, 15, 5])
    estimates = [sizes @ square[representatives(points, sizes, rng)] / 100 for _ in range(400)]
    assert np.mean(estimates) == pytest.approx(square.mean(), rel=0.06)
