"""From hours to shorter steps and back, keeping the energy of each hour. Time is the last axis."""

import numpy as np
import pandas as pd

from intrada.system import Floats

HOUR = pd.Timedelta(hours=1)
QUARTERS = 4
ROUNDS = 4  # each leaves at most half of an hour's miss


def steps_per_hour(time: pd.DatetimeIndex) -> int:
    return round(HOUR / (time[1] - time[0])) if len(time) > 1 else 1


def step_times(hours: pd.DatetimeIndex, per_hour: int) -> pd.DatetimeIndex:
    steps = pd.date_range(hours[0], periods=len(hours) * per_hour, freq=HOUR / per_hour)
    return steps.as_unit(hours.unit).rename(hours.name)


def hour_means(values: Floats, per_hour: int) -> Floats:
    """A last, unfinished hour has the mean of the steps that it has."""
    starts = np.arange(0, values.shape[-1], per_hour)
    counts = np.diff(starts, append=values.shape[-1])
    return np.add.reduceat(values, starts, axis=-1) / counts


def interpolate(hourly: Floats, per_hour: int) -> Floats:
    """Straight lines between the middles of the hours, placed so that each hour keeps its mean."""
    hours = hourly.shape[-1]
    place = ((np.arange(hours * per_hour) + 0.5) / per_hour - 0.5).clip(0, hours - 1)
    before = place.astype(int)
    after, weight = np.minimum(before + 1, hours - 1), place - before
    knots = hourly
    for _ in range(ROUNDS):
        steps = (1 - weight) * knots[..., before] + weight * knots[..., after]
        miss = hourly - hour_means(steps, per_hour)
        knots = knots + miss
    return steps + np.repeat(miss, per_hour, axis=-1)


def in_steps(
    hourly: pd.DataFrame, per_hour: int, quarter_hours: pd.DataFrame | None = None
) -> pd.DataFrame:
    """An hour has the shape of `quarter_hours` where all four are there, and else a smooth one.

    A series that is never negative stays so, and its hours of 0 stay 0.
    """
    if per_hour == 1:
        return hourly
    hours = pd.DatetimeIndex(hourly.index)
    values = hourly.to_numpy(dtype=float).T
    means = np.repeat(values, per_hour, axis=1)
    steps = interpolate(values, per_hour)
    steps = np.where(values.min(axis=1, keepdims=True) >= 0, _scaled(steps, means, per_hour), steps)
    if quarter_hours is not None and len(quarter_hours.columns):
        seen = quarter_hours.reindex(index=step_times(hours, QUARTERS), columns=hourly.columns)
        shape = hour_means(seen.to_numpy(dtype=float).T, QUARTERS // per_hour)
        # An hourly figure that is published four times says nothing about the hour's shape.
        varies = np.ptp(shape.reshape(*values.shape, per_hour), axis=2) > 0
        steps = np.where(varies.repeat(per_hour, axis=1), _scaled(shape, means, per_hour), steps)
    return pd.DataFrame(steps.T, step_times(hours, per_hour), hourly.columns)


def _scaled(shape: Floats, means: Floats, per_hour: int) -> Floats:
    shape = shape.clip(min=0)
    level = np.repeat(hour_means(shape, per_hour), per_hour, axis=-1)
    return means * np.divide(shape, level, out=np.ones_like(shape), where=level > 0)
