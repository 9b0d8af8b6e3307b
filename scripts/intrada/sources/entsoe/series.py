"""A zone's load, generation, forecasts, capacity, reservoir levels and prices."""

from collections.abc import Callable
from functools import reduce
from typing import TypeVar

import pandas as pd

from intrada.sources.entsoe import hourly
from intrada.sources.entsoe.areas import JOINT, Era, bidding_zones, eras, producing_zones
from intrada.sources.entsoe.documents import Curve
from intrada.sources.entsoe.zone import Zone
from intrada.sources.record import WEATHER_TYPES, year_hours

Reader = Callable[[list[Curve], pd.DatetimeIndex, int], pd.DataFrame]
Found = TypeVar("Found", pd.Series, pd.DataFrame)
WEEK = 168
SILENCE = 2 * WEEK  # a type unreported for longer, up to an end of the record, is not in service


def load(zone: Zone) -> pd.DataFrame:
    return _of_areas(zone, "load", "load", _load)


def load_forecast(zone: Zone) -> pd.DataFrame:
    return _of_areas(zone, "load_forecast", "forecasts", _load)


def wind_solar_forecast(zone: Zone) -> pd.DataFrame:
    table = _of_areas(zone, "wind_solar_forecast", "forecasts", hourly.output_by_type)
    return table.filter(items=WEATHER_TYPES)


def generation(zone: Zone) -> pd.DataFrame:
    return _of_areas(zone, "generation", "generation", hourly.output_by_type)


def reservoirs(zone: Zone) -> pd.DataFrame:
    # The weeks on either side let the level be interpolated up to the first and last hour.
    week = pd.Timedelta(hours=WEEK)
    hours = pd.date_range(zone.hours[0] - week, zone.hours[-1] + week, freq="h")
    return _of_areas(zone, "reservoirs", "reservoirs", _levels, hours).reindex(zone.hours)


def capacity(zone: Zone) -> pd.DataFrame:
    """One row, with a column per type."""

    def installed(area: str) -> pd.Series:
        curves = zone.curves("capacity", area, hours=year_hours(zone.year))
        return hourly.capacity_by_type(curves, zone.year)

    def whole() -> pd.Series:
        return installed(zone.name)

    def parts() -> pd.Series:
        era = next(eras(year_hours(zone.year)))
        areas = [era.area(area) for area in producing_zones(zone.name)]
        found = pd.concat(map(installed, areas)).groupby(level=0).sum()
        if areas == [JOINT]:
            found = (found - installed("AT").reindex(found.index, fill_value=0)).clip(lower=0)
        return found

    return _first_found(zone, whole, parts).to_frame(zone.name).T


def prices(zone: Zone) -> pd.DataFrame:
    by_area = {}
    for area in bidding_zones(zone.name):
        curves = [
            curve
            for era in eras(zone.hours)
            for curve in zone.curves("prices", era.area(area), hours=era.hours)
        ]
        by_area[area] = hourly.day_ahead_prices(curves, zone.hours)
    table = pd.DataFrame(by_area).dropna(axis=1, how="all")
    if table.shape[1] > 1:
        zone.note("prices", "derived", f"plain mean of {', '.join(table.columns)}")
    return table.mean(axis=1, skipna=False).to_frame("price")


def close_silent_types(zone: Zone, output: pd.DataFrame) -> pd.DataFrame:
    """A fleet that has closed, or is not yet built, has no rows: that is 0 and no hole."""
    output = output.copy()
    reporting = output.notna().any(axis=1)
    for name in output:
        for outside in (output[name].ffill().isna(), output[name].bfill().isna()):
            if (silent := outside & reporting).sum() > SILENCE:
                output.loc[outside, name] = 0.0
                zone.note(
                    name, "derived", f"0 in the {silent.sum()} hours in which it is not listed"
                )
    return output


def _load(curves: list[Curve], hours: pd.DatetimeIndex, step: int) -> pd.DataFrame:
    return hourly.hourly(curves, hours, step).to_frame("load")


def _levels(curves: list[Curve], hours: pd.DatetimeIndex, _: int) -> pd.DataFrame:
    return hourly.reservoir_levels(curves, hours).to_frame("level")


def _first_found(zone: Zone, whole: Callable[[], Found], parts: Callable[[], Found]) -> Found:
    """A country's own series, which no change of bidding zones touches, or else their sum.

    In a study by bidding zone, the sum comes first.
    """
    if producing_zones(zone.name) == (zone.name,):
        return whole()
    first, second = (parts, whole) if zone.areas_first else (whole, parts)
    return second() if (found := first()).empty else found


def _of_areas(
    zone: Zone, query: str, table: str, read: Reader, hours: pd.DatetimeIndex | None = None
) -> pd.DataFrame:
    period = zone.hours if hours is None else hours

    def published(area: str, hours: pd.DatetimeIndex) -> pd.DataFrame:
        found = read(zone.curves(query, area, hours=hours), hours, zone.step)
        return found.dropna(axis=1, how="all")

    def in_era(era: Era) -> pd.DataFrame:
        areas = [era.area(area) for area in producing_zones(zone.name)]
        terms = [published(area, era.hours) for area in areas]
        if areas == [JOINT] and not terms[0].empty:
            austria = published("AT", era.hours)
            # Without Austria's share, Germany's is unknown.
            terms = (
                [terms[0], -austria.filter(items=terms[0].columns)] if austria.size else [austria]
            )
        total, filled = reduce(_add, terms), sum(term.size > 0 for term in terms)
        if filled > 1 or (filled and not zone.areas_first):
            zone.note(table, "derived", f"{query} is put together from bidding zones")
        return total.clip(lower=0)

    return _first_found(
        zone, lambda: published(zone.name, period), lambda: pd.concat(map(in_era, eras(period)))
    )


def _add(one: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """A column that one side lacks counts as 0; a hole on either side stays a hole."""
    names = one.columns.union(other.columns)
    return one.reindex(columns=names, fill_value=0.0) + other.reindex(columns=names, fill_value=0.0)
