"""Scenarios for a whole horizon: reduced week by week, with one set of probabilities."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.inputs.steps import hour_means
from intrada.scenarios.inside import errors_by_step
from intrada.scenarios.reduce import cluster_sizes, features, match_moments, representatives
from intrada.scenarios.simulate import Seed, Zone, simulate, stream
from intrada.settings.scenarios import ScenarioSettings
from intrada.system import Floats

WEEK = 168
FADE = 24  # hours over which a scenario passes from one week's path to the next
PATHS_PER_SCENARIO = 10
# Independent random streams of one seed.
PLANNING, CHOICE, FRESH, INSIDE = 1, 2, 3, 4


class Errors(NamedTuple):
    residual: Floats  # (zone, path, step): MW of extra residual load
    feed_in: Floats  # wind and solar less their forecast, which `residual` already counts


class Scenarios(NamedTuple):
    error: Floats  # (zone, scenario, step), as `Errors.residual`
    feed_in: Floats
    probability: Floats


def draw_scenarios(
    zones: dict[str, Zone],
    steps: int,
    settings: ScenarioSettings,
    origin: int = 0,
    per_hour: int = 1,
) -> Scenarios:
    """The first week's clusters set the probabilities; later weeks are clustered to fit them.

    Paths are chosen before a what-if's factors apply, so a sweep's members share their weather.
    `origin` numbers the first hour, so that other periods get other weather. Paths are hourly, so
    the same study has the same weather whatever its step.
    """
    count = max(settings.paths, PATHS_PER_SCENARIO * settings.count)
    rng = np.random.default_rng([settings.seed, CHOICE, origin])
    hours, hourly = -(-steps // per_hour), _hourly(zones, per_hour)
    parts = np.empty((2, len(zones), settings.count, hours))  # the errors of load and feed-in
    carried = parts[..., :0]
    for start in range(0, hours, WEEK):
        span = slice(start, min(start + WEEK + FADE, hours))
        seed = (settings.seed, PLANNING, origin + start)
        paths = simulate(hourly, span, count, seed, settings.common_correlation)
        points = features(paths.unscaled)
        if start == 0:
            sizes = cluster_sizes(points, settings.count)
        both = np.stack([paths.error + paths.feed_in, paths.feed_in])
        chosen = both[:, :, representatives(points, sizes, rng)]
        _fade_in(chosen, carried)
        carried = chosen[..., WEEK:]
        parts[..., start : start + WEEK] = match_moments(
            chosen[..., :WEEK], sizes / count, both[..., :WEEK]
        )
    seed = (settings.seed, INSIDE, origin)
    errors = _by_step(zones, parts[0], parts[1], sizes / count, per_hour, seed)
    return Scenarios(*errors, sizes / count)


def fresh_paths(
    zones: dict[str, Zone],
    steps: int,
    count: int,
    settings: ScenarioSettings,
    origin: int = 0,
    per_hour: int = 1,
) -> Errors:
    """Equally likely paths that share no random number with the scenarios."""
    seed, hours = (settings.seed, FRESH, origin), slice(0, -(-steps // per_hour))
    paths = simulate(_hourly(zones, per_hour), hours, count, seed, settings.common_correlation)
    load, equal = paths.error + paths.feed_in, np.full(count, 1 / count)
    return _by_step(zones, load, paths.feed_in, equal, per_hour, (*seed, INSIDE))


def _hourly(zones: dict[str, Zone], per_hour: int) -> dict[str, Zone]:
    return {
        name: {
            kind: source._replace(
                forecast=hour_means(source.forecast, per_hour),
                capacity=hour_means(source.capacity, per_hour),
            )
            for kind, source in zone.items()
        }
        for name, zone in zones.items()
    }


def _by_step(
    zones: dict[str, Zone],
    load: Floats,
    feed_in: Floats,
    probability: Floats,
    per_hour: int,
    seed: Seed,
) -> Errors:
    if per_hour == 1:
        return Errors(load - feed_in, feed_in)
    steps = max(len(source.forecast) for zone in zones.values() for source in zone.values())
    errors = Errors(*np.zeros((2, len(zones), len(probability), steps)))
    for row, (name, zone) in enumerate(zones.items()):
        rng = stream(seed, name)
        if "load" in zone:
            errors.residual[row] = errors_by_step(
                load[row], [zone["load"]], probability, per_hour, rng
            )
        if plants := [source for kind, source in zone.items() if kind != "load"]:
            forecast = sum(source.growth * source.forecast.clip(min=0) for source in plants)
            capacity = sum(source.growth * source.capacity for source in plants)
            free = errors_by_step(feed_in[row], plants, probability, per_hour, rng)
            errors.feed_in[row] = free.clip(-forecast, capacity - forecast)
            errors.residual[row] -= errors.feed_in[row]
    return errors


def origin_of(time: pd.DatetimeIndex) -> int:
    return 24 * time[0].toordinal() + time[0].hour


def _fade_in(new: Floats, old: Floats) -> None:
    """The two are independent, so weights whose squares sum to 1 keep the variance."""
    hours = old.shape[-1]
    angle = np.pi / 2 * (np.arange(hours) + 0.5) / FADE
    new[..., :hours] = np.cos(angle) * old + np.sin(angle) * new[..., :hours]
