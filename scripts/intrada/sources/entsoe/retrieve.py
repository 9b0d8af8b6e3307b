"""One zone's part of a study's record: everything that it publishes, or that stands in for it."""

import logging
from collections.abc import Callable
from typing import Any

import pandas as pd

from intrada.settings.entsoe import EntsoeSettings
from intrada.sources.entsoe import borders, series
from intrada.sources.entsoe.outages import unavailable
from intrada.sources.entsoe.platform import Platform
from intrada.sources.entsoe.stand_ins import exported
from intrada.sources.entsoe.units import listed_units, thermal_units
from intrada.sources.entsoe.zone import Zone
from intrada.sources.record import QUALITY_COLUMNS, Record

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


def retrieve_zone(
    name: str, zones: list[str], year: int, hours: pd.DatetimeIndex, settings: EntsoeSettings
) -> Record:
    """`net_exports` has a column per neighbour, until `assemble` knows which are modelled."""
    zone = Zone(name, year, hours, Platform(settings))
    found = _stand_ins(zone, settings)
    for key, (download, _) in SERIES.items():
        if key not in found:
            found[key] = pd.DataFrame() if key in settings.skip else download(zone)
        _log_coverage(key, found[key])
        if found["generation"].empty:
            return Record(pd.DataFrame(index=hours), quality=_quality(zone))
    output = series.close_silent_types(zone, found["generation"])
    forecasts = pd.concat([found["load_forecast"], found["wind_solar_forecast"]], axis=1)
    tables = {
        "generation": _of_zone(zone, output),
        "forecasts": _of_zone(zone, forecasts),
        "capacity": found["capacity"].dropna(how="all"),
        **{key: _only_column(zone, found[key]) for key in ("load", "reservoirs", "prices")},
        **_fleet(zone, settings),
    }
    if len(tables["units"]) and len(tables["capacity"]):
        zone.note("units", "derived", "the list of large units, fitted to the capacity by type")
    if "exchanges" not in settings.skip:
        tables["net_exports"] = borders.net_exchanges(zone)
    if "transfer_capacity" not in settings.skip:
        tables["borders"] = borders.transfer_capacities(zone, zones, "net_exports" in tables)
    return Record(**tables, quality=_quality(zone))


def _stand_ins(zone: Zone, settings: EntsoeSettings) -> dict[str, pd.DataFrame]:
    """Read before any download, so that a bad file is reported at once."""
    found = {}
    for key, (_, table) in SERIES.items():
        if exports := [e for e in settings.exports if (e.zone, e.series) == (zone.name, key)]:
            found[key] = exported(zone, exports)
            zone.note(table, "observed", f"{key} is from a hand export")
    return found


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
    return pd.concat({zone.name: table.reindex(zone.hours)}, axis=1, names=["zone", "type"])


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
