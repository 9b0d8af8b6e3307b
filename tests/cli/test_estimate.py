import pytest

from intrada.cli.estimate import Estimate, durations


def test_a_finished_job_sets_the_time_of_its_kind():
    estimate = Estimate(weeks=53, workers=2)
    estimate.expect(["clear_slice"] * 12)
    estimate.start(1, "clear_slice", now=0)
    estimate.finish(1, now=30)
    estimate.start(2, "clear_slice", now=30)
    assert estimate.seconds_left(now=40) == (20 + 10 * 30) / 2


def test_slices_count_before_they_are_jobs():
    estimate = Estimate(weeks=53, workers=1)
    estimate.expect(["plan"])
    assert estimate.seconds_left(0) > 53 * durations()["rules"]["clear_slice"]["seconds"][1]


def test_a_slow_machine_lengthens_the_rest():
    left = []
    for seconds in (10, 1000):
        estimate = Estimate(weeks=1, workers=1)
        estimate.expect(["base", "draw"])
        estimate.start(1, "base", 0)
        estimate.finish(1, seconds)
        left.append(estimate.seconds_left(seconds))
    assert left[1] > 10 * left[0]


def test_an_overdue_job_is_not_taken_for_finished():
    estimate = Estimate(weeks=1, workers=8)
    estimate.start(1, "a rule of no table", 0)
    assert estimate.seconds_left(600) == pytest.approx(120)
