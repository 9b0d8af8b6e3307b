"""Step curves as series of hours or quarter-hours: which curve is which, and their means."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import filterfalse

import numpy as np
import pandas as pd

from intrada.sources.entsoe.documents import Curve, minute

# Delivery from which the coupled day-ahead auction trades quarter-hours.
QUARTER_HOUR_PRICES = pd.Timestamp("2025-09-30T22:00Z")
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
CONTRACT = "contract_MarketAgreement.type"
DAY_AHEAD, TOTAL = "A01", "A05"

TYPES = {
    "B01": "biomass",
    "B02": "lignite",
    "B04": "gas",
    "B05": "hard_coal",
    "B06": "oil",
    "B07": "oil_shale",
    "B08": "lignite",
    "B10": "pumped",
    "B11": "run_of_river",
    "B12": "reservoir",
    "B14": "nuclear",
    "B16": "solar",
    "B18": "wind_offshore",
    "B19": "wind_onshore",
}
BATTERIES = "B25"  # their output without their charging would be energy from nowhere


def by_minute(curves: Iterable[Curve], hours: pd.DatetimeIndex) -> np.ndarray:
    """A value for each minute of `hours`. Later curves replace earlier ones; gaps stay NaN."""
    minutes = np.full(60 * len(hours), np.nan)
    for curve in curves:
        edges = np.clip(curve.edges - minute(hours[0]), 0, len(minutes))
        values = np.repeat(curve.values, np.diff(edges))
        np.copyto(minutes[edges[0] : edges[-1]], values, where=~np.isnan(values))
    return minutes


def steps_of(hours: pd.DatetimeIndex, step: int) -> pd.DatetimeIndex:
    """Consecutive hours, in steps of so many minutes."""
    if step == 60:
        return hours
    count = len(hours) * 60 // step
    return pd.date_range(hours[0], periods=count, freq=f"{step}min", name=hours.name)


def hourly_mean(minutes: np.ndarray, hours: pd.DatetimeIndex, step: int = 60) -> pd.Series:
    return pd.DataFrame(minutes.reshape(-1, step), index=steps_of(hours, step)).mean(axis=1)


def _finest(curves: Iterable[Curve], hours: pd.DatetimeIndex) -> np.ndarray:
    """Where one series comes in two resolutions, the finer one counts."""
    return by_minute(sorted(curves, key=lambda curve: -curve.step), hours)


def hourly(curves: Iterable[Curve], hours: pd.DatetimeIndex, step: int = 60) -> pd.Series:
    return hourly_mean(_finest(curves, hours), hours, step)


def grouped(curves: Iterable[Curve], key: Callable[[Curve], str]) -> dict[str, list[Curve]]:
    groups = defaultdict(list)
    for curve in curves:
        groups[key(curve)].append(curve)
    return dict(sorted(groups.items()))


def production_code(curve: Curve) -> str:
    return next((value for name, value in curve.tags.items() if name.endswith("psrType")), "")


def our_type(code: str) -> str:
    return TYPES.get(code, "other")


def is_output(curve: Curve) -> bool:
    """What a type consumes is a series of its own, and leaves the zone."""
    consumed = "outBiddingZone_Domain.mRID" in curve.tags
    return not consumed and production_code(curve) != BATTERIES


def is_output_or_load(curve: Curve) -> bool:
    return not production_code(curve) or is_output(curve)


def sum_by_type(series: Iterable[tuple[str, pd.Series]], hours: pd.Index) -> pd.DataFrame:
    """A sum has a hole where most of it is missing; a minor part that is missing counts as 0."""
    parts = defaultdict(list)
    for name, values in series:
        if values.notna().any():
            parts[name].append(values)
    sums = {}
    for name, members in sorted(parts.items()):
        table = pd.concat(members, axis=1, ignore_index=True)
        size = table.abs().mean() + 1e-9
        sums[name] = table.sum(axis=1).where(table.notna() @ size > size.sum() / 2)
    return pd.DataFrame(sums, index=hours, dtype=float)


def with_idle_steps(output: np.ndarray, consumed: np.ndarray, per_day: int) -> np.ndarray:
    """Output with 0 where only consumption is published, in a zone that gives one or the other.

    On days on which it gives both side by side, missing output is a hole like any other.
    """
    produces, consumes = ~np.isnan(output), ~np.isnan(consumed)
    if not (consumes & ~produces).any():
        return output
    day = np.arange(len(output)) // per_day
    both = pd.Series(np.bincount(day, produces & consumes)) / np.bincount(day, produces)
    either = (both.ffill().bfill().fillna(0) <= 0.5).to_numpy()[day]
    return np.where(either & consumes & ~produces, 0.0, output)


def output_by_type(
    curves: Iterable[Curve], hours: pd.DatetimeIndex, step: int = 60
) -> pd.DataFrame:
    series = []
    for code, group in grouped(curves, production_code).items():
        if code != BATTERIES:
            output = _finest(filter(is_output, group), hours)
            consumed = _finest(filterfalse(is_output, group), hours)
            minutes = with_idle_steps(output, consumed, 24 * 60)
            series.append((our_type(code), hourly_mean(minutes, hours, step)))
    return sum_by_type(series, steps_of(hours, step))


def of_contract(curves: Iterable[Curve], contract: str) -> list[Curve]:
    return [curve for curve in curves if curve.tags.get(CONTRACT, contract) == contract]


def day_ahead_prices(curves: Iterable[Curve], hours: pd.DatetimeIndex, step: int = 60) -> pd.Series:
    """The coupled auction in euros. Another auction never fills its gaps."""
    coupled = [
        curve
        for curve in of_contract(curves, DAY_AHEAD)
        if curve.tags.get(SEQUENCE, "1") == "1"
        and curve.tags.get("currency_Unit.name", "EUR") == "EUR"
    ]
    hourly_first = hourly([c for c in coupled if c.step >= 60], hours, step)
    prices = hourly(coupled, hours, step)
    return prices.mask((prices.index < QUARTER_HOUR_PRICES) & hourly_first.notna(), hourly_first)


def reservoir_levels(curves: Iterable[Curve], hours: pd.DatetimeIndex) -> pd.Series:
    """A published level is a week's mean, so it is interpolated between the weeks' middles."""
    curves = list(curves)
    levels = {
        middle: value
        for curve in curves
        for middle, value in zip(
            (curve.edges[:-1] + curve.edges[1:]) / 2, curve.values, strict=True
        )
        if not np.isnan(value)
    }
    published = hourly(curves, hours)
    if not levels:
        return published
    middles = sorted(levels)
    now = minute(hours[0]) + 60 * np.arange(len(hours))
    smooth = np.interp(now, middles, [levels[middle] for middle in middles])
    return pd.Series(smooth, hours).where(published.notna())


def in_year(curve: Curve, year: int) -> float:
    """A yearly value, read at midsummer since years begin at local midnight. NaN if it has none."""
    index = np.searchsorted(curve.edges, minute(pd.Timestamp(year, 7, 1, tz="UTC")), "right") - 1
    return float(curve.values[index]) if 0 <= index < len(curve.values) else np.nan


def capacity_by_type(curves: Iterable[Curve], year: int) -> pd.Series:
    published = {
        production_code(curve): in_year(curve, year)
        for curve in curves
        if is_output(curve) and not np.isnan(in_year(curve, year))
    }
    return pd.Series(published, dtype=float).groupby(our_type).sum()
