"""The tables with a row per unit, storage, line, scenario or curtailment step."""

import difflib
import logging
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from intrada.case.model import STORAGE_DEFAULTS, UNIT_DEFAULTS
from intrada.tables.names import fold
from intrada.tables.table import Table

log = logging.getLogger(__name__)

STORAGE_SIZES = ("turbine_max", "pump_max", "energy_max")
EFFICIENCIES = ("turbine_efficiency", "pump_efficiency")
LEVELS = ("initial_level", "final_level")
REQUIRED = {
    "units": ("name", "zone", "p_max", "marginal_cost"),
    "storages": ("name", "zone", *STORAGE_SIZES, *EFFICIENCIES, *LEVELS),
    "lines": ("from_zone", "to_zone", "capacity"),
    "scenarios": ("scenario", "probability"),
    "curtailment": ("zone", "share", "cost"),
}
UNIT_LIMITS = ("ramp_up", "ramp_down", "startup_limit", "shutdown_limit")
START_COSTS = ("start_cost_hot", "start_cost_warm", "start_cost_cold")
MAY_BE_INFINITE = (*UNIT_LIMITS, "warm_after", "cold_after", "capacity")
EMISSIONS = ("emission_factor", "no_load_emissions")
MAY_BE_NEGATIVE = ("marginal_cost", "no_load_cost", "initial_hours", "cost", *EMISSIONS)
LARGEST = 1e12  # beyond this a number is a placeholder or a slip, and solvers lose their precision
PROBABILITY_TOLERANCE = 1e-5


def read_units(table: Table) -> pd.DataFrame:
    table.expect(REQUIRED["units"], UNIT_DEFAULTS)
    defaults = {"name": "", "zone": "", "p_max": np.nan, "marginal_cost": 0.0, **UNIT_DEFAULTS}
    units = _columns(table, defaults, needed=["name", "zone", "p_max"])
    _check_owners(table, units)
    above = "is above p_max. Lower it, or raise p_max."
    table.refuse((units["p_min"] > units["p_max"]) & (units["p_max"] >= 0), "p_min", above)
    for before, cost in pairwise(START_COSTS):
        units[cost] = units[cost].fillna(units[before])
        why = f"is below {before}, but start costs never fall with downtime."
        table.refuse(units[cost] < units[before], cost, why)
    hours, output = units["initial_hours"], units["initial_output"]
    table.refuse(hours % 1 > 0, "initial_hours", "is not a whole number of hours.")
    table.refuse(output > units["p_max"] + 1e-6, "initial_output", above)
    why = "contradicts initial_hours, by which the unit is off. Leave it blank."
    table.refuse((hours < 0) & (output > 0), "initial_output", why)
    if ((hours == 0) & (output > 0)).any():
        log.warning("%s: initial_output has no effect where initial_hours is blank.", table.label)
    units["initial_output"] = output.where(hours > 0)
    for name in ("min_up", "min_down"):
        units[name] = np.ceil(units[name].clip(lower=1))
    whole = dict.fromkeys(("min_up", "min_down", "initial_hours"), "int64")
    return _with_extras(table, units.astype(whole)).set_index("name")


def read_storages(table: Table) -> pd.DataFrame:
    needed = ["name", "zone", *STORAGE_SIZES, *LEVELS]
    table.expect(REQUIRED["storages"], STORAGE_DEFAULTS)
    defaults: dict[str, float | str] = {"name": "", "zone": ""}
    defaults |= {name: 1.0 if name in EFFICIENCIES else np.nan for name in REQUIRED["storages"][2:]}
    storages = _columns(table, defaults | STORAGE_DEFAULTS, needed)
    _check_owners(table, storages)
    for name, power in zip(EFFICIENCIES, STORAGE_SIZES, strict=False):
        storages[name] = storages[name].mask((storages[name] == 0) & (storages[power] == 0), 1.0)
        bad = (storages[name] == 0) | (storages[name] > 1)
        table.refuse(bad, name, "must be a share above 0 and at most 1.")
    for name in LEVELS:
        bad = (storages[name] > storages["energy_max"]) & (storages["energy_max"] >= 0)
        table.refuse(bad, name, "is above energy_max. Levels are in MWh, from 0 to energy_max.")
    return _with_extras(table, storages).set_index("name")


def read_lines(table: Table) -> pd.DataFrame:
    table.expect(REQUIRED["lines"])
    defaults = {"from_zone": "", "to_zone": "", "capacity": np.inf}
    lines = _columns(table, defaults, needed=["from_zone", "to_zone"])
    names = lines["from_zone"] + ">" + lines["to_zone"]
    loop = (lines["from_zone"] == lines["to_zone"]) & (lines["to_zone"] != "")
    table.refuse(loop, "to_zone", "is also the from_zone. A line joins two zones.")
    why = "makes a duplicate of an earlier line. Add up their capacities in one row."
    table.refuse(names.duplicated(), "to_zone", why)
    return lines.set_axis(pd.Index(names))


def read_scenarios(table: Table) -> pd.Series:
    table.expect(REQUIRED["scenarios"])
    rows = _columns(table, {"scenario": "", "probability": np.nan}, REQUIRED["scenarios"])
    _check_unique(table, rows, "scenario")
    probability = rows.set_index("scenario")["probability"]
    table.refuse(probability == 0, "probability", "must be above 0. Leave the scenario out.")
    total = probability.sum(skipna=False)
    if len(rows) and abs(total - 1) > PROBABILITY_TOLERANCE:
        table.problems.add(
            f"{table.label}, column 'probability': the probabilities sum to {total:.8g}, not to 1."
        )
    return probability / total if abs(total - 1) > 1e-12 else probability


def read_curtailment(table: Table) -> pd.DataFrame:
    table.expect(REQUIRED["curtailment"])
    steps = _columns(table, {"zone": "", "share": np.nan, "cost": 0.0}, needed=["zone", "share"])
    beyond = steps.groupby("zone")["share"].cumsum() > 1 + 1e-6
    table.refuse(beyond, "share", "takes the sum of the zone's shares above 1.")
    return steps.reset_index(drop=True)


def _columns(table: Table, defaults: Mapping[str, object], needed: Iterable[str]) -> pd.DataFrame:
    """The columns of `defaults`, each of its default's type, with blanks filled."""
    numeric = [
        name
        for name, default in defaults.items()
        if not isinstance(default, str | bool) and name in table.columns
    ]
    numbers = dict(zip(numeric, table.numbers(numeric, needed).T, strict=True))
    columns: dict[str, object] = {}
    for name, default in defaults.items():
        if isinstance(default, bool):
            columns[name] = table.flags(name)
        elif isinstance(default, str):
            columns[name] = text = table.text(name).replace("", default)
            if name in needed:
                table.refuse(text == "", name, "needs a name.")
        else:
            values = _in_range(table, name, numbers.get(name, np.full(len(table), np.nan)))
            columns[name] = np.where(np.isnan(values), np.array(default, dtype=float), values)
    return pd.DataFrame(columns, index=table.cells.index)


def _in_range(table: Table, name: str, values: np.ndarray) -> np.ndarray:
    huge = np.abs(values) > LARGEST
    if name not in MAY_BE_NEGATIVE:
        table.refuse(values < 0, name, "is negative. It must be 0 or more.")
    if name in MAY_BE_INFINITE:
        return np.where(huge, np.inf, values)
    table.refuse(huge, name, f"is too large. It must be finite, and below {LARGEST:g}.")
    return np.where(huge, np.nan, values)


def _check_unique(table: Table, rows: pd.DataFrame, key: str) -> None:
    repeated = rows[key].duplicated() & (rows[key] != "")
    table.refuse(repeated, key, "is a duplicate of an earlier row's. Names must be unique.")


def _check_owners(table: Table, rows: pd.DataFrame) -> None:
    _check_unique(table, rows, "name")
    why = "is the name of a column of the time tables. Choose another."
    table.refuse(rows["name"].isin(["time", "scenario"]), "name", why)
    table.refuse(rows["alpha"] >= 1, "alpha", "must be below 1.")


def _with_extras(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the user's own columns, but point out one that looks like a slip."""
    absent = {fold(name): name for name in rows.columns if name not in table.columns}
    extras = {name: table.inferred(name) for name in table.columns if name not in rows.columns}
    for name in extras:
        for close in difflib.get_close_matches(fold(name), absent, n=1, cutoff=0.75):
            log.warning(
                "%s: the column %r has no effect. Did you mean %r?",
                table.label,
                name,
                absent[close],
            )
    return pd.concat([rows, pd.DataFrame(extras, index=rows.index)], axis=1)
