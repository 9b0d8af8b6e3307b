"""What the manual's opening page says about its day is what the solver finds."""

import runpy

import numpy as np
import pytest

from intrada.locations import ROOT


@pytest.fixture(scope="module")
def day():
    script = runpy.run_path(str(ROOT / "docs/first-day/draw.py"))
    return script, script["solved"]()[1]


def test_the_units_do_what_the_page_says(day):
    output = day[1].table("output_intraday").unstack().reset_index(drop=True)
    assert (output["Coal"] >= 150 - 1e-6).all(axis=None)
    assert set(output["Gas", "windy"].round(3)) == {0, 50}
    assert list(output.index[output["Gas", "windy"] > 0]) == [16, 17, 18, 19, 20]
    running = output["Turbine"].stack().loc[lambda power: power > 1e-6].index
    assert list(running) == [(17, "calm"), (18, "calm"), (19, "calm")]


def test_the_prices_are_those_of_the_page(day):
    script, result = day
    prices = script["prices"](result)
    shown = script["TABLE"].search((ROOT / "docs/index.md").read_text("utf-8"))[0]
    rows = [line.split("|")[2:-1] for line in shown.splitlines()[2:5]]
    assert np.array(rows, float) == pytest.approx(prices.loc[[12, 17, 18]].to_numpy(), abs=0.5)
    assert prices.loc[:15].to_numpy() == pytest.approx(30, abs=0.05)
    expected = prices[["windy", "as forecast", "calm"]] @ [0.25, 0.5, 0.25]
    assert prices["day-ahead"].to_numpy() == pytest.approx(expected, abs=0.1)
