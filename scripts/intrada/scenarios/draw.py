"""Scenarios for a whole horizon: reduced week by week, with one set of probabilities."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.scenarios.reduce import cluster_sizes, features, match_moments, representatives
from intrada.scenarios.simulate import Zone, simulate
from intrada.settings.scenarios import ScenarioSettings
from intrada.system import Floats

WEEK = 168
FADE = 24  # hours over which a scenario passes from one week's path to the next
PATHS_PER_SCENARIO = 10
# Independent random streams of one seed.
PLANNING, CHOICE, FRESH = 1, 2, 3


class Scenarios(NamedTuple):
    error: Floats  # (zone, scenario, hour)
    probability: Floats


def draw_scenarios(
    zones: dict[str, Zone], hours: int, settings: ScenarioSettings, origin: int = 0
) -> Scenarios:
    """The first week's clusters set the probabilities; later weeks are clustered to fit them.

    Paths are chosen before a what-if's factors apply, so a sweep's members share their weather.
    `origin` numbers the first hour, so that other periods get other weather.
    """
    count = max(settings.paths, PATHS_PER_SCENARIO * settings.count)
    rng = np.random.default_rng([settings.seed, CHOICE, origin])
    error = np.empty((len(zones), settings.count, hours))
    carried = error[:, :, :0]
    for start in range(0, hours, WEEK):
        span = slice(start, min(start + WEEK + FADE, hours))
        seed = (settings.seed, PLANNING, origin + start)
        paths = simulate(zones, span, count, seed, settings.zone_correlation)
        points = features(paths.unscaled)
        if start == 0:
            sizes = cluster_sizes(points, settings.count)
        chosen = paths.error[:, representatives(points, sizes, rng)]
        _fade_in(chosen, carried)
        carried = chosen[:, :, WEEK:]
        error[:, :, start : start + WEEK] = match_moments(
            chosen[:, :, :WEEK], sizes / count, paths.error[:, :, :WEEK]
        )
    return Scenarios(error, sizes / count)


def fresh_paths(
    zones: dict[str, Zone], hours: int, count: int, settings: ScenarioSettings, origin: int = 0
) -> Floats:
    """Equally likely paths, (zone, path, hour), that share no random number with the scenarios."""
    seed = (settings.seed, FRESH, origin)
    return simulate(zones, slice(0, hours), count, seed, settings.zone_correlation).error


def origin_of(time: pd.DatetimeIndex) -> int:
    return 24 * time[0].toordinal() + time[0].hour


def _fade_in(new: Floats, old: Floats) -> None:
    """The two are independent, so weights whose squares sum to 1 keep the variance."""
    hours = old.shape[2]
    angle = np.pi / 2 * (np.arange(hours) + 0.5) / FADE
    new[:, :, :hours] = np.cos(angle) * old + np.sin(angle) * new[:, :, :hours]
