"""Statistics of prices, with scenarios weighted by their probability."""

from typing import NamedTuple

import numpy as np

from intrada.system import Floats

_HALF_A_CENT = 0.005


class Box(NamedTuple):
    """Tukey's box: whiskers end at the last value within 1.5 box heights of the box."""

    whisker_low: float
    lower_quartile: float
    median: float
    upper_quartile: float
    whisker_high: float


def moments(values: Floats, probability: Floats) -> tuple[float, float]:
    """Mean and standard deviation over all hours and scenarios of an (hour, scenario) array."""
    mean = np.average(values, axis=1, weights=probability).mean()
    variance = np.average((values - mean) ** 2, axis=1, weights=probability).mean()
    return float(mean), float(np.sqrt(variance))


def box(values: Floats, probability: Floats) -> Box:
    """A quantile is the lowest value at which the cumulative probability reaches its level."""
    possible = probability > 0
    order = np.argsort(values[possible])
    ranked = values[possible][order]
    reached = np.cumsum(probability[possible][order]) / probability.sum()
    lower, median, upper = ranked[np.searchsorted(reached, np.array([0.25, 0.5, 0.75]) - 1e-9)]
    reach = 1.5 * (upper - lower)
    inside = ranked[(ranked >= lower - reach) & (ranked <= upper + reach)]
    return Box(inside[0], lower, median, upper, inside[-1])


def negative_hours(prices: Floats) -> int:
    """Counted as an exchange would quote them, to the cent."""
    return int((prices < -_HALF_A_CENT).sum())


def accuracy(simulated: Floats, observed: Floats) -> dict[str, float]:
    """How two hourly series compare in the hours that have an observation."""
    seen = ~np.isnan(observed)
    simulated, observed = simulated[seen], observed[seen]
    error = simulated - observed
    varies = np.ptp(simulated) > 0 and np.ptp(observed) > 0
    return {
        "hours": int(seen.sum()),
        "mean": simulated.mean(),
        "observed_mean": observed.mean(),
        "std": simulated.std(),
        "observed_std": observed.std(),
        "mae": np.abs(error).mean(),
        "rmse": np.sqrt((error**2).mean()),
        "correlation": np.corrcoef(simulated, observed)[0, 1] if varies else np.nan,
        "negative_hours": negative_hours(simulated),
        "observed_negative_hours": negative_hours(observed),
    }
