"""Fitting error models to a zone's forecasts and actuals. Every fourth week is held out."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import norm
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.arima_process import ArmaProcess

from intrada.inputs.steps import QUARTERS, hour_means, step_times
from intrada.scenarios.inside import course
from intrada.scenarios.model import SOURCES, SourceModel, reference_size
from intrada.scenarios.simulate import Source
from intrada.system import Flags, Floats

LAGS = (1, 2, 3, 23, 24, 25)  # the last hours, and the same hours a day before
LEAST_HOURS = 500
LEAST_LEVEL = 0.005  # below this, errors are mostly rounding
LEVEL_BINS = 10
SCORES = np.arange(-3.0, 3.1, 0.5)
FARTHEST_SCORE = 6.0


class Fit(NamedTuple):
    """A zone's models, and by hour and source what they were fitted to, in MW."""

    models: dict[str, SourceModel]
    forecast: pd.DataFrame
    capacity: pd.DataFrame
    error: pd.DataFrame  # actual - forecast - bias; NaN where unknown
    held_out: pd.Series
    scores: pd.DataFrame  # standard normal, in the fitted hours
    quarter_hours: dict[str, pd.DataFrame]  # forecast and actual, of the sources that have them


def fit_zone(history: pd.DataFrame) -> Fit:
    """`history` has time, source, forecast, actual and capacity. Thin sources get no model."""
    first, last = history["time"].min(), history["time"].max()
    time = pd.date_range(first, last, freq="h")
    held_out = pd.Series(np.arange(len(time)) // 168 % 4 == 3, index=time)
    empty = pd.DataFrame(index=time)
    fit = Fit({}, empty.copy(), empty.copy(), empty.copy(), held_out, empty.copy(), {})
    scores = fit.scores
    for source in SOURCES:
        given = history[history["source"] == source].set_index("time")
        given = given.reindex(columns=["forecast", "actual", "capacity"]).astype(float)
        rows = given.resample("h", origin=first).mean().reindex(time)
        forecast = rows["forecast"].astype(float)
        size = reference_size(source, forecast, rows["capacity"])
        level, error = forecast / size, (rows["actual"] - forecast) / size
        used = ~held_out & error.notna() & (level > LEAST_LEVEL)
        # Some operators report the actuals as their forecast.
        if (error[used] != 0).sum() < LEAST_HOURS:
            continue
        error -= _bias(error, level, used).where(level > LEAST_LEVEL, 0)
        fitted = _fit_source(error.where(used), level)
        if fitted is not None:
            fit.models[source], scores[source] = fitted
            fit.forecast[source], fit.capacity[source] = forecast, size
            fit.error[source] = error * size
            quarters = given.reindex(step_times(time, QUARTERS))
            if inside := _inside(fit.models[source], quarters, size, used.to_numpy()):
                fit.models[source].inside, fit.quarter_hours[source] = inside, quarters
    if {"wind_onshore", "wind_offshore"} <= set(scores):
        correlation = scores["wind_offshore"].corr(scores["wind_onshore"])
        fit.models["wind_offshore"].onshore_correlation = _rounded([np.nan_to_num(correlation)])[0]
    return fit


def _inside(model: SourceModel, quarters: pd.DataFrame, size: Floats, used: Flags) -> list[float]:
    """The covariance of what an hour's errors add to their smooth course; empty without data."""
    error = (quarters["actual"] - quarters["forecast"]).to_numpy()
    forecast = quarters["forecast"].fillna(0.0).to_numpy()
    spread = Source(model, forecast, np.repeat(size, QUARTERS)).spread
    hourly = hour_means(error, QUARTERS)
    rest = error - course(np.nan_to_num(hourly)[None], spread, QUARTERS)[0]
    # At dawn the spread is nearly 0, and rounding would pass for noise.
    clear = spread >= 0.5 * min(model.spreads) * size.min()
    standard = np.divide(rest, spread, out=np.full_like(rest, np.nan), where=clear)
    hours = standard.reshape(-1, QUARTERS)[used]
    hours = hours[np.isfinite(hours).all(axis=1)]
    return _rounded(np.cov(hours.T).ravel()) if len(hours) >= LEAST_HOURS else []


def _bias(error: pd.Series, level: pd.Series, used: pd.Series) -> pd.Series:
    """Linear in the level. That of load is an artefact of what operators report."""
    terms = pd.DataFrame({"constant": 1.0, "level": level})
    return terms @ OLS(error[used], terms[used]).fit().params


def _fit_source(error: pd.Series, level: pd.Series) -> tuple[SourceModel, pd.Series] | None:
    known = error.notna()
    bins = pd.qcut(level[known].rank(method="first"), LEVEL_BINS, labels=False)
    levels = level[known].groupby(bins).mean()
    spreads = np.sqrt((error[known] ** 2).groupby(bins).mean())
    if spreads.min() < 1e-6:
        return None
    standard = error / np.interp(level, [0.0, *levels], [0.0, *spreads])
    score = pd.Series(norm.ppf(standard.rank() / (known.sum() + 1)), index=error.index)
    autoregression = _autoregression(score)
    if autoregression is None:
        return None
    lags, coefficients, shock = autoregression
    scores, quantiles = _shape(standard[known].to_numpy())
    model = SourceModel(
        levels=_rounded(levels),
        spreads=_rounded(spreads),
        lags=list(lags),
        coefficients=_rounded(coefficients),
        shock=_rounded([shock])[0],
        scores=_rounded(scores),
        quantiles=_rounded(quantiles),
    )
    return model, score


def _autoregression(score: pd.Series) -> tuple[tuple[int, ...], np.ndarray, float] | None:
    """Conditional least squares, which unlike AutoReg can step over nights and held-out weeks."""
    for lags in (LAGS, LAGS[:1]):
        past = pd.DataFrame({lag: score.shift(lag) for lag in lags})
        whole = past.notna().all(axis=1) & score.notna()
        if whole.sum() < 20 * len(lags):
            continue
        coefficients = OLS(score[whole], past[whole]).fit().params.to_numpy()
        dense = np.zeros(max(lags))
        dense[np.array(lags) - 1] = coefficients
        process = ArmaProcess.from_coeffs(arcoefs=dense)
        if process.isstationary:
            return lags, coefficients, float(process.acovf(1)[0]) ** -0.5
    return None


def _shape(standard: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sample's quantiles, continued in a straight line where it has too few points."""
    inner = np.quantile(standard, norm.cdf(SCORES))
    reach = (FARTHEST_SCORE - SCORES[-1]) / (SCORES[2] - SCORES[0])
    lowest = inner[0] - reach * (inner[2] - inner[0])
    highest = inner[-1] + reach * (inner[-1] - inner[-3])
    scores = np.array([-FARTHEST_SCORE, *SCORES, FARTHEST_SCORE])
    quantiles = np.array([lowest, *inner, highest])
    sample = np.interp(norm.ppf(np.arange(0.5, 20_000) / 20_000), scores, quantiles)
    return scores, (quantiles - sample.mean()) / sample.std()


def _rounded(values: "pd.Series | np.ndarray | list[float]") -> list[float]:
    """Six digits are more than the data carry, and the same on every machine."""
    return [float(f"{value:.6g}") for value in values]
