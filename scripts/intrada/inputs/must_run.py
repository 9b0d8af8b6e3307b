"""Output that does not follow the price: heat supply, and the floor of inflexible fleets."""

from itertools import pairwise

import numpy as np
import pandas as pd

from intrada.inputs.seasons import seasonal_floor
from intrada.inputs.weeks import Weeks
from intrada.sources.record import Record

# Weeks over which a fleet's lowest output shows what it must produce whatever the price. In a
# single dear week even the lowest output is the market's choice.
WINDOW = {"nuclear": 3, "lignite": 5, "oil_shale": 9, "hard_coal": 9, "gas": 5, "oil": 9}
QUANTILE = 0.02
CHP_QUANTILE = 0.3  # for a gas fleet with known CHP units, which follow heat through the day
HEAT_LED_LOAD = 0.7  # share of capacity at which a CHP or gas unit covers its heat demand


def weekly_must_run(
    record: Record, units: pd.DataFrame, high: np.ndarray, weeks: Weeks, cold: np.ndarray | None
) -> np.ndarray:
    """MW by week and unit. `high` is the least MW that a unit has available in each week.

    With `cold`, the season by week, the floor follows the calendar and not the observed output.
    """
    must_run = np.zeros_like(high)
    p_min = units["p_min"].to_numpy()
    for (zone, kind), fleet in units.groupby(["zone", "type"]):
        if kind not in WINDOW or (zone, kind) not in record.generation.columns:
            continue
        output = record.generation[zone, kind]
        floor = weeks.lower(output, WINDOW[kind], QUANTILE)
        if kind == "gas" and fleet["chp"].any():
            floor = weeks.smooth(weeks.lower(output, 1, CHP_QUANTILE), 2 * WINDOW[kind] + 1)
        if cold is not None:
            floor = seasonal_floor(str(kind), fleet, cold)
        columns = units.index.get_indexer(_in_order(fleet))
        can_run = high[:, columns] * (high[:, columns] >= p_min[columns])
        if kind == "nuclear":
            share = np.minimum(floor / np.maximum(can_run.sum(axis=1), 1.0), 1.0)
            must_run[:, columns] = share[:, None] * can_run
            continue
        heat_led = (
            HEAT_LED_LOAD
            * (units["capacity"] * (units["chp"] | (kind == "gas"))).to_numpy()[columns]
        )
        level = np.minimum(np.maximum(p_min[columns], heat_led), can_run)
        must_run[:, columns] = level * (level.cumsum(axis=1) - level / 2 < floor[:, None])
    return must_run


def _in_order(fleet: pd.DataFrame) -> pd.Index:
    """CHP units from the smallest, which are the most heat-led; then the rest from the best."""
    key = fleet["capacity"].where(fleet["chp"], -fleet["efficiency"])
    return fleet.assign(key=key).sort_values(["chp", "key"], ascending=[False, True]).index


def within_ramps(
    must_run: np.ndarray, high: np.ndarray, units: pd.DataFrame, per_hour: int
) -> np.ndarray:
    """Hourly must-run by step, lowered where ramps from and to outages cannot reach it."""
    p_min, ramp, limit = (units[c].to_numpy() for c in ("p_min", "ramp_up", "startup_limit"))
    reach = np.where(high >= p_min, high, 0.0).repeat(per_hour, axis=0)
    for steps in (reach, reach[::-1]):
        for before, now in pairwise(steps):
            np.minimum(now, np.where(before > 0, before + ramp / per_hour, limit), out=now)
    must_run = must_run.repeat(per_hour, axis=0)
    # Rounding down keeps clear of every bound.
    return np.floor(10 * np.minimum(must_run, reach) - 1e-6).clip(min=0) / 10
