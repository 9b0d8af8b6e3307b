"""Simulated errors against the real ones of the weeks that a fit has not seen."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from intrada.inputs.steps import QUARTERS
from intrada.scenarios.draw import draw_scenarios, fresh_paths
from intrada.scenarios.fit import Fit
from intrada.scenarios.simulate import Source, Zone
from intrada.settings.scenarios import ScenarioSettings
from intrada.system import Flags, Floats

COLUMNS = ["source", "statistic", "at", "observed", "paths", "scenarios"]
PATHS = 400
LEAST_HOURS = 100
LAGS = (1, 2, 3, 4, 6, 9, 12, 15, 18, 21, 24, 30, 36, 48)
QUANTILES = (0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999)
INTERVALS = (0.5, 0.8, 0.9, 0.95, 0.98)
LEVEL_BINS = 5
Row = tuple[str, float, float]  # statistic, its argument, value


def validate(fit: Fit, settings: ScenarioSettings) -> pd.DataFrame:
    """Statistics by source and for their sum, which alone is reduced."""
    tables = [_compare(fit, [source], source, settings) for source in fit.models]
    tables += [_inside_the_hour(fit, source, settings) for source in fit.quarter_hours]
    if tables:
        tables.append(_compare(fit, list(fit.models), "total", settings))
    tables = [table for table in tables if len(table)]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)


def _compare(fit: Fit, sources: list[str], name: str, settings: ScenarioSettings) -> pd.DataFrame:
    forecast, capacity, error = (
        table.loc[fit.held_out, sources] for table in (fit.forecast, fit.capacity, fit.error)
    )
    signs = [1 if source == "load" else -1 for source in sources]
    observed = (error * signs).sum(axis=1, skipna=False).to_numpy()
    level = (forecast.sum(axis=1) / capacity.sum(axis=1)).to_numpy()
    # At night every interval would hold the error of solar.
    counted = np.isfinite(observed) & (level > 0)
    if counted.sum() < LEAST_HOURS:
        return pd.DataFrame(columns=COLUMNS)
    zone: Zone = {
        source: Source(
            fit.models[source], forecast[source].fillna(0).to_numpy(), capacity[source].to_numpy()
        )
        for source in sources
    }
    paths = fresh_paths({name: zone}, len(observed), PATHS, settings).residual[0]
    samples = {
        "observed": (observed[None], np.ones(1)),
        "paths": (paths, np.full(PATHS, 1 / PATHS)),
    }
    if name == "total":
        reduced = draw_scenarios({name: zone}, len(observed), settings)
        samples["scenarios"] = (reduced.error[0], reduced.probability)
    columns = {}
    for label, (values, weight) in samples.items():
        rows = [*statistics(values, weight, counted)]
        if name != "total":
            rows += _spread_by_level(values, weight, counted, level)
        for share in INTERVALS if label != "observed" else ():
            rows.append(("coverage", share, coverage(values, weight, observed, counted, share)))
        columns[label] = pd.Series({(statistic, at): value for statistic, at, value in rows})
    table = pd.DataFrame(columns).rename_axis(["statistic", "at"]).reset_index()
    return table.assign(source=name).reindex(columns=COLUMNS).round(4)


def _inside_the_hour(fit: Fit, source: str, settings: ScenarioSettings) -> pd.DataFrame:
    """The root mean square of a quarter-hour's error less the mean of its hour."""
    held_out = fit.held_out.to_numpy().repeat(QUARTERS)
    rows = fit.quarter_hours[source][held_out]
    capacity = fit.capacity[source].to_numpy().repeat(QUARTERS)[held_out]
    zone = {source: Source(fit.models[source], rows["forecast"].fillna(0).to_numpy(), capacity)}
    if rows.empty:
        return pd.DataFrame(columns=COLUMNS)
    samples = {
        "observed": (rows["actual"] - rows["forecast"]).to_numpy(),
        "paths": fresh_paths({source: zone}, len(rows), 20, settings, per_hour=QUARTERS).residual,
    }
    row = {k: np.nanmean(v.reshape(-1, QUARTERS).var(axis=1)) ** 0.5 for k, v in samples.items()}
    table = pd.DataFrame([row]).assign(source=source, statistic="spread_inside_hour", at=0.0)
    return table.reindex(columns=COLUMNS).round(4)


def statistics(values: Floats, weight: Floats, counted: Flags) -> Iterator[Row]:
    """Pooled over the counted hours of (path, hour) values, around the model's mean of 0."""
    sample = values[:, counted]
    variance = weight @ (sample**2).mean(axis=1)
    yield "mean", 0, weight @ sample.mean(axis=1)
    yield "spread", 0, variance**0.5
    yield "kurtosis", 0, weight @ (sample**4).mean(axis=1) / variance**2
    for lag in LAGS:
        # Held-out weeks follow one another here, but not in time.
        pairs = counted[lag:] & counted[:-lag] & (np.arange(lag, len(counted)) % 168 >= lag)
        if pairs.any():
            early, late = values[:, :-lag][:, pairs], values[:, lag:][:, pairs]
            moments = [weight @ term.mean(axis=1) for term in (early * late, early**2, late**2)]
            yield "autocorrelation", lag, moments[0] / (moments[1] * moments[2]) ** 0.5
    weights = np.repeat(weight, sample.shape[1])
    quantiles = np.quantile(sample.ravel(), QUANTILES, weights=weights, method="inverted_cdf")
    for share, quantile in zip(QUANTILES, quantiles, strict=True):
        yield "quantile", share, quantile


def coverage(values: Floats, weight: Floats, truth: Floats, counted: Flags, share: float) -> float:
    """How often the truth lies in the hour's central interval of this probability."""
    ends = [(1 - share) / 2, (1 + share) / 2]
    low, high = np.quantile(values[:, counted], ends, axis=0, weights=weight, method="inverted_cdf")
    return float(np.mean((low <= truth[counted]) & (truth[counted] <= high)))


def _spread_by_level(values: Floats, weight: Floats, counted: Flags, level: Floats) -> list[Row]:
    ordered = np.flatnonzero(counted)[np.argsort(level[counted], kind="stable")]
    return [
        ("spread_by_level", level[hours].mean(), (weight @ (values[:, hours] ** 2).mean(1)) ** 0.5)
        for hours in np.array_split(ordered, LEVEL_BINS)
    ]
