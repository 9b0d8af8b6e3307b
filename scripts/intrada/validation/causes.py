"""What each cause of price spread contributes: the same weeks, cleared with one cause left out."""

import sys
from datetime import date

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.inputs.build import case_of, chosen_zones, period, prepare
from intrada.inputs.feed_in import actuals
from intrada.inputs.steps import hour_means
from intrada.market.clearing import day_ahead_prices
from intrada.settings.inputs import InputSettings
from intrada.settings.market import MarketSettings
from intrada.sources.record import MARKET_TIME, WEATHER_TYPES, Record
from intrada.validation.statistics import negative_hours
from intrada.validation.yardsticks import battery_margin

WEEK = 168


def sample_weeks(residual_load: pd.Series, count: int) -> list[tuple[date, int]]:
    """First day and hours of the middle week of each of `count` equal parts of the period.

    The part with the lowest residual load over 24 hours gives that week, where negative bids can
    show. A shorter dip would be absorbed by storages.
    """
    time = pd.DatetimeIndex(residual_load.index)
    weeks = max(len(time) // WEEK, 1)
    chosen = ((np.arange(count) + 0.5) * weeks / count).astype(int)
    over_a_day = residual_load.rolling(24, center=True, min_periods=1).mean()
    lowest = int(over_a_day.to_numpy()[: weeks * WEEK].argmin()) // WEEK
    chosen[lowest * count // weeks] = lowest
    first_day = time[0].tz_convert(MARKET_TIME).date()
    days = pd.Timestamp(first_day) + pd.to_timedelta(7 * np.unique(chosen), unit="D")
    # Across the spring change of the clocks, a week from midnight ends an hour later.
    left = [int((time >= day.tz_localize(MARKET_TIME)).sum()) for day in days]
    return [(day.date(), min(WEEK, hours)) for day, hours in zip(days, left, strict=True)]


def causes_table(record: Record, inputs: InputSettings, market: MarketSettings) -> pd.DataFrame:
    """Deterministic day-ahead prices of Germany, else of the largest zone."""
    zones = chosen_zones(record, inputs)
    zone = "DE" if "DE" in zones else str(record.load[zones].mean().idxmax())
    actual = actuals(record, zone).loc[period(record, inputs)]
    residual_load = actual["load"] - actual[list(WEATHER_TYPES)].sum(axis=1)
    weeks = sample_weeks(residual_load, inputs.cause_weeks)
    variants = {"all": inputs}
    for cause in (name for name, on in inputs.causes if on):
        causes = inputs.causes.model_copy(update={cause: False})
        variants[cause] = inputs.model_copy(update={"causes": causes})
    rows: list[dict[str, object]] = []
    for name, settings in variants.items():
        print(f"causes: {name} ({len(rows) + 1} of {len(variants)})", file=sys.stderr)
        prices = weekly_prices(record, settings, market, weeks)
        rows.append({"cause": name, **_measures(prices, record.prices, zone)})
    return pd.DataFrame(rows).round(2)


def weekly_prices(
    record: Record, inputs: InputSettings, market: MarketSettings, weeks: list[tuple[date, int]]
) -> list[pd.DataFrame]:
    """Hourly day-ahead prices of each of these periods, cleared alone and without errors."""
    year, tables = prepare(record, inputs), []
    for start, hours in weeks:
        week = inputs.model_copy(update={"start": start, "hours": hours})
        case = case_of(year, week)
        prices = day_ahead_prices(to_system(case, market.alpha, market.beta), market)
        hourly = hour_means(prices, 60 // inputs.step_minutes)
        tables.append(pd.DataFrame(hourly.T, period(record, week), case.zones))
    return tables


def _measures(weeks: list[pd.DataFrame], observed: pd.DataFrame, zone: str) -> dict[str, object]:
    prices = pd.concat(weeks)
    seen = observed.reindex_like(prices).astype(float)
    errors, price = (prices - seen).abs().mean(), prices[zone]
    ours, real = (
        sum(battery_margin(table.loc[week.index, zone].to_numpy()) for week in weeks)
        for table in (prices, seen.interpolate(limit_direction="both").fillna(0.0))
    )
    return {
        "mean": price.mean(),
        "std": price.std(ddof=0),
        "negative_hours": negative_hours(price.to_numpy()),
        "mae": errors[zone],
        "median_mae": errors.dropna().median(),
        "battery_share": ours / real if real > 0 else np.nan,
        "zone": zone,
        "hours": len(price),
    }
