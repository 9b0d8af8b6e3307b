"""Refusing a unit that has no schedule, and a storage that cannot reach its final level."""

import logging

import numpy as np
import pandas as pd

from intrada.case.arrays import storage_arrays
from intrada.case.levels import highest_levels
from intrada.case.model import step_hours
from intrada.case.schema import STORAGES
from intrada.system import Floats
from intrada.tables.problems import quoted
from intrada.tables.table import Table
from intrada.tables.times import stamp

log = logging.getLogger(__name__)

NAMED = 5  # units in a warning; the rest are counted
RULES = ["p_min", "min_up", "min_down", "ramp_up", "ramp_down", "startup_limit", "shutdown_limit"]
# In order, what is lifted to find the rule that makes a unit impossible.
LIFTED = {"min_up": 0.0, "min_down": 0.0, **dict.fromkeys(RULES[3:], np.inf)}


def check_units(
    table: Table, units: pd.DataFrame, availability: pd.DataFrame, must_run: pd.DataFrame
) -> None:
    """A unit that need never run is possible, unless its initial state keeps it on."""
    pending = (units["initial_hours"] > 0) & (units["initial_hours"] < units["min_up"])
    suspect = pending | (units["initial_output"] > units["shutdown_limit"])
    suspect |= units.index.isin(must_run.columns)
    sound = (units[["p_max", *RULES]] >= 0).all(axis=1) & (units["p_min"] <= units["p_max"])
    rows = units[["p_max", "initial_hours", "initial_output", *RULES]].to_dict("records")
    step = step_hours(pd.DatetimeIndex(must_run.index))
    problems = []
    for at in np.flatnonzero(suspect & sound).tolist():
        name, unit = units.index[at], rows[at] | {"step": step}
        needed, high = (
            _series(must_run, name, 0.0),
            _series(availability, name, 1.0) * unit["p_max"],
        )
        if (hour := _first_impossible(unit, needed, high)) >= 0:
            cause = _cause(unit, needed, high, hour)
            problems.append(
                f"{table.label}, row {table.cells.index[at]}: the unit {quoted(name)} has no "
                f"possible schedule at {stamp(must_run.index[hour])}: {cause}"
            )
    table.problems.add_each(table.label, len(problems), problems)


def warn_of_units(label: str, units: pd.DataFrame, must_run: pd.DataFrame) -> None:
    """A limit below `p_min` is allowed, but is more often a slip than meant."""
    always_on = must_run.columns[(must_run.to_numpy() > 0).all(axis=0)]
    for column, verb in (("startup_limit", "start"), ("shutdown_limit", "stop")):
        if not (below := units[column] < units["p_min"] - 1e-9).any():
            continue
        stuck = units[below & ~units.index.isin(always_on)]
        for name, unit in stuck.head(NAMED).iterrows():
            log.warning(
                "%s: the unit %s can never %s, since its %s of %g MW is below its p_min of %g MW.",
                *(label, quoted(name), verb, column, unit[column], unit["p_min"]),
            )
        if len(stuck) > NAMED:
            log.warning("%s: %d more units can never %s.", label, len(stuck) - NAMED, verb)


def check_storages(
    table: Table, storages: pd.DataFrame, inflow: pd.DataFrame, availability: pd.DataFrame
) -> None:
    """Refuse a level that is too high to reach, and warn of one that takes extra spill."""
    if storages.empty:
        return
    numbers = storages[[column.name for column in STORAGES.columns if column.is_number]]
    sound = (numbers.drop(columns=["alpha", "beta"]) >= 0).all(
        axis=1
    ) & ~storages.index.duplicated()
    sound &= (storages["standing_loss"] < 1) & (storages["turbine_efficiency"] > 0)
    sound &= storages[["final_level", "min_level"]].max(axis=1) <= storages["energy_max"]
    step = step_hours(pd.DatetimeIndex(inflow.index))
    arrays = storage_arrays(storages[sound], inflow, availability)
    for row, at in enumerate(np.flatnonzero(sound).tolist()):
        storage, most = storages.iloc[at], highest_levels(arrays, row) * step
        if (short := most < storage["min_level"] - 1e-6).any():
            when = int(np.argmax(short))
            column, level = "min_level", most[when]
        else:
            column, when, level = "final_level", -1, most[-1]
        if storage[column] > level + 1e-6:
            table.problems.add(
                f"{table.place(at, column)}: {storage[column]:.10g} MWh is out of reach. Inflow "
                f"and pumping raise the level to at most {level:.10g} MWh by the end of "
                f"{stamp(inflow.index[when])}."
            )
        elif arrays.extra_spill[row] > 0:
            log.warning(
                "%s: the turbine cannot bring the level down to %.10g MWh, so the storage may "
                "spill up to %.4g MW more than its inflow.",
                *(table.place(at, "final_level"), storage["final_level"], arrays.extra_spill[row]),
            )


def _series(table: pd.DataFrame, name: str, default: float) -> Floats:
    return np.array(table[name]) if name in table.columns else np.full(len(table), default)


def _first_impossible(unit: dict[str, float], must_run: Floats, high: Floats) -> int:
    from intrada.case.reach import first_impossible_hour  # many cases never need the compiler

    step = unit["step"]
    scaled = unit | {name: max(unit[name] / step, 1) for name in ("min_up", "min_down")}
    scaled |= {name: unit[name] * step for name in ("ramp_up", "ramp_down")}
    rules = tuple(float(scaled[name]) for name in RULES)
    initial = round(unit["initial_hours"] / step), float(unit["initial_output"])
    return first_impossible_hour(must_run, high, rules, *initial)


def _cause(unit: dict[str, float], must_run: Floats, high: Floats, hour: int) -> str:
    low = max(unit["p_min"], must_run[hour])
    if must_run[hour] > 0 and high[hour] < low:
        return (
            f"must_run keeps it on with at least {low:.10g} MW, but p_max and availability leave "
            f"{high[hour]:.10g} MW. Lower must_run or raise availability."
        )
    # Lift every rule that is not needed for the clash; those that remain cause it.
    kept = dict(unit)
    for name, free in LIFTED.items():
        if 0 <= _first_impossible(kept | {name: free}, must_run, high) <= hour:
            kept[name] = free
    rules = [f"{name} {kept[name]:g}" for name, free in LIFTED.items() if kept[name] != free]
    demands = ["must_run"] if must_run[: hour + 1].any() else []
    demands += ["availability"] if (high[: hour + 1] < unit["p_max"]).any() else []
    unbound = kept | {"initial_hours": 0, "initial_output": np.nan}
    if not 0 <= _first_impossible(unbound, must_run, high) <= hour:
        demands.append("initial state")
    return (
        f"its {' and '.join(demands)} cannot be met with {' and '.join(rules)}. Relax one of them."
    )
