"""Each zone's hydro plants as one or two reservoirs and a pumped storage."""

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
PEAK_QUANTILE = 0.995  # of observed output: the power that a fleet reaches all at once
RELEASE_WINDOW = 3  # weeks
PUMPED_QUANTILE = 0.98
MINIMUM_FLOW_WINDOW = 3  # weeks
MINIMUM_FLOW_QUANTILE = 0.02
LAYERED = 1500.0  # MW of turbines from which a zone has a base and a peak reservoir
BASE_QUANTILE = 0.6
DEFAULT_HOURS = 6.0
SMALLEST = 50.0  # MW


class Hydro(NamedTuple):
    storages: pd.DataFrame  # indexed by name
    inflow: pd.DataFrame  # a column per reservoir
    minimum_flow: pd.DataFrame  # a column per zone: reservoir output that is part of feed-in


def listed_hydro(record: Record, zones: list[str]) -> pd.DataFrame:
    """resources/hydro.csv, with the year's own ratings where the record has higher ones."""
    table = read_facts("hydro").set_index("zone").reindex(zones)
    table = table.fillna(dict.fromkeys(MONTHS, 100.0)).fillna(0.0)
    rated = record.capacity.reindex(index=zones, columns=["reservoir", "pumped"]).fillna(0.0)
    pump_share = (table["pump_mw"] / table["pumped_mw"]).fillna(1.0)
    for kind in rated.columns:
        table[f"{kind}_mw"] = table[f"{kind}_mw"].clip(lower=rated[kind])
    return table.assign(pump_share=pump_share)


def hydro_tables(
    record: Record, time: pd.DatetimeIndex, reserve: pd.Series, limits: bool, quality: Quality
) -> Hydro:
    """For the zones of `reserve`, the share of capacity that each holds back."""
    weeks = Weeks(record.time)
    first = record.time.get_indexer(time[:1])[0]
    storages: dict[str, tuple[str | float, ...]] = {}
    inflow, minimum = {}, {}
    listed = listed_hydro(record, list(reserve.index))
    for zone in reserve.index:
        own, facts, usable = record.generation[zone], listed.loc[zone], 1 - reserve[zone]
        output = minimum[zone] = own.get("reservoir", pd.Series(0.0, record.time))
        if output.max() >= SMALLEST:
            floor = (
                weeks.lower(output, MINIMUM_FLOW_WINDOW, MINIMUM_FLOW_QUANTILE)[weeks.of_hour]
                * limits
            )
            minimum[zone] = pd.Series(floor, record.time)
            turbine = _turbine(output - floor, facts["reservoir_mw"], usable, limits)
            free = (output - floor).clip(0, turbine)
            for name, (power, layer) in _layers(zone, free, turbine, limits).items():
                inflow[name] = _inflow(record, zone, facts, layer, weeks, limits, quality)
                size, level = _levels(record, zone, facts, inflow[name], layer, limits)
                # Rounding so leaves water over, which can be spilled.
                edges = np.ceil(level[first]), np.floor(level[first + len(time)])
                storages[name] = (zone, "reservoir", power, 0.0, size, 1.0, 1.0, *edges)
        if pumped := _pumped(zone, own, facts, usable, limits):
            storages[f"{zone} pumped storage"] = pumped
            quality.add(zone, "pumped_storage", "derived", "resources/hydro.csv, and peak output")
    table = pd.DataFrame.from_dict(storages, orient="index", columns=STORAGE_COLUMNS)
    return Hydro(
        table.rename_axis("name"),
        pd.DataFrame(inflow, record.time).loc[time],
        pd.DataFrame(minimum, record.time).loc[time],
    )


def _turbine(free: pd.Series, rated: float, usable: float, limits: bool) -> float:
    """The power above the minimum flow."""
    peak = free.quantile(PEAK_QUANTILE) if limits else max(free.max(), rated)
    return float(np.ceil(max(usable * peak, free.mean(), 1.0)))


def _layers(
    zone: str, free: pd.Series, turbine: float, limits: bool
) -> dict[str, tuple[float, pd.Series]]:
    """Power and observed output by reservoir name.

    Some plants have water for most hours and others for few. As one reservoir they would all
    answer to one water value, and flatten prices.
    """
    base = float(np.ceil(free.quantile(BASE_QUANTILE)))
    if not limits or turbine < LAYERED or not 0 < base < turbine:
        return {f"{zone} reservoir": (turbine, free)}
    return {
        f"{zone} reservoir base": (base, free.clip(upper=base)),
        f"{zone} reservoir peak": (turbine - base, (free - base).clip(lower=0)),
    }


def _stored(record: Record, zone: str) -> pd.Series | None:
    if zone not in record.reservoirs.columns or record.reservoirs[zone].count() < 2:
        return None
    return record.reservoirs[zone].reindex(record.time).interpolate(limit_direction="both")


def _inflow(
    record: Record,
    zone: str,
    facts: pd.Series,
    free: pd.Series,
    weeks: Weeks,
    limits: bool,
    quality: Quality,
) -> pd.Series:
    """The inflow of the water that is free to move.

    Under hydro limits it is the slow course of the observed release, and the level is the distance
    from that course. With a whole season's storage the model would foresee droughts and prices.
    """
    if (stored := _stored(record, zone)) is not None:
        output = record.generation[zone, "reservoir"]
        natural = weeks.mean(stored.diff().fillna(0.0) + output).clip(min=0)[weeks.of_hour]
        quality.add(zone, "inflow", "derived", "weekly, from reservoir levels and output")
        return pd.Series(natural * free.sum() / output.sum(), record.time).round(1)
    if limits:
        shape = weeks.smooth(weeks.mean(free), RELEASE_WINDOW)[weeks.of_hour]
        quality.add(zone, "inflow", "derived", f"observed release, in {RELEASE_WINDOW}-week means")
        return pd.Series(shape * free.sum() / shape.sum(), record.time).round(1)
    month = record.time.tz_convert(MARKET_TIME).month - 1
    shape = facts[MONTHS].to_numpy(dtype=float)[month]
    quality.add(zone, "inflow", "assumed", "a generic year's shape, scaled to observed output")
    return pd.Series(shape * free.sum() / shape.sum(), record.time).round(1)


def _levels(
    record: Record, zone: str, facts: pd.Series, inflow: pd.Series, free: pd.Series, limits: bool
) -> tuple[float, np.ndarray]:
    """The size, and the level before each hour under the observed output.

    Any two of these levels are within reach of each other, so any period can take its edges here.
    """
    share = free.sum() / record.generation[zone, "reservoir"].sum()
    size = 1000 * facts["reservoir_gwh"] * share * (not limits)
    path = np.concatenate([[0.0], (inflow - free).cumsum()])
    stored = _stored(record, zone)
    centred = (size - path.min() - path.max()) / 2
    level = path + max(centred if stored is None else share * stored.iloc[0], -path.min())
    return float(np.ceil(max(size, level.max(), 1.0))), level


def _pumped(
    zone: str, own: pd.DataFrame, listed: pd.Series, usable: float, limits: bool
) -> tuple[str | float, ...] | None:
    seen = own["pumped"].quantile(PUMPED_QUANTILE) if "pumped" in own else 0.0
    rated = max(listed["pumped_mw"], seen)
    # Some zones report little or none of this output, so half the rating always counts.
    turbine = round(usable * (max(seen, rated / 2) if limits else rated))
    if turbine < SMALLEST:
        return None
    pump = round(listed["pump_share"] * turbine)
    size = round(rated * (listed["pumped_hours"] or DEFAULT_HOURS))
    efficiency = ONE_WAY_EFFICIENCY
    return zone, "pumped", turbine, pump, size, efficiency, efficiency, size / 2, size / 2
