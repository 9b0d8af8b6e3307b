"""Refusing a unit that has no schedule, and a storage that cannot reach its final level."""

import numpy as np
import pandas as pd

from intrada.system import Floats
from intrada.tables.problems import quoted
from intrada.tables.table import Table
from intrada.tables.times import stamp

RULES = ["p_min", "min_up", "min_down", "ramp_up", "ramp_down", "startup_limit", "shutdown_limit"]
# In order, what is lifted to find the rule that makes a unit impossible.
LIFTED = {"min_up": 1.0, "min_down": 1.0, **dict.fromkeys(RULES[3:], np.inf)}


def check_units(
    table: Table, units: pd.DataFrame, availability: pd.DataFrame, must_run: pd.DataFrame
) -> None:
    """A unit that need never run is possible, unless its initial state keeps it on."""
    pending = (units["initial_hours"] > 0) & (units["initial_hours"] < units["min_up"])
    suspect = pending | (units["initial_output"] > units["shutdown_limit"])
    suspect |= units.index.isin(must_run.columns)
    sound = (units[["p_max", *RULES]] >= 0).all(axis=1) & (units["p_min"] <= units["p_max"])
    rows = units[["p_max", "initial_hours", "initial_output", *RULES]].to_dict("records")
    problems = []
    for at in np.flatnonzero(suspect & sound).tolist():
        name, unit = units.index[at], rows[at]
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


def check_storages(table: Table, storages: pd.DataFrame, inflow: pd.DataFrame) -> None:
    """Spill can always lower the level, so only a rise can be out of reach."""
    pumped = len(inflow) * storages["pump_max"] * storages["pump_efficiency"]
    most = storages["initial_level"] + pumped + inflow.sum().reindex(storages.index, fill_value=0.0)
    short = (storages["final_level"] > most + 1e-6) & (storages["pump_max"] >= 0)
    for at in np.flatnonzero(short).tolist():
        table.problems.add(
            f"{table.place(at, 'final_level')}: {storages['final_level'].iloc[at]:.10g} MWh is out "
            f"of reach. Inflow and pumping raise the level to at most {most.iloc[at]:.10g} MWh by "
            f"the end of {stamp(inflow.index[-1])}."
        )


def _series(table: pd.DataFrame, name: str, default: float) -> Floats:
    return np.array(table[name]) if name in table.columns else np.full(len(table), default)


def _first_impossible(unit: dict[str, float], must_run: Floats, high: Floats) -> int:
    from intrada.case.reach import first_impossible_hour  # many cases never need the compiler

    rules = tuple(float(unit[name]) for name in RULES)
    initial = int(unit["initial_hours"]), float(unit["initial_output"])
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
