"""One zone's part of a study's record: everything that it publishes, or that stands in for it."""

import logging
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from intrada.settings.entsoe import EntsoeSettings
from intrada.sources.entsoe import borders, series
from intrada.sources.entsoe.misreported import mended
from intrada.sources.entsoe.outages import unavailable
from intrada.sources.entsoe.platform import Platform
from intrada.sources.entsoe.stand_ins import exported
from intrada.sources.entsoe.units import listed_units, thermal_units
from intrada.sources.entsoe.zone import Zone
from intrada.sources.record import QUALITY_COLUMNS, WEATHER_TYPES, Record

log = logging.getLogger(__name__)

# How each series is downloaded, and the table of the record that it ends in.
SERIES: dict[str, tuple[Callable[[Zone], pd.DataFrame], str]] = {
    "generation": (series.generation, "generation"),
    "load": (series.load, "load"),
    "load_forecast": (series.load_forecast, "forecasts"),
    "wind_solar_forecast": (series.wind_solar_forecast, "forecasts"),
    "capacity": (series.capacity, "capacity"),
    "reservoirs": (series.reservoirs, "reservoirs"),
    "prices": (series.prices, "prices"),
}
FORECASTS, ACTUALS = ("load_forecast", "wind_solar_forecast"), ("load", "generation")


def retrieve_zone(
    name: str, zones: list[str], year: int, hours: pd.DatetimeIndex, settings: EntsoeSettings
) -> Record:
    """`net_exports` has a column per neighbour, until `assemble` knows which are modelled."""
    zone = Zone(name, year, hours, Platform(settings), zones, settings.bidding_zones)
    found = {}
    for key, table in _series(zone, settings, SERIES):
        _log_coverage(key, table)
        found[key] = table
        if found["generation"].empty:
            return Record(pd.DataFrame(index=hours), quality=_quality(zone))
    found = mended(zone, found)
    output = series.close_silent_types(zone, found["generation"])
    forecasts = pd.concat([found["load_forecast"], found["wind_solar_forecast"]], axis=1)
    tables = {
        "generation": _of_zone(zone, output),
        "forecasts": _of_zone(zone, forecasts),
        "quarter_hours": _quarter_hours(replace(zone, step=15), settings),
        "capacity": found["capacity"].dropna(how="all"),
        **{key: _only_column(zone, found[key]) for key in ("load", "reservoirs", "prices")},
        **_fleet(zone, settings),
    }
    if len(tables["units"]) and len(tables["capacity"]):
        zone.note("units", "derived", "the list of large units, fitted to the capacity by type")
    if "exchanges" not in settings.skip:
        tables["net_exports"] = borders.net_exchanges(zone)
    if "transfer_capacity" not in settings.skip:
        tables["borders"] = borders.transfer_capacities(zone, "net_exports" in tables)
    return Record(**tables, quality=_quality(zone))


def _series(
    zone: Zone, settings: EntsoeSettings, keys: Collection[str]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Hand exports are read before any download, so that a bad file is reported at once."""
    stand_ins = {}
    for key in keys:
        if exports := [e for e in settings.exports if (e.zone, e.series) == (zone.name, key)]:
            stand_ins[key] = exported(zone, exports)
            zone.note(SERIES[key][1], "observed", f"{key} is from a hand export")
    for key in keys:
        if key in stand_ins:
            yield key, stand_ins[key]
        else:
            yield key, pd.DataFrame() if key in settings.skip else SERIES[key][0](zone)


def _quarter_hours(zone: Zone, settings: EntsoeSettings) -> pd.DataFrame:
    """Load, wind and sun in the hours in which they vary: the forecast, or else the actual."""
    found = mended(zone, dict(_series(zone, settings, (*FORECASTS, *ACTUALS))))

    def varying(keys: tuple[str, ...]) -> pd.DataFrame:
        table = pd.concat([found[key].reindex(zone.times) for key in keys], axis=1)
        table = table.filter(items=["load", *WEATHER_TYPES])
        by_hour = table.to_numpy(float).reshape(len(zone.hours), 4, table.shape[1])
        return table.where((np.ptp(by_hour, axis=1) > 1e-6).repeat(4, axis=0))

    table = varying(FORECASTS).combine_first(varying(ACTUALS)).dropna(axis=1, how="all")
    return _of_zone(zone, table)


def _fleet(zone: Zone, settings: EntsoeSettings) -> dict[str, Any]:
    units = listed_units([], zone.year) if "units" in settings.skip else thermal_units(zone)
    tables = {"units": units.assign(zone=zone.name)[["name", "zone", "type", "capacity"]]}
    if "outages" not in settings.skip:
        by_type, tables["unit_outages"] = unavailable(zone, units)
        tables["outages"] = _of_zone(zone, by_type)
    return tables


def _of_zone(zone: Zone, table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        return pd.DataFrame()
    return pd.concat({zone.name: table.reindex(zone.times)}, axis=1, names=["zone", "type"])


def _only_column(zone: Zone, table: pd.DataFrame) -> pd.DataFrame:
    table = table.dropna(axis=1, how="all")
    return (
        pd.DataFrame() if table.empty else table.reindex(zone.hours).set_axis([zone.name], axis=1)
    )


def _log_coverage(key: str, table: pd.DataFrame) -> None:
    holes = table.isna().sum()
    if table.empty:
        log.info("%s: nothing", key)
    for name, count in holes[holes > 0].items():
        log.warning("%s: %s lacks %d of %d hours", key, name, count, len(table))


def _quality(zone: Zone) -> pd.DataFrame:
    for (query, areas), reason in zone.platform.refusals.items():
        zone.note(query, "assumed", f"refused for {'>'.join(areas)}: {reason}")
    return pd.DataFrame(zone.notes, columns=QUALITY_COLUMNS)
