"""What each cause of price spread contributes: the same weeks, cleared with one cause left out."""

import sys
from datetime import date

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.inputs.build import build_base, chosen_zones, period
from intrada.inputs.feed_in import actuals
from intrada.inputs.steps import hour_means
from intrada.market.clearing import clear
from intrada.settings.inputs import Causes, InputSettings
from intrada.settings.market import MarketSettings
from intrada.sources.record import MARKET_TIME, WEATHER_TYPES, Record
from intrada.validation.statistics import negative_hours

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
    variants = {"all": inputs.causes}
    variants |= {c: inputs.causes.model_copy(update={c: False}) for c, on in inputs.causes if on}
    rows: list[tuple[str | float, ...]] = []
    for name, causes in variants.items():
        print(f"causes: {name} ({len(rows) + 1} of {len(variants)})", file=sys.stderr)
        price = pd.concat([_prices(record, inputs, market, causes, *week)[zone] for week in weeks])
        observed = record.prices.reindex(index=price.index, columns=[zone])[zone]
        error = (price - observed).abs().mean()
        negative = negative_hours(price.to_numpy())
        rows.append((name, price.mean(), price.std(ddof=0), negative, error, zone, len(price)))
    columns = ["cause", "mean", "std", "negative_hours", "mae", "zone", "hours"]
    return pd.DataFrame(rows, columns=columns).round(2)


def _prices(
    record: Record,
    inputs: InputSettings,
    market: MarketSettings,
    causes: Causes,
    start: date,
    hours: int,
) -> pd.DataFrame:
    week = inputs.model_copy(update={"causes": causes, "start": start, "hours": hours})
    case = build_base(record, week).case
    outcome = clear(to_system(case, market.alpha, market.beta), market)
    hourly = hour_means(outcome.price_day_ahead, 60 // inputs.step_minutes)
    return pd.DataFrame(hourly.T, period(record, week), case.zones)
