"""Bids that follow what a plant could earn later: stored water, and nuclear fuel.

Both are shares of a combined cycle's cost, the plant that they would displace. No price is read.
"""

import numpy as np
import pandas as pd

from intrada.inputs.availability import GOLDEN
from intrada.inputs.costs import GAS_EMISSIONS
from intrada.inputs.weeks import Weeks
from intrada.sources.record import Record, country_of

COMBINED_CYCLE_EFFICIENCY = 0.52
WATER_VALUE = 0.24  # at the usual filling and release
USUAL_FILLING = 0.65
# The change of the value's logarithm from empty to full, and from the mean release to twice it.
FILLING_SLOPE, RELEASE_SLOPE = -2.0, 1.8
# Factors on the water value, from the first to the last of the water that is bid.
WATER_STEPS = (0.5, 0.7, 0.9, 1.1, 1.4, 2.0)
NUCLEAR_VALUE = 0.65  # of the reactor with the least fuel left


def combined_cycle_cost(prices: pd.DataFrame) -> pd.Series:
    burnt = prices["gas"] + GAS_EMISSIONS * prices["co2"]
    return burnt / COMBINED_CYCLE_EFFICIENCY


def water_units(
    record: Record, release: pd.DataFrame, reference: pd.Series
) -> dict[str, pd.DataFrame]:
    """Units that release from nothing to twice `release`, which is MW by hour and zone."""
    units, availability, cost = {}, {}, {}
    for zone, usual in release.loc[:, release.any()].items():
        value = reference * _water_value(record, str(zone))
        size = np.ceil(2 * usual.max() / len(WATER_STEPS))
        for number, step in enumerate(WATER_STEPS, 1):
            name = f"{zone} stored water {number}"
            availability[name] = (2 * usual / len(WATER_STEPS) / size).round(3)
            cost[name] = (step * value.loc[release.index]).round(2)
            units[name] = (zone, "reservoir", "reservoir", size, round(cost[name].mean(), 2), True)
    columns = ["zone", "technology", "fuel", "p_max", "marginal_cost", "intraday_start"]
    return {
        "units": pd.DataFrame.from_dict(units, orient="index", columns=columns),
        "availability": pd.DataFrame(availability, release.index),
        "marginal_cost": pd.DataFrame(cost, release.index),
    }


def _water_value(record: Record, zone: str) -> pd.Series:
    """By hour, as a share of a combined cycle's cost."""
    weeks, output = Weeks(record.time), record.generation[zone, "reservoir"]
    release = weeks.mean(output)[weeks.of_hour] / output.mean() - 1
    filling = record.filling[country_of(zone)].fillna(USUAL_FILLING) - USUAL_FILLING
    return WATER_VALUE * np.exp(FILLING_SLOPE * filling + RELEASE_SLOPE * release)


def follows_load(record: Record, fleet: pd.DataFrame) -> pd.Series:
    """The reactors of a fleet that is larger than its zone's mean load, and so cannot run flat."""
    nuclear = fleet["capacity"].where(fleet["type"] == "nuclear", 0.0)
    in_zone = nuclear.groupby(fleet["zone"]).transform("sum")
    return (nuclear > 0) & (in_zone > fleet["zone"].map(record.load.mean()))


def nuclear_values(reactors: pd.Index, reference: pd.Series) -> pd.DataFrame:
    """€/MWh by hour. Fuel that is saved now can be sold before the next refuelling.

    Which reactor is short of fuel is made up.
    """
    shares = NUCLEAR_VALUE * (np.arange(len(reactors)) * GOLDEN % 1)
    return pd.DataFrame(np.outer(reference, shares).round(2), reference.index, reactors)
