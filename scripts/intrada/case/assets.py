"""The tables with a row per thing: the rules that tie their columns together."""

import logging
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from intrada.case import schema
from intrada.case.model import STARTS, curtailment_names, with_later_starts
from intrada.tables.rows import read_rows
from intrada.tables.table import Table

log = logging.getLogger(__name__)

PROBABILITY_TOLERANCE = 1e-5
SHARE_TOLERANCE = 1e-6


def read_units(table: Table) -> pd.DataFrame:
    units = with_later_starts(read_rows(table, schema.UNITS))
    _check_owners(table, units)
    above = "is above p_max. Lower it, or raise p_max."
    table.refuse((units["p_min"] > units["p_max"]) & (units["p_max"] >= 0), "p_min", above)
    for before, cost in pairwise(f"start_cost_{start}" for start in STARTS):
        why = f"is below {before}, but start costs never fall with downtime."
        table.refuse(units[cost] < units[before], cost, why)
    hours, output = units["initial_hours"], units["initial_output"]
    table.refuse(output > units["p_max"] + 1e-6, "initial_output", above)
    why = "contradicts initial_hours, by which the unit is off. Leave it blank."
    table.refuse((hours < 0) & (output > 0), "initial_output", why)
    if ((hours == 0) & (output > 0)).any():
        log.warning("%s: initial_output has no effect where initial_hours is blank.", table.label)
    units["initial_output"] = output.where(hours > 0)
    return units.set_index("name")


def whole_steps(hours: Any, step_hours: float) -> Any:
    """Durations as counts of steps, rounded away from 0."""
    return np.sign(hours) * np.ceil(np.abs(hours) / step_hours - 1e-9) + 0.0


def with_whole_steps(units: pd.DataFrame, step_hours: float) -> pd.DataFrame:
    """The minimum times and the initial state in hours, as the solvers will round them."""
    hours = {}
    for name, least in (("min_up", 1), ("min_down", 1), ("initial_hours", -np.inf)):
        steps = np.maximum(whole_steps(units[name].to_numpy(), step_hours), least)
        hours[name] = steps.astype(np.int64) if step_hours == 1 else steps * step_hours
    return units.assign(**hours)


def read_storages(table: Table) -> pd.DataFrame:
    storages = read_rows(table, schema.STORAGES)
    _check_owners(table, storages)
    for machine in ("turbine", "pump"):
        name, absent = f"{machine}_efficiency", storages[f"{machine}_max"] == 0
        storages[name] = storages[name].mask((storages[name] == 0) & absent, 1.0)
        table.refuse(storages[name] == 0, name, schema.EFFICIENCY)
    top, bottom = storages["energy_max"], storages["min_level"]
    for name in ("initial_level", "final_level", "min_level"):
        bad = (storages[name] > top) & (top >= 0)
        table.refuse(bad, name, "is above energy_max. Levels are in MWh, from 0 to energy_max.")
        bad = (storages[name] < bottom) & (storages[name] >= 0) & (bottom <= top)
        table.refuse(bad, name, "is below min_level. Raise it, or lower min_level.")
    why = "must be below 1. It is the share of the level that is lost in an hour."
    table.refuse(storages["standing_loss"] >= 1, "standing_loss", why)
    return storages.set_index("name")


def read_lines(table: Table) -> pd.DataFrame:
    lines = read_rows(table, schema.LINES)
    names = lines["from_zone"] + ">" + lines["to_zone"]
    loop = (lines["from_zone"] == lines["to_zone"]) & (lines["to_zone"] != "")
    table.refuse(loop, "to_zone", "is also the from_zone. A line joins two zones.")
    why = "makes a duplicate of an earlier line. Add up their capacities in one row."
    table.refuse(names.duplicated(), "to_zone", why)
    return lines.set_axis(pd.Index(names))


def read_scenarios(table: Table) -> pd.Series:
    probability = read_rows(table, schema.SCENARIOS).set_index("scenario")["probability"]
    table.refuse(probability == 0, "probability", "must be above 0. Leave the scenario out.")
    total = probability.sum(skipna=False)
    if len(probability) and abs(total - 1) > PROBABILITY_TOLERANCE:
        table.problems.add(
            f"{table.label}, column 'probability': the probabilities sum to {total:.8g}, not to 1."
        )
    return probability / total if abs(total - 1) > 1e-12 else probability


def read_curtailment(table: Table) -> pd.DataFrame:
    steps = read_rows(table, schema.CURTAILMENT)
    beyond = steps.groupby("zone")["share"].cumsum() > 1 + SHARE_TOLERANCE
    table.refuse(beyond, "share", "takes the sum of the zone's shares above 1.")
    names = curtailment_names(steps)
    why = "is a duplicate of an earlier step's in this zone. Rename one."
    table.refuse(names.duplicated() & (names != ""), "name", why)
    return steps.reset_index(drop=True)


def read_cost_steps(table: Table) -> pd.DataFrame:
    return read_rows(table, schema.COST_STEPS).reset_index(drop=True)


READERS: dict[str, Callable[[Table], Any]] = {
    "units": read_units,
    "storages": read_storages,
    "lines": read_lines,
    "scenarios": read_scenarios,
    "curtailment": read_curtailment,
    "cost_steps": read_cost_steps,
}


def _check_owners(table: Table, rows: pd.DataFrame) -> None:
    why = "is the name of a column of the time tables. Choose another."
    table.refuse(rows["name"].isin(["time", "scenario"]), "name", why)
    table.refuse(rows["alpha"] >= 1, "alpha", "must be below 1.")
