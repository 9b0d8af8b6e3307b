"""The exhibits and the explorer's series of a case with short steps and reserves."""

import matplotlib.dates as dates
import numpy as np
import pandas as pd
import pytest
from support.outcomes import full_case
from support.studies import validated_study

from intrada.report import headline
from intrada.report.explorer.tables import series
from intrada.report.figures import dispatch, economics, prices, records
from intrada.report.stored import read_tables
from intrada.result.read import Result

HOURS = 4


@pytest.fixture(scope="module", params=[15, 30])
def study(request, tmp_path_factory):
    case = full_case(1, request.param, hours=HOURS * 60 // request.param)
    folder = validated_study(tmp_path_factory.mktemp("study"), case)
    return case, Result(folder / "stochastic"), read_tables(folder / "tables")


def test_time_axes_span_the_hours_and_boxes_keep_to_their_step(study):
    case, _, tables = study
    assert f"in steps of {60 * case.step_hours:.0f} minutes" in headline.scope(tables)[0]
    assert headline.scope(tables)[0].startswith(f"{HOURS} hours")
    boxes = prices.figure_5_prices(tables["price_week"]).axes[0].patches
    assert len(boxes) == len(case.time)
    assert 24 * boxes[0].get_width() == pytest.approx(0.72 * case.step_hours)
    first, last = dates.num2date(dispatch.dispatch(tables["dispatch"]).axes[0].get_xlim())
    assert (first, (last - first).seconds) == (case.time[0], 3600 * HOURS)


def test_energy_is_power_times_the_step(study):
    case, result, tables = study
    mix = tables["energy_mix"].set_index(["zone", "source"])["energy_mwh"]
    feed_in = series(case, result)["dispatch", "FR", "feed_in"]
    assert mix["FR", "feed_in"] == pytest.approx(feed_in.mean() * HOURS)


def test_the_explorers_dispatch_balances_and_its_flows_are_net(study):
    case, result, _ = study
    found, flow = series(case, result), result.table("flow_day_ahead")
    np.testing.assert_allclose(
        found["dispatch"]["FR"].sum(axis=1), found["load", "FR", "load"], rtol=1e-5
    )
    np.testing.assert_allclose(found["flow", "DE", "FR"], flow["DE>FR"] - flow["FR>DE"], atol=1e-3)
    np.testing.assert_allclose(found["reserve_price", "NO", "up"], result.prices_reserve_up["NO"])
    missing = found["reserve_missing"].to_numpy().sum() * case.step_hours
    assert missing == pytest.approx(result.summary["missing_reserve"], rel=1e-5)


def test_reserves_have_their_prices_shortfalls_and_revenue(study):
    case, result, tables = study
    table = economics.zone_reserves(tables["zone_economics"], tables["run_summary"])
    table = table.set_index("Zone")
    assert table.at["DE", "Upward need (MW)"] == pytest.approx(case.reserve_up["DE"].mean())
    mean = result.prices_reserve_down["FR"].mean()
    assert table.at["FR", "Downward price (€/MW/h)"] == pytest.approx(mean, abs=0.006)
    assert table.filter(like="Upward").loc["FR"].isna().all()
    missing = records.run_summary(tables["run_summary"])["Missing reserve (MW h)"][0]
    assert table.filter(like="shortfall").sum().sum() == pytest.approx(missing, abs=0.3)
    assert any("of reserve is missing" in notice.text for notice in headline.notices(tables))
    assert economics.reserve_prices(tables["zone_economics"])[1].shape == (3, 3)
    assert economics.technologies(tables["earnings"]).filter(like="Reserve revenue").sum().item()


def test_the_bars_of_a_technology_add_up_to_its_margin(study):
    *_, tables = study
    (panel,) = economics.earnings(tables["earnings"]).axes
    assert "Reserve revenue" in [bars.get_label() for bars in panel.containers]
    total = sum(bars.datavalues for bars in panel.containers)
    np.testing.assert_allclose(total, panel.lines[0].get_xdata(), atol=1e-6)


def test_figure_5_runs_on_through_the_repeated_hour():
    time = pd.date_range("2024-10-27T00:00Z", periods=8, freq="15min").tz_convert("Europe/Berlin")
    week = {"time": time.astype(str), "timezone": "Europe/Berlin", "zone": "DE", "day_ahead": 1.0}
    (panel,) = prices.figure_5_prices(pd.DataFrame(week)).axes
    assert set(np.diff(panel.lines[0].get_xdata()) / np.timedelta64(1, "m")) == {15}
    assert panel.get_xlabel() == "Time (2024, UTC+02:00)"
