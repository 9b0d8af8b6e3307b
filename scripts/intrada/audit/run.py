"""The audit of one result."""

from collections.abc import Mapping
from contextlib import closing
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from intrada.audit.bound import check_bound
from intrada.audit.findings import Findings, Log
from intrada.audit.markets import Balances
from intrada.audit.money import EUROS, SHARE, Owners, check_amount
from intrada.audit.solved import Solved, how_solved
from intrada.audit.storages import check_storages
from intrada.audit.stored import Stored, expected_columns
from intrada.audit.units import check_units
from intrada.case.model import Case
from intrada.errors import InputError
from intrada.result.read import Result

SUMMARY = "summary.json"


def audit(case: Case, result: Result, in_full: bool = False) -> Findings:
    """Every way in which the result breaks the model or misstates itself; empty if it passes.

    Args:
        case: The case that was solved.
        result: The result of a market or of price-takers.
        in_full: Whether to recompute every term of the lower bound, however long that takes.
    """
    return examine(case, result, in_full).findings


def examine(case: Case, result: Result, in_full: bool = False) -> Log:
    summary = result.summary
    try:
        solved = how_solved(case, result)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        log = Log(case.time, [])
        log.require("summary", False, SUMMARY, f"does not say how it was solved ({error!r})")
        return log
    case = solved.case
    log = Log(case.time, list(case.scenarios.index))
    _check_counts(solved, summary, log)
    edges, plants = _slice_edges(case, result, log), _plants(case, result, log)
    with closing(Stored(case, result, log)) as stored, np.errstate(invalid="ignore"):
        complete = [stored.is_complete(*table) for table in expected_columns(solved).items()]
        if edges is None or plants is None or not all(complete):
            log.notes.append("The schedules were not checked, since the files do not fit the case.")
            return log
        balances, owners = Balances(solved, stored, log), Owners(solved, stored, edges)
        for position in chain(
            check_units(case, stored, log), check_storages(solved, stored, edges, log)
        ):
            balances.add(position)
            owners.add(position)
        if solved.market:
            balances.check()
    for name, stated in plants["objective"].items():
        check_amount(log, "objective", str(name), stated, owners.objectives[str(name)])
    if solved.market:
        log.recomputed["expected_cost"] = owners.cost + balances.cost
        log.recomputed["unserved_energy"] = balances.unserved
        if not solved.first_format:
            log.recomputed["expected_cost"] -= owners.forgone
            log.recomputed["forgone_value"] = owners.forgone
            log.recomputed["missing_reserve"] = balances.missing_reserve
            check_bound(solved, result, edges, owners.forgone, in_full, log)
        _check_totals(summary, plants, log)
    if solved.first_format:
        log.notes.append("The result is of format version 1, and was held to that version's rules.")
        if solved.market:
            log.notes.append("Its lower bound was not checked, since it has no certificate.")
    return log


def _check_counts(solved: Solved, summary: Mapping[str, Any], log: Log) -> None:
    case = solved.case
    counts = {
        "thermal_units": len(case.units) - case.units["flexible_load"].sum(),
        "zones": len(case.zones),
        "scenarios": len(case.scenarios),
        "hours": len(case.time) * case.step_hours,
    }
    if solved.first_format:
        detail = "has keys of a later format than its format_version says"
        log.require("summary", not {"steps", "certified"} & {*summary}, SUMMARY, detail)
    else:
        counts |= {"steps": len(case.time), "step_minutes": 60 * case.step_hours}
    for key, count in counts.items():
        detail = f"{key} is {summary.get(key)}, but the case has {count:g}"
        log.require("summary", summary.get(key) == count, SUMMARY, detail)


def _table(result: Result, name: str, columns: list[str], log: Log) -> pd.DataFrame | None:
    try:
        return result.table(name, columns)
    except InputError as error:
        log.require("files", False, name, f"cannot be read: {error}")
        return None


def _slice_edges(case: Case, result: Result, log: Log) -> np.ndarray | None:
    if (slices := _table(result, "slices", ["hours"], log)) is None:
        return None
    steps = slices["hours"].to_numpy() / case.step_hours
    covers = steps.sum() == len(case.time) and ((steps > 0) & (steps % 1 == 0)).all()
    if not log.require("files", covers, "slices", "the slices do not cover the hours of the case"):
        return None
    return (np.cumsum(steps) - steps).astype(np.int64)


def _plants(case: Case, result: Result, log: Log) -> pd.DataFrame | None:
    if (plants := _table(result, "units", ["objective", "lost_opportunity_cost"], log)) is None:
        return None
    names = case.units.index.append(case.storages.index)
    wrong = [*names.symmetric_difference(plants.index), *plants.index[plants.index.duplicated()]]
    detail = f"must have one row for each unit and storage, but differs in {wrong[:5]}"
    return plants if log.require("files", not wrong, "units", detail) else None


def _check_totals(summary: Mapping[str, Any], plants: pd.DataFrame, log: Log) -> None:
    regret = float(plants["lost_opportunity_cost"].sum(skipna=False))
    for key, value in (log.recomputed | {"lost_opportunity_cost": regret}).items():
        check_amount(log, key, SUMMARY, summary.get(key), value)
    cost, bound = log.recomputed["expected_cost"], summary.get("lower_bound")
    holds = isinstance(bound, int | float) and bound <= cost + EUROS + SHARE * abs(cost)
    detail = f"is stated as {bound}, but must not be above this schedule's cost of {cost:.2f}"
    log.require("lower_bound", holds, SUMMARY, detail)
