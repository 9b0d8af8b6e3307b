"""The rules of a storage."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from intrada.audit.feed_in import curtailment_steps
from intrada.audit.findings import Log
from intrada.audit.money import Position
from intrada.audit.solved import Solved
from intrada.audit.stored import Stored, column, hourly
from intrada.audit.ties import check_pumping_to_spill
from intrada.case.model import Case


def check_storages(
    solved: Solved, stored: Stored, edges: np.ndarray, log: Log
) -> Iterator[Position]:
    """`edges` are the first steps of the slices."""
    case = solved.case
    for storages, intraday in stored.blocks(case.storages):
        names, zone = list(storages.index), storages["zone"].iloc[0]
        available = hourly(case.availability, names, 1.0)
        limits = [available * column(storages, name) for name in ("turbine_max", "pump_max")]
        turbine, pump = _check_power(names, limits, stored, "day_ahead", log)
        sale = turbine - pump
        market = "intraday" if intraday else "day_ahead"
        if intraday:  # the day-ahead position is then a trade that moves no water
            turbine, pump = _check_power(names, limits, stored, market, log)
        spill, level = (stored.values(f"{name}_{market}", names) for name in ("spill", "level"))
        most = np.inf if solved.first_format else most_spill(case, storages)
        log.within("spill", names, spill, 0.0, most, "spill")
        drawn = turbine / column(storages, "turbine_efficiency")
        gained = hourly(case.inflow, names, 0.0) + pump * column(storages, "pump_efficiency")
        _check_levels(case, storages, level, gained - drawn - spill, edges, log)
        _check_cycles(case, storages, drawn, log)

        up, down = stored.reserves(storages)
        spare = limits[0] - turbine + pump - up, limits[1] + turbine - pump - down
        room = (  # a reserve must last for one hour
            level - column(storages, "min_level") - up / column(storages, "turbine_efficiency"),
            column(storages, "energy_max") - level - down * column(storages, "pump_efficiency"),
        )
        for way, held, power, energy in zip(("up", "down"), (up, down), spare, room, strict=True):
            if zone in getattr(case, f"reserve_{way}"):
                what = f"the {way}ward reserve"
                log.within("reserve_max", names, held, 0.0, column(storages, "reserve_max"), what)
                for rule, left, unit in (("power", power, "MW"), ("energy", energy, "MWh")):
                    lacking = np.where(held > 0, -left, 0.0)
                    log.at_most(f"reserve_{rule}", names, lacking, f"lacks {{}} {unit} for {what}")
        if not solved.first_format:
            _check_turns(storages, turbine, pump, available, log)
            needless = np.minimum(np.minimum(pump, spare[0]), _unwanted(solved, stored, zone))
            check_pumping_to_spill(names, needless, spill, room, edges, log)
        cost = case.step_hours * column(storages, "turbine_cost") * turbine
        yield Position(storages, sale, turbine - pump, cost, up, down)


def day_starts(case: Case) -> np.ndarray:
    return np.arange(0, len(case.time), round(24 / case.step_hours))


def most_spill(case: Case, storages: pd.DataFrame) -> np.ndarray:
    """The inflow, and the least constant MW beyond it that put the final level within reach."""
    most, h = hourly(case.inflow, list(storages.index), 0.0), case.step_hours
    for at in np.flatnonzero(storages["initial_level"] > storages["final_level"]):
        own = storages.iloc[at]
        available = hourly(case.availability, [storages.index[at]], 1.0).ravel()
        drawn = available * own["turbine_max"] / own["turbine_efficiency"]
        if np.isfinite(own["max_cycles"]):
            for day in np.split(drawn, day_starts(case)[1:]):
                allowed = own["max_cycles"] * own["energy_max"] / 24 * len(day)
                after = np.cumsum(day[::-1])[::-1] - day  # drawing late leaves the least
                day[:] = np.clip(allowed - after, 0.0, day)
        left = (1 - own["standing_loss"]) ** (h * np.arange(len(drawn), -1, -1))
        lowest = left[0] * own["initial_level"] - h * left[1:] @ drawn
        if lowest > own["final_level"]:
            most[at] += (lowest - own["final_level"] + 1e-6) / (h * left[1:].sum())
    return most


def _check_power(
    names: list[str], limits: list[np.ndarray], stored: Stored, market: str, log: Log
) -> list[np.ndarray]:
    powers = []
    for name, limit in zip(("turbine", "pump"), limits, strict=True):
        powers.append(stored.values(f"{name}_{market}", names))
        log.within(name, names, powers[-1], 0.0, limit, f"{name}_{market}")
    return powers


def _check_turns(
    storages: pd.DataFrame, turbine: np.ndarray, pump: np.ndarray, available: np.ndarray, log: Log
) -> None:
    """The excess is in MW of the smaller machine."""
    sizes = column(storages, "turbine_max"), column(storages, "pump_max")
    used = turbine / np.maximum(sizes[0], 1e-9) + pump / np.maximum(sizes[1], 1e-9)
    excess = (used - available) * np.minimum(*sizes)
    detail = "turbine and pump take turns, and together need {} MW more than the step allows"
    log.at_most("turbine_and_pump", list(storages.index), excess, detail)


def _check_cycles(case: Case, storages: pd.DataFrame, drawn: np.ndarray, log: Log) -> None:
    cycles = column(storages, "max_cycles")
    if np.isfinite(cycles).any():
        starts, excess = day_starts(case), np.zeros_like(drawn)
        above_mean = drawn - cycles * column(storages, "energy_max") / 24
        excess[..., starts] = case.step_hours * np.add.reduceat(above_mean, starts, axis=2)
        detail = "draws {} MWh too much in the day that begins here"
        log.at_most("max_cycles", list(storages.index), excess, detail)


def _check_levels(
    case: Case,
    storages: pd.DataFrame,
    level: np.ndarray,
    gain: np.ndarray,
    edges: np.ndarray,
    log: Log,
) -> None:
    names, h = list(storages.index), case.step_hours
    limits = column(storages, "min_level"), column(storages, "energy_max")
    log.within("level", names, level, *limits, "the level", "MWh")
    initial = np.broadcast_to(column(storages, "initial_level"), level[..., :1].shape)
    before = np.concatenate([initial, level[..., :-1]], axis=2)
    error = np.abs(level - (1 - column(storages, "standing_loss")) ** h * before - h * gain)
    log.at_most("storage_balance", names, error, "the level is {} MWh off what flowed in and out")
    missed = np.zeros_like(level)
    missed[..., -1:] = np.abs(level[..., -1:] - column(storages, "final_level"))
    log.at_most("final_level", names, missed, "the level misses final_level by {} MWh")
    spread = np.zeros_like(level[:, :1])
    spread[..., edges[1:] - 1] = np.ptp(level[..., edges[1:] - 1], axis=1, keepdims=True)
    log.at_most("edge_level", names, spread, "the scenarios end the slice {} MWh apart")


def _unwanted(solved: Solved, stored: Stored, zone: str) -> np.ndarray:
    """The MW that could go unused at no cost."""
    intraday = zone in solved.case.intraday_zones
    market = "intraday" if intraday else "day_ahead"
    if not solved.market:
        return np.where(stored.values(f"prices_{market}", [zone]) >= 0, np.inf, 0.0)
    free = sum(size for cost, size in curtailment_steps(solved.case, zone, intraday) if cost <= 0)
    return free - stored.values(f"curtailed_{market}", [zone])
