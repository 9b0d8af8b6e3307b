"""Errors inside the hour: their smooth course, and noise that sums to 0 in each hour."""

import numpy as np

from intrada.inputs.steps import QUARTERS, hour_means, interpolate
from intrada.scenarios.simulate import Source
from intrada.system import Floats


def course(hourly: Floats, spread: Floats, per_hour: int) -> Floats:
    """(path, hour) errors by step. They follow `spread`, so solar has none before sunrise."""
    size = hour_means(spread, per_hour)
    standard = np.divide(hourly, size, out=np.zeros_like(hourly), where=size > 0)
    smooth = interpolate(standard, per_hour)[:, : len(spread)] * spread
    return _with_means(smooth, hourly, spread, per_hour)


def errors_by_step(
    hourly: Floats,
    sources: list[Source],
    probability: Floats,
    per_hour: int,
    rng: np.random.Generator,
) -> Floats:
    """`hourly` is the (path, hour) sum of the errors of `sources`, whose arrays are by step."""
    sizes = [source.growth * source.error_scale * source.spread for source in sources]
    spread = np.sqrt(np.sum(np.square(sizes), axis=0))
    steps = course(hourly, spread, per_hour)
    for source, size in zip(sources, sizes, strict=True):
        covariance = np.reshape(source.model.inside, (QUARTERS, QUARTERS))
        values, vectors = np.linalg.eigh(covariance)
        root = vectors * np.sqrt(values.clip(min=0)) @ vectors.T
        quarters = (rng.standard_normal((*hourly.shape, QUARTERS)) @ root).reshape(len(hourly), -1)
        noise = hour_means(quarters, QUARTERS // per_hour)[:, : len(spread)]
        # A step's errors have a mean of 0, and taking it out must not narrow them.
        kept = 1 - probability @ probability
        steps += size * (noise - probability @ noise) / np.sqrt(kept or 1.0)
    return _with_means(steps, hourly, spread, per_hour)


def _with_means(steps: Floats, hourly: Floats, spread: Floats, per_hour: int) -> Floats:
    size = hour_means(spread, per_hour)
    miss = hourly - hour_means(steps, per_hour)
    miss = np.divide(miss, size, out=np.zeros_like(miss), where=size > 0)
    return steps + np.repeat(miss, per_hour, axis=1)[:, : len(spread)] * spread
