"""Availability and must-run from what is known beforehand: the fleet and the calendar."""

import numpy as np
import pandas as pd

from intrada.inputs.weeks import Weeks
from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME

COLDEST_DAY = 20  # of the year


def winter(time: pd.DatetimeIndex, weeks: Weeks) -> np.ndarray:
    """By week: 1 in the coldest, when heat is needed and no one plans an outage, and 0 opposite."""
    day = pd.Series(time.tz_convert(MARKET_TIME).day_of_year.to_numpy(), time)
    return weeks.mean((1 + np.cos(2 * np.pi * (day - COLDEST_DAY) / 365)) / 2)


def seasonal_share(kind: str, quantity: str, cold: np.ndarray) -> np.ndarray:
    """`quantity` is available or must_run, and `cold` is `winter` by week."""
    row = read_facts("seasons").set_index("type").loc[kind]
    return np.asarray(cold * row[f"{quantity}_winter"] + (1 - cold) * row[f"{quantity}_summer"])


def seasonal_floor(kind: str, fleet: pd.DataFrame, cold: np.ndarray) -> np.ndarray:
    """MW of must-run by week. Heat demand rises faster than linearly towards midwinter."""
    heating = fleet["chp"] & (kind == "gas")
    floor = seasonal_share("chp", "must_run", cold**2) * fleet["capacity"][heating].sum()
    return np.asarray(
        floor + seasonal_share(kind, "must_run", cold) * fleet["capacity"][~heating].sum()
    )
