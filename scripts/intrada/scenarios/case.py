"""Forecast errors for a case: what they are drawn from, and the tables that hold them."""

from dataclasses import replace

import pandas as pd

from intrada.case.model import Case
from intrada.inputs.steps import steps_per_hour
from intrada.scenarios.correlation import loadings
from intrada.scenarios.draw import Errors, draw_scenarios, fresh_paths, origin_of
from intrada.scenarios.model import SOURCES
from intrada.scenarios.simulate import Zone
from intrada.scenarios.weather import Weather, own_fit, zone_sources
from intrada.settings.scenarios import ScenarioSettings
from intrada.system import Floats


def case_sources(
    weather: Weather,
    case: Case,
    growth: pd.DataFrame,
    error_scale: pd.Series,
    settings: ScenarioSettings,
) -> tuple[dict[str, Zone], dict[str, tuple[str, str]]]:
    """By intraday zone: what its errors are simulated from, and the quality of that.

    `growth` has a row per intraday zone and a factor per source; `error_scale` one on its errors.
    """
    sources, notes, scores = {}, {}, {}
    for zone in growth.index:
        own, scores[zone] = own_fit(weather.history, zone)
        sources[zone] = zone_sources(weather, zone, own, growth.loc[zone], error_scale[zone])
        origins = {
            "fitted to the study's forecast history": [s for s in sources[zone] if s in own],
            "Germany's 2019 model, scaled": [s for s in sources[zone] if s not in own],
        }
        note = "; ".join(f"{', '.join(names)}: {text}" for text, names in origins.items() if names)
        notes[zone] = ("derived" if own or zone == "DE" else "assumed", note)
    for kind in SOURCES if settings.zone_correlation == "fitted" else ():
        if zones := [zone for zone in sources if kind in sources[zone]]:
            fitted = pd.DataFrame({z: scores[z][kind] for z in zones if kind in scores[z]})
            for zone, row in loadings(fitted, zones, case.lines).iterrows():
                sources[zone][kind] = sources[zone][kind]._replace(loadings=row.to_dict())
    return sources, notes


def with_errors(case: Case, sources: dict[str, Zone], settings: ScenarioSettings) -> Case:
    """The case with scenarios, `forecast_errors` and `feed_in_errors` in the zones of `sources`."""
    if not sources:
        return case.deterministic()
    time = case.time
    drawn = draw_scenarios(sources, len(time), settings, origin_of(time), steps_per_hour(time))
    errors = _within_feed_in(Errors(drawn.error, drawn.feed_in), case, list(sources))
    width = len(str(settings.count))
    names = pd.Index([f"s{n + 1:0{width}}" for n in range(settings.count)], name="scenario")
    rows = pd.MultiIndex.from_product([time, names], names=["time", "scenario"])

    def table(values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values.T.reshape(len(rows), len(sources)), rows, list(sources))

    return replace(
        case,
        scenarios=pd.Series(drawn.probability, names, name="probability"),
        forecast_errors=table(errors.residual),
        feed_in_errors=table(errors.feed_in),
    )


def fresh_errors(
    case: Case, sources: dict[str, Zone], count: int, settings: ScenarioSettings
) -> Errors:
    """`count` equally likely paths that share no random number with the case's scenarios."""
    time = case.time
    paths = fresh_paths(sources, len(time), count, settings, origin_of(time), steps_per_hour(time))
    return _within_feed_in(paths, case, list(sources))


def _within_feed_in(errors: Errors, case: Case, zones: list[str]) -> Errors:
    """Rounded to kW. No more feed-in can fail than the case has, whatever its forecasts say."""
    feed_in = errors.feed_in.round(3).clip(min=-case.feed_in[zones].to_numpy().T[:, None])
    return Errors((errors.residual + errors.feed_in - feed_in).round(3), feed_in)
