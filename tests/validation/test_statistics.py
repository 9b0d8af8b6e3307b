import numpy as np
import pytest

from intrada.validation.statistics import accuracy, box, moments, negative_hours


def test_moments_weigh_scenarios_by_probability():
    # The mean is (12.5 + 27.5) / 2; the mean square is (175 + 925) / 2 = 550.
    mean, std = moments(np.array([[10.0, 20.0], [20.0, 50.0]]), np.array([0.75, 0.25]))
    assert (mean, std) == pytest.approx((20, np.sqrt(150)))


def test_a_box_follows_probability_and_its_whiskers_leave_out_far_values():
    values, probability = np.array([100.0, 10, 30, 20, 0]), np.array([0.05, 0.4, 0.15, 0.3, 0.1])
    assert box(values, probability) == (0, 10, 10, 20, 30)


@pytest.mark.parametrize("seed", range(5))
def test_weighted_quartiles_equal_those_of_repeated_values(seed):
    rng = np.random.default_rng(seed)
    values, counts = rng.normal(size=20), rng.integers(0, 6, 20)
    truth = np.quantile(np.repeat(values, counts), [0.25, 0.5, 0.75], method="inverted_cdf")
    assert box(values, counts / counts.sum())[1:4] == pytest.approx(truth)


def test_accuracy_by_hand_leaves_out_hours_without_an_observation():
    found = accuracy(np.array([0.0, 999, 3, 6]), np.array([-1.0, np.nan, 5, 2]))
    assert found == pytest.approx(
        {
            "hours": 3,
            "mean": 3,
            "observed_mean": 2,
            "std": np.sqrt(6),
            "observed_std": np.sqrt(6),
            "mae": 7 / 3,
            "rmse": np.sqrt(7),
            "correlation": 0.5,
            "negative_hours": 0,
            "observed_negative_hours": 1,
        }
    )


def test_a_flat_price_has_no_correlation():
    assert np.isnan(accuracy(np.full(3, 0.1), np.arange(3.0))["correlation"])


def test_a_price_that_rounds_to_zero_is_not_negative():
    assert negative_hours(np.array([-1e-9, -0.004, -0.01, 0.0, -500])) == 2
