"""Hourly error paths from fitted models. Arrays are (path, hour), in MW."""

import zlib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, toeplitz

from intrada.scenarios.model import SOURCES, SourceModel
from intrada.system import Floats

# A score is looked up among so many, which is five times as fast as interpolating each. They lie
# 0.001 standard deviations apart.
SCORES = np.linspace(-8.0, 8.0, 16_001)
Seed = Sequence[int]


class Source(NamedTuple):
    """Load, wind or solar in one zone."""

    model: SourceModel
    forecast: Floats
    capacity: Floats
    growth: float = 1.0  # a what-if's factor on forecast and capacity alike
    error_scale: float = 1.0  # a what-if's factor on the errors alone
    # Its shocks as a weighted sum of the zones' independent ones; unset: its own zone's.
    loadings: Mapping[str, float] | None = None

    @property
    def spread(self) -> Floats:
        """The errors' standard deviation in MW, without the what-if's factors."""
        forecast, capacity = np.maximum(self.forecast, 0.0), self.capacity
        level = np.divide(forecast, capacity, out=np.zeros_like(forecast), where=capacity > 0)
        return capacity * self.model.spread(level)


Zone = dict[str, Source]


class Paths(NamedTuple):
    error: Floats  # (zone, path, hour): extra residual load
    feed_in: Floats  # wind and solar less their forecast, which `error` already counts
    unscaled: Floats  # `error` of the same weather without the what-if's factors and bounds


def simulate(
    zones: dict[str, Zone], hours: slice, count: int, seed: Seed, zone_correlation: float = 0.0
) -> Paths:
    """Equally likely paths. Without loadings, a zone's do not depend on the other zones."""
    length = hours.stop - hours.start
    size = (count, length)
    streams = {name: stream(seed, name) for name in ("", *zones)}
    paths = Paths(*np.zeros((3, len(zones), count, length)))
    for kind in SOURCES:
        shocks: np.ndarray = np.stack(
            [streams[name].standard_normal(size, np.float32) for name in zones]
        )
        if zone_correlation:
            shocks *= (1 - zone_correlation) ** 0.5
            shocks += zone_correlation**0.5 * streams[""].standard_normal(size, np.float32)
        shocks = _mixed(shocks, zones, kind)
        if kind == "wind_onshore":
            onshore = shocks
        for row, zone in enumerate(zones.values()):
            if kind not in zone:
                continue
            source, own = zone[kind], shocks[row]
            if link := source.model.onshore_correlation:
                own = link * onshore[row] + (1 - link**2) ** 0.5 * own
            bounded, free = _error(kind, source, hours, _standard_errors(source.model, own))
            sign = 1 if kind == "load" else -1
            paths.error[row] += sign * bounded
            paths.unscaled[row] += sign * free
            if kind != "load":
                paths.feed_in[row] += bounded
    return paths


def stream(seed: Seed, zone: str) -> np.random.Generator:
    return np.random.default_rng([*seed, zlib.crc32(zone.encode())])


def _mixed(shocks: Floats, zones: dict[str, Zone], kind: str) -> Floats:
    given = {name: zone[kind].loadings for name, zone in zones.items() if kind in zone}
    if not any(given.values()):
        return shocks
    rows = [given.get(name) or {name: 1.0} for name in zones]
    mix = np.array([[row.get(name, 0.0) for name in zones] for row in rows], shocks.dtype)
    return np.tensordot(mix, shocks, 1)


def _standard_errors(model: SourceModel, shocks: Floats) -> Floats:
    terms = tuple(zip(model.lags, model.coefficients, strict=True))
    scores = shocks @ _autoregression(terms, model.shock, shocks.shape[1])
    nearest = (scores - float(SCORES[0])) / float(SCORES[1] - SCORES[0]) + 0.5
    return model.shape(SCORES).take(nearest.astype(np.intp), mode="clip")


@lru_cache(maxsize=256)
def _autoregression(terms: tuple[tuple[int, float], ...], shock: float, hours: int) -> Floats:
    """The matrix that turns independent shocks into a stationary path: its covariance's root."""
    order = max(lag for lag, _ in terms)
    yule_walker, lags = np.eye(order + 1), np.arange(order + 1)
    for lag, coefficient in terms:
        yule_walker[lags, np.abs(lags - lag)] -= coefficient
    covariance = np.linalg.solve(yule_walker, shock**2 * (lags == 0)).tolist()
    while len(covariance) < hours:
        covariance.append(sum(coefficient * covariance[-lag] for lag, coefficient in terms))
    return cholesky(toeplitz(covariance[:hours])).astype(np.float32)


def _error(kind: str, source: Source, hours: slice, standard: Floats) -> tuple[Floats, Floats]:
    """Actual less forecast: with the what-if's factors and within its bounds, and without."""
    forecast, capacity = np.maximum(source.forecast[hours], 0.0), source.capacity[hours]
    free = source._replace(forecast=forecast, capacity=capacity).spread * standard
    headroom = np.inf if kind == "load" else np.maximum(capacity - forecast, 0.0)
    return source.growth * np.clip(source.error_scale * free, -forecast, headroom), free
