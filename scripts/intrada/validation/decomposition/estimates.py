"""Figures with their sampling error, from the stored measurements."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.system import Floats

CONFIDENCE = 0.95
RESAMPLES = 1000
SAMPLE_NAMES = {
    "representative": "Representative",
    "marginal": "Near the margin",
    "ramps": "Binding ramps",
}


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def text(self, unit: str = "", digits: int = 0) -> str:
        value, low, high = (f"{round(x, digits) + 0.0:.{digits}f}".replace("-", "−") for x in self)
        return f"{value}{unit} ({low} to {high})"


def by_sample(runs: pd.DataFrame | None) -> dict[str, pd.DataFrame]:
    """The runs of each sample, by its name for readers. Unlabelled runs are representative."""
    if runs is None:
        return {}
    labels = runs["sample"] if "sample" in runs else pd.Series("representative", runs.index)
    parts = {name: runs[(labels == key).to_numpy()] for key, name in SAMPLE_NAMES.items()}
    return {name: part for name, part in parts.items() if len(part)}


def model_count(runs: pd.DataFrame) -> int:
    return len(runs.groupby(["name", "day" if "day" in runs else "week"]))


def select(runs: pd.DataFrame, solver: str, extensions: bool = True) -> pd.DataFrame:
    """One solver's runs, in the same order of models for every solver."""
    extended = runs["extensions"].astype(str).str.lower().isin(["true", "1"])
    chosen = runs[(runs["solver"] == solver) & (extended == extensions)]
    return chosen.sort_values(["week", "name"], kind="stable")


def seconds(runs: pd.DataFrame, solver: str, extensions: bool = True) -> Floats:
    return select(runs, solver, extensions)["seconds"].to_numpy(float)


def limits_hit(runs: pd.DataFrame) -> int:
    return int((~runs["converged"].astype(str).str.lower().isin(["true", "1"])).sum())


def bootstrap(statistic: Callable[..., float], *columns: Floats) -> Estimate:
    """Models are drawn again whole, so that the solvers stay paired."""
    rng, size = np.random.default_rng(0), len(columns[0])
    draws = (rng.integers(size, size=size) for _ in range(RESAMPLES))
    again = [statistic(*(column[draw] for column in columns)) for draw in draws]
    low, high = np.quantile(again, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], method="nearest")
    return Estimate(float(statistic(*columns)), float(low), float(high))


def saving(ours: Floats, reference: Floats) -> Estimate:
    """By how many per cent the mean time is lower."""
    return bootstrap(lambda a, b: 100 * (1 - a.mean() / b.mean()), ours, reference)


def one_cut_share(runs: pd.DataFrame) -> Estimate:
    from scipy.stats import binomtest  # slow to import, and most drawings do without

    test = binomtest(int((runs["iterations"] == 1).sum()), len(runs))
    low, high = test.proportion_ci(CONFIDENCE, method="wilson")
    return Estimate(100 * test.statistic, 100 * low, 100 * high)


def _best_gamma(iterations: Floats, benders: Floats, closed: Floats) -> float:
    gained = np.bincount(iterations.astype(int), closed - benders).cumsum()
    return float(np.argmax(gained))


def break_even(runs: pd.DataFrame) -> Estimate:
    """The least gamma with the least total time, if models above it are solved closed.

    It is 0 if closed is best throughout, and cannot exceed the most iterations seen.
    """
    multi = select(runs, "benders-multi")
    iterations, times = multi["iterations"].to_numpy(float), multi["seconds"].to_numpy(float)
    return bootstrap(_best_gamma, iterations, times, seconds(runs, "closed"))


def by_scenarios(scaling: pd.DataFrame, solver: str, column: str) -> pd.Series:
    return select(scaling, solver).groupby("scenarios")[column].mean()


def growth_exponent(values: pd.Series) -> float:
    """The slope on logarithmic axes between the two largest counts: 1 is linear, 2 quadratic."""
    last = values.iloc[-2:]
    return float(np.diff(np.log(last.to_numpy()))[0] / np.diff(np.log(last.index.to_numpy()))[0])
