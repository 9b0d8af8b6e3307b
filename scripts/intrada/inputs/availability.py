"""Which units are available, week by week."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from intrada.inputs import borders
from intrada.inputs.feed_in import DISPATCHED
from intrada.inputs.quality import Quality
from intrada.inputs.seasons import seasonal_share
from intrada.inputs.weeks import Weeks
from intrada.sources.record import Record

# Weeks over which a fleet's peak output shows what it could have produced. The more often a fuel
# is out of the money, the longer it takes.
WINDOW = {"nuclear": 1, "lignite": 3, "oil_shale": 9, "hard_coal": 5, "gas": 5}
# The quantile of a week's output that counts as its limit. Base load is there most of the time.
QUANTILE = {"nuclear": 0.7, "lignite": 0.6, "oil_shale": 0.85, "hard_coal": 0.98, "gas": 0.98}
SAVING_QUANTILE = 0.95  # for reactors that run below their limit to save fuel
PEAKERS_OFFERED = 0.25  # share of them in the market; the others stand by as slow reserve
FIRM_IMPORTS = 0.7  # share of its borders that a zone can count on at its peak
PEAK_MARGIN = 1.08  # for reserve, and for the error of a derived load
ROTATION = 26  # weeks in which outages go once round a fleet
DEEPEST_DERATING = 0.65
STANDSTILL = 0.1  # share of its last unit below which a fleet counts as out
GOLDEN = 0.618034


def is_peaker(units: pd.DataFrame) -> pd.Series:
    """Units that run too seldom for output to show their availability."""
    simple_gas = units["technology"].isin(["ocgt", "gas_steam"]) & ~units["chp"]
    return simple_gas | (units["type"] == "oil")


def technical_availability(units: pd.DataFrame) -> pd.Series:
    return (1 - units["forced_outage"]) * (1 - units["planned_days"] / 365)


def weekly_availability(
    record: Record, units: pd.DataFrame, weeks: Weeks, headroom: float, quality: Quality
) -> np.ndarray:
    """The share of each unit's capacity that is available, by week, apart from its own outages."""
    for zone in units["zone"].unique():
        notices = ", and outage notices" if zone in record.outages.columns else ""
        note = f"weekly envelopes of output{notices}; class averages for peaking units"
        quality.add(zone, "availability", "derived", note)

    def power(zone: str, kind: str, fleet: pd.DataFrame, average: np.ndarray) -> np.ndarray:
        saves_fuel = bool(fleet["saves_fuel"].any())
        return _available_power(record, zone, kind, average, weeks, headroom, saves_fuel)

    return _availability(record, units, weeks, _own_outages(record, units, weeks), power)


def seasonal_availability(
    record: Record, units: pd.DataFrame, weeks: Weeks, cold: np.ndarray, quality: Quality
) -> np.ndarray:
    """The same from the calendar. Of the output it knows only whether a fleet has closed."""
    for zone in units["zone"].unique():
        quality.add(zone, "availability", "assumed", "resources/seasons.csv")

    def power(zone: str, kind: str, fleet: pd.DataFrame, average: np.ndarray) -> np.ndarray:
        running = kind == "gas" or (zone, kind) in record.generation.columns
        return np.asarray(
            seasonal_share(kind, "available", cold) * fleet["capacity"].sum() * running
        )

    return _availability(record, units, weeks, np.zeros((weeks.count, len(units))), power)


def _availability(
    record: Record,
    units: pd.DataFrame,
    weeks: Weeks,
    own: np.ndarray,
    power: Callable[[str, str, pd.DataFrame, np.ndarray], np.ndarray],
) -> np.ndarray:
    """`power` gives a fleet's weekly MW from its zone, type, units and their class average."""
    share = np.tile(technical_availability(units).to_numpy(), (weeks.count, 1))
    working = units["capacity"].to_numpy() * (1 - own)
    peaker = is_peaker(units).to_numpy()
    for _, group in units[peaker].groupby("zone"):
        fleet = units.index.get_indexer(group.index)
        offered = PEAKERS_OFFERED * (working * share)[:, fleet].sum(axis=1)
        share[:, fleet] = _rotate_outages(group, working[:, fleet], offered)
    for zone in units["zone"].unique():
        in_zone = (units["zone"] == zone).to_numpy()
        kinds = units["type"][in_zone & ~peaker].unique()
        fleets = [np.flatnonzero(in_zone & ~peaker & (units["type"] == kind)) for kind in kinds]
        target, spare = np.zeros((2, len(kinds), weeks.count))
        for row, (kind, fleet) in enumerate(zip(kinds, fleets, strict=True)):
            installed = working[:, fleet].sum(axis=1)
            average = (working * share)[:, fleet].sum(axis=1)
            target[row] = np.minimum(power(zone, kind, units.iloc[fleet], average), installed)
            if kind != "nuclear" and (zone, kind) in record.generation.columns:
                spare[row] = installed - target[row]
        firm = target.sum(axis=0) + (working * share)[:, in_zone & peaker].sum(axis=1)
        short = np.maximum(_peak_need(record, zone, weeks) - firm, 0.0)
        target += spare * np.minimum(short / np.maximum(spare.sum(axis=0), 1.0), 1.0)
        for fleet, wanted in zip(fleets, target, strict=True):
            share[:, fleet] = _rotate_outages(units.iloc[fleet], working[:, fleet], wanted)
    return share


def _own_outages(record: Record, units: pd.DataFrame, weeks: Weeks) -> np.ndarray:
    out = 1 - own_availability(record, units).groupby(weeks.of_hour).mean()
    return out.reindex(columns=units.index, fill_value=0.0).to_numpy(dtype=float)


def own_availability(record: Record, units: pd.DataFrame) -> pd.DataFrame:
    """Hourly availability of the units whose outages are published."""
    names = units.index.intersection(record.unit_outages.columns)
    out = record.unit_outages.reindex(record.time)[names].fillna(0.0)
    return (1 - out / units.loc[names, "capacity"]).clip(0, 1)


def _peak_need(record: Record, zone: str, weeks: Weeks) -> np.ndarray:
    """Thermal MW that a zone needs in each week. Load was served, so that much was available."""
    own = record.generation[zone]
    hydro = own.reindex(columns=["reservoir"], fill_value=0.0)["reservoir"]
    imports = FIRM_IMPORTS * borders.limits(record.borders, zone)[1]
    feed_in = own.drop(columns=DISPATCHED, errors="ignore").sum(axis=1)
    residual = record.load[zone] + record.outside_exports[zone] - feed_in - imports
    return PEAK_MARGIN * (weeks.upper(residual, quantile=1.0) - weeks.upper(hydro))


def _available_power(
    record: Record,
    zone: str,
    kind: str,
    average: np.ndarray,
    weeks: Weeks,
    headroom: float,
    saves_fuel: bool,
) -> np.ndarray:
    key = zone, kind
    if key not in record.generation.columns:
        # A base-load fleet that never ran is closed, while gas may be merely unreported.
        return average * (kind == "gas")
    output = record.generation[key]
    power = weeks.upper(output, WINDOW[kind], SAVING_QUANTILE if saves_fuel else QUANTILE[kind])
    if kind == "gas":  # the last to run, so output shows the least of it
        power = (1 + headroom) * power
    if key in record.outages.columns:
        working = record.capacity.at[zone, kind] - weeks.mean(record.outages[key].fillna(0.0))
        # Notices overlap and outlive closed units, so they cannot undercut what was produced.
        power = np.minimum(power, np.maximum(working, weeks.upper(output)))
    return power


def _rotate_outages(fleet: pd.DataFrame, capacity: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Take whole units out in turn until each week's capacity nears its target; derate the rest.

    Which unit is out when is made up. Turns are spread evenly over the merit order.
    """
    rank = fleet["efficiency"].rank(method="first").to_numpy()
    share = np.ones_like(capacity)
    for week, (sizes, wanted) in enumerate(zip(capacity, target, strict=True)):
        excess = sizes.sum() - wanted
        for unit in np.argsort((rank * GOLDEN - week / ROTATION) % 1):
            if sizes[unit] <= excess:
                share[week, unit] = 0.0
                excess -= sizes[unit]
        if excess > 0:
            left = wanted / (wanted + excess)
            # A fleet that needs less than one unit still has that unit, at more than its minimum.
            share[week] *= max(left, DEEPEST_DERATING) if left > STANDSTILL else 0.0
    return share
