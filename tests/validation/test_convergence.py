import pandas as pd
import pytest
from support.studies import history

from intrada.validation.convergence import joined_history


def test_a_slice_that_stops_early_keeps_its_last_values():
    short = history(["price", "repair", "repair", "dispatch"], [1, 2, 3, 4], [8, 4, 2, 0], load=100)
    long = history(["price"] * 3 + ["dispatch"], [10, 20, 30, 40], [-8, -4, -2, 0], load=300)
    joined = joined_history(pd.concat([short.assign(slice=0), long.assign(slice=1)]))
    assert list(joined["iteration"]) == [1, 2, 3, 4, 5, 6]
    assert list(joined["phase"]) == ["price"] * 3 + ["repair"] * 2 + ["dispatch"]
    assert list(joined["objective"]) == [11, 21, 31, 32, 33, 44]
    assert list(400 * joined["day_ahead_signed"]) == pytest.approx([0, 4, 6, 2, 0, 0])
    assert list(400 * joined["day_ahead_absolute"]) == pytest.approx([16, 12, 10, 6, 4, 0])
    assert list(20 * joined["negative_absolute"]) == pytest.approx([16, 12, 10, 6, 4, 0])


def test_iterations_keep_their_numbers_when_only_some_are_recorded():
    sparse = history(["price"] * 3 + ["dispatch"], [1, 2, 3, 4]).assign(iteration=[1, 6, 11, 16])
    assert list(joined_history(sparse.assign(slice=0))["iteration"]) == [1, 6, 11, 12]


def test_without_forecast_errors_there_is_no_intraday_gap():
    joined = joined_history(history(["price", "dispatch"], [1, 2], errors=0).assign(slice=0))
    assert joined["positive_signed"].isna().all()
    assert joined["day_ahead_signed"].notna().all()
