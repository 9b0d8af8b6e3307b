"""The rules of a storage."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from intrada.audit.findings import Log
from intrada.audit.money import Position
from intrada.audit.stored import Stored, column, hourly
from intrada.case.model import Case


def check_storages(case: Case, stored: Stored, edges: np.ndarray, log: Log) -> Iterator[Position]:
    """`edges` are the first hours of the slices."""
    for storages, intraday in stored.blocks(case.storages):
        names = list(storages.index)
        turbine, pump = _check_power(storages, stored, "day_ahead", log)
        sale = turbine - pump
        market = "intraday" if intraday else "day_ahead"
        if intraday:  # the day-ahead position is then a trade that moves no water
            turbine, pump = _check_power(storages, stored, market, log)
        spill, level = (stored.values(f"{name}_{market}", names) for name in ("spill", "level"))
        log.within("spill", names, spill, 0.0, np.inf, "spill")
        log.within("level", names, level, 0.0, column(storages, "energy_max"), "the level", "MWh")
        gained = hourly(case.inflow, names, 0.0) + pump * column(storages, "pump_efficiency")
        lost = turbine / column(storages, "turbine_efficiency") + spill
        _check_levels(storages, level, gained - lost, edges, log)
        yield Position(storages, sale, turbine - pump, np.zeros_like(sale))


def _check_power(storages: pd.DataFrame, stored: Stored, market: str, log: Log) -> list[np.ndarray]:
    names, powers = list(storages.index), []
    for name in ("turbine", "pump"):
        powers.append(stored.values(f"{name}_{market}", names))
        log.within(
            name, names, powers[-1], 0.0, column(storages, f"{name}_max"), f"{name}_{market}"
        )
    return powers


def _check_levels(
    storages: pd.DataFrame, level: np.ndarray, change: np.ndarray, edges: np.ndarray, log: Log
) -> None:
    names = list(storages.index)
    initial = np.broadcast_to(column(storages, "initial_level"), level[..., :1].shape)
    error = np.abs(np.diff(level, axis=2, prepend=initial) - change)
    log.at_most("storage_balance", names, error, "the level is {} MWh off what flowed in and out")
    missed = np.zeros_like(level)
    missed[..., -1:] = np.abs(level[..., -1:] - column(storages, "final_level"))
    log.at_most("final_level", names, missed, "the level misses final_level by {} MWh")
    spread = np.zeros_like(level[:, :1])
    spread[..., edges[1:] - 1] = np.ptp(level[..., edges[1:] - 1], axis=1, keepdims=True)
    log.at_most("edge_level", names, spread, "the scenarios end the slice {} MWh apart")
