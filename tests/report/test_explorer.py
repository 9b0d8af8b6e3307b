"""What the explorer is given. tests/browser checks that the page shows it."""

import numpy as np
import pandas as pd
import pytest
from support.series import made_up_series

from intrada.errors import InputError
from intrada.report.explorer.pack import pack
from intrada.report.explorer.places import layout
from intrada.report.explorer.tables import SERIES, load, quantiles


def test_the_fan_weighs_scenarios_by_their_probability():
    prices, probability = np.array([[30.0, -99, 10, 20]]), np.array([0.7, 0, 0.05, 0.25])
    assert quantiles(prices, probability, [0.05, 0.25, 0.75]).ravel().tolist() == [10, 20, 30]


def test_a_page_too_small_coarsens_other_zones_dispatch_before_prices():
    zones = list("ABCDEFGH")
    time = pd.date_range("2024-01-01T00:00Z", periods=4 * 24 * 14 + 1, freq="15min")
    series = made_up_series(zones, [("A", "B")], time, list("stuvwxyz"))

    def packed(size):
        blocks = pack(series, 15, "A", size)
        assert sum(len(block["bytes"]) for block in blocks) < size
        return {tuple(row[:2]): block["every"] for block in blocks for row in block["series"]}

    assert set(packed(10**6).values()) == {1}
    every = packed(150_000)
    assert every["price", "B"] == every["dispatch", "A"] == every["fan", "A"] == 1
    assert every["dispatch", "B"] == every["load", "B"] >= 4


def test_bidding_zones_lie_where_they_are_and_an_unknown_one_beside_its_neighbour():
    (oslo, milan, madrid, hub), coasts = layout(["NO_1", "IT_NORD", "es", "hub"], [("hub", "NO_1")])
    assert coasts
    assert oslo[1] > milan[1] > madrid[1]
    assert madrid[0] < milan[0]
    assert 0.02 < np.linalg.norm(hub - oslo) < np.linalg.norm(hub - milan)


@pytest.mark.parametrize(
    ("count", "borders"),
    [(2, ""), (2, "01"), (5, "01 12 23 34"), (7, "01 02 03 04 05 06"), (6, "01 12 20 34")],
)
def test_a_users_own_zones_are_spread_out_by_their_borders(count, borders):
    places, coasts = layout(list(map(str, range(count))), list(map(tuple, borders.split())))
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    assert not coasts
    assert distance[np.triu_indices(count, 1)].min() > 0.7
    assert all(distance[int(one), int(other)] < 1.4 for one, other in borders.split())


def test_damaged_series_are_named(tmp_path):
    assert load(tmp_path) is None
    (tmp_path / SERIES).write_text("x")
    with pytest.raises(InputError, match=r"series\.parquet: is damaged"):
        load(tmp_path)
