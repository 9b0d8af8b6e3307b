"""One reservoir and one pumped storage per zone."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.inputs.quality import Quality
from intrada.inputs.weeks import Weeks
from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME, Record

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
STORAGE_COLUMNS = [
    *("zone", "technology", "turbine_max", "pump_max", "energy_max"),
    *("turbine_efficiency", "pump_efficiency", "initial_level", "final_level"),
]
ONE_WAY_EFFICIENCY = 0.866  # three quarters for the round trip
PEAK_QUANTILE = 0.995
MINIMUM_FLOW_WINDOW = 3  # weeks
DEFAULT_HOURS = 6.0
SMALLEST = 50.0  # MW


class Hydro(NamedTuple):
    storages: pd.DataFrame  # indexed by name
    inflow: pd.DataFrame  # a column per reservoir
    minimum_flow: pd.DataFrame  # a column per zone: reservoir output that is part of feed-in


def listed_hydro(zones: list[str]) -> pd.DataFrame:
    table = read_facts("hydro").set_index("zone").reindex(zones)
    return table.fillna(dict.fromkeys(MONTHS, 100.0)).fillna(0.0)


def hydro_tables(
    record: Record, time: pd.DatetimeIndex, reserve: pd.Series, limits: bool, quality: Quality
) -> Hydro:
    """For the zones of `reserve`, the share of capacity that each holds back."""
    weeks = Weeks(record.time)
    first = int(record.time.get_indexer(time[:1])[0])
    storages, inflow, minimum = {}, {}, {}
    for zone, listed in listed_hydro(list(reserve.index)).iterrows():
        own, zone = record.generation[zone], str(zone)
        output = own.get("reservoir", pd.Series(0.0, record.time))
        if output.max() < SMALLEST:
            minimum[zone] = output
        else:
            floor = weeks.lower(output, MINIMUM_FLOW_WINDOW)[weeks.of_hour] * limits
            peak = output.quantile(PEAK_QUANTILE if limits else 1.0)
            turbine = (peak if limits else max(peak, listed["reservoir_mw"])) - floor.mean()
            turbine = max(turbine, (output - floor).quantile(PEAK_QUANTILE))
            turbine = round(max(turbine * (1 - reserve[zone]), (output - floor).mean(), 1.0))
            free = (output - floor).clip(0, turbine)
            water = _inflow(record, zone, listed, free, weeks, quality)
            size = 1000 * listed["reservoir_gwh"] * free.sum() / output.sum()
            levels = _levels(water, free, size, first, len(time))
            storages[f"{zone} reservoir"] = (
                zone,
                "reservoir",
                turbine,
                0,
                levels[0],
                1,
                1,
                *levels[1:],
            )
            inflow[f"{zone} reservoir"], minimum[zone] = water, pd.Series(floor, record.time)
        if pumped := _pumped(zone, own, listed, 1 - reserve[zone], limits):
            storages[f"{zone} pumped storage"] = pumped
            quality.add(zone, "pumped_storage", "derived", "resources/hydro.csv, and peak output")
    table = pd.DataFrame.from_dict(storages, orient="index", columns=STORAGE_COLUMNS)
    return Hydro(
        table.rename_axis("name"),
        pd.DataFrame(inflow, record.time).loc[time],
        pd.DataFrame(minimum, record.time).loc[time],
    )


def _inflow(
    record: Record, zone: str, listed: pd.Series, free: pd.Series, weeks: Weeks, quality: Quality
) -> pd.Series:
    """Inflow in the shape of the natural one, with the energy of the observed output."""
    stored = record.reservoirs.get(zone, pd.Series(dtype=float)).reindex(record.time)
    if stored.count() >= 2:
        gain = stored.interpolate(limit_area="inside").diff()
        output = record.generation[zone, "reservoir"]
        natural = weeks.mean(gain.fillna(0.0) + output).clip(min=0)[weeks.of_hour]
        quality.add(zone, "inflow", "derived", "weekly, from reservoir levels and output")
        return pd.Series(natural * free.sum() / output.sum(), record.time).round(1)
    month = record.time.tz_convert(MARKET_TIME).month - 1
    shape = listed[MONTHS].to_numpy(dtype=float)[month]
    quality.add(zone, "inflow", "assumed", "a generic year's shape, scaled to observed output")
    return pd.Series(shape * free.sum() / shape.sum(), record.time).round(1)


def _levels(
    inflow: pd.Series, output: pd.Series, size: float, first: int, hours: int
) -> tuple[float, float, float]:
    """Size, initial and final level. The observed output leads from one level to the other."""
    path = np.concatenate([[0.0], (inflow - output).cumsum()])
    size = np.ceil(max(size, np.ptp(path)) + 2)
    level = path - path.min() + (size - np.ptp(path)) / 2
    # Rounding so leaves water over, which can be spilled.
    return size, np.ceil(level[first]), np.floor(level[first + hours])


def _pumped(
    zone: str, own: pd.DataFrame, listed: pd.Series, usable: float, limits: bool
) -> tuple[str | float, ...] | None:
    seen = own["pumped"].quantile(PEAK_QUANTILE) if "pumped" in own else 0.0
    rated = max(listed["pumped_mw"], seen)
    # Some zones report little or none of this output, so half the rating always counts.
    turbine = round(usable * (max(seen, rated / 2) if limits else rated))
    if turbine < SMALLEST:
        return None
    pump = round((listed["pump_mw"] or rated) * turbine / rated)
    size = round(rated * (listed["pumped_hours"] or DEFAULT_HOURS))
    efficiency = ONE_WAY_EFFICIENCY
    return zone, "pumped", turbine, pump, size, efficiency, efficiency, size / 2, size / 2
