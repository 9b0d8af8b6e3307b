from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from intrada.case.build import case_frames, make_case
from intrada.case.read import read_conventions
from intrada.errors import InputError
from intrada.scenarios.case import case_sources, with_errors
from intrada.scenarios.correlation import loadings
from intrada.scenarios.model import SOURCES
from intrada.scenarios.tables import TABLES
from intrada.scenarios.weather import read_history, read_weather
from intrada.settings.scenarios import ScenarioSettings
from intrada.whatif.reference import renewed

HOURS = pd.date_range("2030-01-07", periods=24, freq="h", tz="UTC", name="time")


def windy_case(folder, step="h", zones=("DE",), hours=HOURS, **settings):
    """Wind of 500 MW, forecast by the hour, for a load of 100 MW."""
    time = pd.date_range(HOURS[0], HOURS[-1] + pd.Timedelta("1h"), freq=step, name="time")[:-1]
    case = make_case(
        units=pd.DataFrame([{"name": "gas", "zone": "DE", "p_max": 500, "marginal_cost": 80}]),
        load=pd.DataFrame(100.0, time, zones),
        feed_in=pd.DataFrame(500.0, time, zones),
    )
    rows = pd.MultiIndex.from_product([hours, zones], names=["time", "zone"])
    pd.DataFrame({"wind_onshore": 500.0}, rows).to_csv(folder / "forecasts.csv")
    pd.DataFrame({"zone": zones, "wind_onshore": 1500}).to_csv(
        folder / "installed.csv", index=False
    )
    settings = ScenarioSettings(paths=200, **settings)
    growth = pd.DataFrame(1.0, zones, SOURCES)
    sources, _ = case_sources(read_weather(folder, case), case, growth, growth["load"], settings)
    return make_case(**case_frames(with_errors(case, sources, settings)))


def test_drawn_wind_above_its_forecast_can_be_curtailed(tmp_path):
    case = windy_case(tmp_path)
    load_error = case.forecast_errors + case.feed_in_errors
    assert case.feed_in_errors["DE"].max() > 100
    assert load_error["DE"].abs().max() < 25
    surplus = 500 - 100 - case.forecast_errors
    assert (surplus <= 500 + case.feed_in_errors).all(axis=None)
    assert (surplus > 500).any(axis=None)


@pytest.mark.parametrize("step", ["15min", "30min"])
def test_short_steps_have_the_hourly_weather_and_vary_inside_the_hour(tmp_path, step):
    hourly, short = windy_case(tmp_path), windy_case(tmp_path, step)
    assert short.scenarios.equals(hourly.scenarios)
    for name in ("forecast_errors", "feed_in_errors"):
        steps = getattr(short, name)["DE"].unstack()
        means = getattr(hourly, name)["DE"].unstack()
        np.testing.assert_allclose(steps.resample("h").mean(), means, atol=0.002)
        assert (steps @ short.scenarios).abs().max() < 0.1
        assert 0.05 < steps.resample("h").std(ddof=0).stack().mean() / means.stack().std() < 0.25


def test_a_hole_in_hourly_forecasts_is_named_in_a_case_of_quarter_hours(tmp_path):
    with pytest.raises(InputError, match="DE lacks 2030-01-07T05:00"):
        windy_case(tmp_path, "15min", hours=HOURS.delete(5))


def test_errors_are_correlated_as_their_history_is(tmp_path):
    rng = np.random.default_rng(0)
    time = pd.date_range("2029", periods=1500, freq="h", tz="UTC")
    common, forecast = rng.normal(size=len(time)), rng.uniform(200, 900, len(time))
    parts = [
        pd.DataFrame({"time": time, "zone": zone, "forecast": forecast, "capacity": 1500}).assign(
            source="wind_onshore", actual=forecast + 30 * (common + rng.normal(size=len(time)))
        )
        for zone in ("DE", "FR")
    ]
    pd.concat(parts).to_parquet(tmp_path / "forecast_history.parquet", index=False)
    case = windy_case(tmp_path, zones=("DE", "FR"), zone_correlation="fitted")
    assert case.feed_in_errors.corr().at["DE", "FR"] == pytest.approx(0.5, abs=0.12)


def test_a_zone_without_history_is_as_close_to_its_neighbour_as_others_are():
    noise = np.random.default_rng(0).normal(size=(3, 2000))
    scores = pd.DataFrame({"A": noise[0] + noise[1], "B": noise[0] + noise[2]})
    lines = pd.DataFrame({"from_zone": ["A", "B"], "to_zone": ["B", "C"]})
    root = loadings(scores, ["A", "B", "C"], lines)
    link = scores["A"].corr(scores["B"])
    np.testing.assert_allclose(
        root @ root.T, [[1, link, 0], [link, 1, link], [0, link, 1]], atol=1e-9
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,solar\nDK,5", "'DK' is no zone"),
        ("zone,solra\nde,5", "Did you mean 'solar'"),
        ("zone,solar\nDE,-5", "is negative"),
    ],
)
def test_a_slip_in_the_installed_capacities_is_refused(tmp_path, text, message):
    case = windy_case(tmp_path)
    (tmp_path / "installed.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_weather(tmp_path, case)


@pytest.mark.parametrize("blank", ["", "n/a", "NaN"])
def test_a_blank_installed_capacity_is_unknown_and_not_0(tmp_path, blank):
    case = windy_case(tmp_path)
    text = f"zone,wind_onshore,solar,Remarks\nDE,{blank},5,north\nde,{blank},2,south"
    (tmp_path / "installed.csv").write_text(text)
    installed = read_weather(tmp_path, case).installed.loc["DE"]
    assert np.isnan(installed["wind_onshore"]) and installed["solar"] == 7


def test_each_zone_may_repeat_the_local_hour_at_the_end_of_summer_time(tmp_path):
    rows = [f"2024-10-27 0{h}:00,{zone},Solar,1,1,1" for h in (1, 2, 2, 3) for zone in ("DE", "FR")]
    text = "\n".join(["time,zone,source,forecast (MW),actual,capacity", *rows])
    (tmp_path / "forecast_history.csv").write_text(text)
    history = read_history(tmp_path, read_conventions(tmp_path, "Europe/Berlin"))
    assert history["time"].dt.hour.tolist() == [23, 23, 0, 0, 1, 1, 2, 2]
    assert set(history["source"]) == {"solar"}


def test_a_history_of_a_zone_that_the_case_lacks_is_named(tmp_path, caplog):
    case = windy_case(tmp_path)
    rows = [f"2024-01-01T00:00Z,{zone},solar,1,1,1" for zone in ("de", "DE.")]
    text = "\n".join(["time,zone,source,forecast,actual,capacity", *rows])
    (tmp_path / "forecast_history.csv").write_text(text)
    assert read_weather(tmp_path, case).history["zone"].tolist() == ["DE", "DE."]
    assert "'DE.' is no zone" in caplog.text


def test_the_manual_has_the_declared_tables():
    page = (Path(__file__).parents[2] / "docs/scenarios.md").read_text(encoding="utf-8")
    assert page == renewed(page), "run: python -m intrada.whatif.reference docs/scenarios.md"
    assert all(f"<!-- table: {name} -->" in page for name in TABLES)
