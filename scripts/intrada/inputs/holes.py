"""Filling what was not published, or was published wrong."""

import pandas as pd

from intrada.inputs.quality import Label, Quality
from intrada.sources.record import MARKET_TIME

SHORT_HOLE = 6  # hours
WEEK = 168
NEGLIGIBLE = 0.02  # share of filled hours up to which a series still counts as observed
DROPOUT = 0.7  # share of the surrounding hours' level below which a large total is a glitch
SPIKE = 1.5  # times a series' usual peak, above which a value is a glitch
LARGE = 5000.0  # MW


def fill(series: pd.Series) -> pd.Series:
    """Short holes are interpolated; long ones get that hour of the day from the days around."""
    missing = series.isna()
    if not missing.any():
        return series
    length = missing.groupby((~missing).cumsum()).transform("sum")
    filled = series.interpolate(limit_direction="both").where(~missing | (length <= SHORT_HOLE))
    hour = pd.DatetimeIndex(series.index).tz_convert(MARKET_TIME).hour
    nearby = series.groupby(hour).transform(
        lambda days: days.rolling(15, center=True, min_periods=1).mean().ffill().bfill()
    )
    return filled.fillna(nearby).fillna(series.mean())


def fill_and_label(series: pd.Series, zone: str, name: str, quality: Quality) -> pd.Series:
    holes = int(series.isna().sum())
    label: Label = "observed" if holes <= NEGLIGIBLE * len(series) else "derived"
    quality.add(zone, name, label, f"{holes} missing hours filled" if holes else "")
    return fill(series)


def dropouts(total: pd.Series) -> pd.Series:
    """Hours in which a large zone's total collapses and comes back: a reporting fault."""
    around = total.rolling(9, center=True, min_periods=1).median()
    return (total < DROPOUT * around) & (around > LARGE)


def glitches(load: pd.Series) -> pd.Series:
    """Hours in which a published load is not to be believed."""
    around = load.rolling(9, center=True, min_periods=1).median()
    return dropouts(load) | (load <= 0) | (load > SPIKE * around)


def clean_generation(table: pd.DataFrame, zone: str, quality: Quality) -> pd.DataFrame:
    """One zone's generation without holes. Types that never produce are dropped."""
    table = table.loc[:, (table.max() > 0) & (table.notna().mean() > NEGLIGIBLE)].clip(lower=0)
    usual = table.quantile(0.99)
    table = table.mask(table > SPIKE * usual + 0.25 * usual.sum())
    table = table.mask(dropouts(table.sum(axis=1)), axis=0)
    clean = {}
    for kind, series in table.items():
        if kind in ("hard_coal", "gas", "other") and series.quantile(0.25) > 0.1 * LARGE:
            # A fleet that otherwise always runs does not stand still for a week.
            idle = series.eq(0).groupby(series.ne(0).cumsum()).transform("sum")
            series = series.mask(series.eq(0) & (idle >= WEEK))
        clean[kind] = fill_and_label(series, zone, str(kind), quality)
    return pd.DataFrame(clean, index=table.index)
