"""Which units are available, week by week."""

import numpy as np
import pandas as pd

from intrada.inputs.quality import Quality
from intrada.inputs.weeks import Weeks
from intrada.sources.record import Record

# Weeks over which a fleet's peak output shows what it could have produced. The more often a fuel
# is out of the money, the longer it takes.
WINDOW = {"nuclear": 1, "lignite": 1, "oil_shale": 5, "hard_coal": 5, "gas": 9}
NUCLEAR_QUANTILE = 0.75  # so that an outage counts from the week it fills, not the one after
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
) -> pd.DataFrame:
    """The share of each unit's capacity that is available, by week, apart from its own outages."""
    share = np.tile(technical_availability(units).to_numpy(), (weeks.count, 1))
    own = _own_outages(record, units, weeks)
    peaker = is_peaker(units)
    for (zone, kind), fleet in units[~peaker].groupby(["zone", "type"]):
        columns = units.index.get_indexer(fleet.index)
        if (zone, kind) not in record.generation.columns:
            # A base-load fleet that never ran is closed, while gas may be merely unreported.
            share[:, columns] *= kind == "gas"
            continue
        capacity = fleet["capacity"].to_numpy() * (1 - own[:, columns])
        target = _available_power(record, fleet, weeks, headroom)
        share[:, columns] = _rotate_outages(fleet, capacity, target)
    for zone in units["zone"].unique():
        notices = ", and outage notices" if zone in record.outages.columns else ""
        note = f"weekly envelopes of output{notices}; class averages for peaking units"
        quality.add(zone, "availability", "derived", note)
    return pd.DataFrame(share, columns=units.index)


def _own_outages(record: Record, units: pd.DataFrame, weeks: Weeks) -> np.ndarray:
    out = 1 - own_availability(record, units).groupby(weeks.of_hour).mean()
    return out.reindex(columns=units.index, fill_value=0.0).to_numpy(dtype=float)


def own_availability(record: Record, units: pd.DataFrame) -> pd.DataFrame:
    """Hourly availability of the units whose outages are published."""
    names = units.index.intersection(record.unit_outages.columns)
    out = record.unit_outages.reindex(record.time)[names].fillna(0.0)
    return (1 - out / units.loc[names, "capacity"]).clip(0, 1)


def _available_power(
    record: Record, fleet: pd.DataFrame, weeks: Weeks, headroom: float
) -> np.ndarray:
    key = zone, kind = fleet["zone"].iloc[0], fleet["type"].iloc[0]
    output = record.generation[key]
    if kind == "nuclear":
        power = weeks.upper(output, WINDOW[kind], NUCLEAR_QUANTILE)
    else:
        power = (1 + headroom) * weeks.upper(output, WINDOW[kind])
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
