"""Error paths from fitted models. Arrays are (path, hour), in MW of extra residual load."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intrada.scenarios.model import SOURCES, SourceModel
from intrada.system import Floats

BURN_IN = 168  # hours in which an autoregression forgets that it began at 0
Seed = Sequence[int]


class Source(NamedTuple):
    """Load, wind or solar in one zone."""

    model: SourceModel
    forecast: Floats
    capacity: Floats
    growth: float = 1.0  # a what-if's factor on forecast and capacity alike
    error_scale: float = 1.0  # a what-if's factor on the errors alone


Zone = dict[str, Source]


class Paths(NamedTuple):
    error: Floats  # (zone, path, hour)
    unscaled: Floats  # the same weather without the what-if's factors and without bounds


def simulate(
    zones: dict[str, Zone], hours: slice, count: int, seed: Seed, zone_correlation: float = 0.0
) -> Paths:
    """Equally likely paths. A zone's paths do not depend on which other zones there are."""
    length = hours.stop - hours.start
    size = (len(SOURCES), BURN_IN + length, count)
    common = _normal(seed, "", size) * zone_correlation**0.5 if zone_correlation else 0.0
    error, unscaled = np.zeros((2, len(zones), count, length))
    for row, (name, zone) in enumerate(zones.items()):
        noise = _normal(seed, name, size)
        if zone_correlation:
            noise = common + (1 - zone_correlation) ** 0.5 * noise
        shocks = dict(zip(SOURCES, noise, strict=True))
        for kind, source in zone.items():
            link = source.model.onshore_correlation
            mixed = link * shocks["wind_onshore"] + (1 - link**2) ** 0.5 * shocks[kind]
            bounded, free = _residual_error(kind, source, hours, _scores(source.model, mixed))
            error[row] += bounded
            unscaled[row] += free
    return Paths(error, unscaled)


def _normal(seed: Seed, zone: str, size: tuple[int, ...]) -> Floats:
    return np.random.default_rng([*seed, zlib.crc32(zone.encode())]).standard_normal(size)


def _scores(model: SourceModel, shocks: Floats) -> Floats:
    score = model.shock * shocks
    for hour in range(max(model.lags), len(score)):
        for lag, coefficient in zip(model.lags, model.coefficients, strict=True):
            score[hour] += coefficient * score[hour - lag]
    return score[BURN_IN:].T


def _residual_error(
    kind: str, source: Source, hours: slice, score: Floats
) -> tuple[Floats, Floats]:
    forecast, capacity = np.maximum(source.forecast[hours], 0.0), source.capacity[hours]
    level = np.divide(forecast, capacity, out=np.zeros_like(forecast), where=capacity > 0)
    free = capacity * source.model.spread(level) * source.model.shape(score)
    headroom = np.inf if kind == "load" else np.maximum(capacity - forecast, 0.0)
    bounded = source.growth * np.clip(source.error_scale * free, -forecast, headroom)
    return (bounded, free) if kind == "load" else (-bounded, -free)
