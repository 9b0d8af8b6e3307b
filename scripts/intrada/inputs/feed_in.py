"""Day-ahead load and feed-in, and the errors that were observed."""

import pandas as pd

from intrada.inputs.complete import published
from intrada.inputs.quality import Quality
from intrada.sources.record import MARKET_TIME, THERMAL_TYPES, WEATHER_TYPES, Record

SOURCES = ["load", *WEATHER_TYPES]
DISPATCHED = [*THERMAL_TYPES, "reservoir", "pumped"]
BIAS_DAYS = 15


def actuals(record: Record, zone: str) -> pd.DataFrame:
    weather = record.generation[zone].reindex(columns=WEATHER_TYPES, fill_value=0.0)
    return weather.assign(load=record.load[zone])[SOURCES]


def day_ahead(record: Record, zone: str, quality: Quality) -> pd.DataFrame:
    """Load, wind and solar as known the day before. Without a forecast, the actual stands in."""
    table = actuals(record, zone)
    lacking = []
    for source in SOURCES:
        actual = table[source]
        if not published(record.forecasts, (zone, source)):
            lacking += [source] * bool(actual.any())
            continue
        forecast = record.forecasts[zone, source].clip(lower=0)
        if source == "load":
            forecast = forecast.where((forecast / actual).between(0.7, 1.3))
        # Forecast and actual often cover different parts of a zone, which is no forecast error.
        if forecast.sum() > 0:
            forecast = forecast * actual[forecast.notna()].sum() / forecast.sum()
        if source == "load":
            forecast = forecast * _usual_miss(forecast, actual)
        table[source] = forecast.fillna(actual)
    if lacking:
        quality.add(zone, "forecasts", "assumed", f"equal to the actual {', '.join(lacking)}")
    else:
        quality.add(zone, "forecasts", "observed", "scaled to the actual mean")
    return table.round(1)


def _usual_miss(forecast: pd.Series, actual: pd.Series) -> pd.Series:
    """Actual over forecast at this hour of the surrounding days, which traders know as well."""
    hour = pd.DatetimeIndex(actual.index).tz_convert(MARKET_TIME).hour
    ratio = (actual / forecast).groupby(hour)
    return ratio.transform(lambda days: days.rolling(BIAS_DAYS, center=True, min_periods=1).mean())


def steady_feed_in(record: Record, zone: str) -> pd.Series:
    """Run-of-river, biomass, waste and whatever else does not follow the market."""
    others = record.generation[zone].drop(columns=[*DISPATCHED, *WEATHER_TYPES], errors="ignore")
    return others.sum(axis=1).clip(lower=0)


def forecast_history(record: Record, zones: list[str]) -> pd.DataFrame:
    """Rows of time, zone, source, forecast, actual and capacity over the whole record."""
    if len(record.forecast_history):
        return record.forecast_history[record.forecast_history["zone"].isin(zones)]
    parts = [
        pd.DataFrame(
            {
                "zone": zone,
                "source": source,
                "forecast": record.forecasts[zone, source],
                "actual": actuals(record, zone)[source],
                "capacity": record.capacity.loc[zone].get(source, float("nan")),
            }
        )
        .rename_axis("time")
        .reset_index()
        for zone in zones
        for source in SOURCES
        if published(record.forecasts, (zone, source)) and actuals(record, zone)[source].any()
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
