"""Each zone's reservoirs as one or two storages, a minimum flow, and water that is bid."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.inputs.quality import Quality
from intrada.inputs.weeks import Weeks
from intrada.settings.inputs import Causes
from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME, Record, country_of

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
PEAK_QUANTILE = 0.96  # of observed output: the power that a fleet reaches all at once
RELEASE_WINDOW = 3  # weeks
MINIMUM_FLOW_WINDOW = 3  # weeks
MINIMUM_FLOW_QUANTILE = 0.02
LAYERED = 1500.0  # MW of turbines from which a zone has a base and a peak reservoir
BASE_QUANTILE = 0.6
SMALLEST = 50.0  # MW
ELASTIC = 0.5  # share of their mean output that seasonal reservoirs bid at their water value


class Hydro(NamedTuple):
    """The reservoirs in all hours of a record."""

    storages: pd.DataFrame  # indexed by name
    inflow: pd.DataFrame  # a column per reservoir
    level: pd.DataFrame  # before each hour and after the last, under the observed output
    minimum_flow: pd.DataFrame  # a column per zone: reservoir output that is part of feed-in
    elastic: pd.DataFrame  # a column per zone: the usual release of water that is bid at its value

    def between(self, first: int, last: int) -> pd.DataFrame:
        """The storages with their levels before these two hours. Rounding leaves water over."""
        return self.storages.assign(
            initial_level=np.ceil(self.level.iloc[first]),
            final_level=np.floor(self.level.iloc[last]),
        )


def listed_hydro(record: Record, zones: list[str]) -> pd.DataFrame:
    """resources/hydro.csv, with the year's own ratings where the record has higher ones."""
    table = read_facts("hydro").set_index("zone").reindex(zones)
    table = table.fillna(dict.fromkeys(MONTHS, 100.0)).fillna(0.0)
    rated = record.capacity.reindex(index=zones, columns=["reservoir", "pumped"]).fillna(0.0)
    pump_share = (table["pump_mw"] / table["pumped_mw"]).fillna(1.0)
    for kind in rated.columns:
        table[f"{kind}_mw"] = table[f"{kind}_mw"].clip(lower=rated[kind])
    return table.assign(pump_share=pump_share)


def reservoirs(record: Record, usable: pd.Series, causes: Causes, quality: Quality) -> Hydro:
    """For the zones of `usable`, the share of capacity that each does not hold back."""
    weeks, limits = Weeks(record.time), causes.hydro_limits
    storages, inflow, level, minimum, elastic = {}, {}, {}, {}, {}
    listed = listed_hydro(record, list(usable.index))
    for zone, facts in listed.iterrows():
        zone = str(zone)
        output = minimum[zone] = record.generation[zone].get("reservoir", 0 * record.load[zone])
        if output.max() < SMALLEST:
            continue
        floor = weeks.lower(output, MINIMUM_FLOW_WINDOW, MINIMUM_FLOW_QUANTILE) * limits
        minimum[zone] = pd.Series(floor[weeks.of_hour], record.time)
        free = (output - minimum[zone]).clip(lower=0)
        if causes.water_values and country_of(zone) in record.filling.columns:
            bid = free.clip(upper=ELASTIC * output.mean())
            elastic[zone] = weeks.smooth(weeks.mean(bid), RELEASE_WINDOW)[weeks.of_hour]
            free -= bid
        if not free.any():
            continue
        turbine = _turbine(free, facts["reservoir_mw"], usable[zone], limits)
        for name, (power, layer) in _layers(zone, free.clip(0, turbine), turbine, limits).items():
            inflow[name] = _inflow(record, zone, facts, layer, weeks, limits, quality)
            size, level[name] = _levels(record, zone, facts, inflow[name], layer, limits)
            storages[name] = (zone, power, size)
    columns = ["zone", "turbine_max", "energy_max"]
    table = pd.DataFrame.from_dict(storages, orient="index", columns=columns).assign(
        technology="reservoir", pump_max=0.0, turbine_efficiency=1.0, pump_efficiency=1.0
    )
    return Hydro(
        table,
        pd.DataFrame(inflow, record.time),
        pd.DataFrame(level, range(len(record.time) + 1)),
        pd.DataFrame(minimum, record.time),
        pd.DataFrame(elastic, record.time),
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
