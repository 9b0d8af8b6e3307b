"""The audit of one result."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from intrada.audit.findings import Finding, Log
from intrada.audit.markets import Balances
from intrada.audit.money import EUROS, SHARE, Owners, check_amount
from intrada.audit.storages import check_storages
from intrada.audit.stored import Stored, expected_columns
from intrada.audit.units import check_units
from intrada.case.model import Case
from intrada.errors import InputError
from intrada.result.read import Result

SUMMARY = "summary.json"


def audit(case: Case, result: Result) -> list[Finding]:
    """Every way in which the result breaks the model or misstates itself; empty if it passes."""
    return examine(case, result).findings


def examine(case: Case, result: Result) -> Log:
    summary = result.summary
    market = summary.get("kind") != "schedule"
    try:
        settings = summary["settings"]
        alpha, beta = float(settings["alpha"]), float(settings["beta"])
        case = _as_solved(case, summary, market)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        log = Log(case.time, [])
        log.require("summary", False, SUMMARY, f"does not say how it was solved ({error!r})")
        return log
    log = Log(case.time, list(case.scenarios.index))
    _check_counts(case, summary, log)
    edges, plants = _slice_edges(case, result, log), _plants(case, result, log)
    with closing(Stored(case, result, log)) as stored, np.errstate(invalid="ignore"):
        complete = [stored.is_complete(*table) for table in expected_columns(case, market).items()]
        if edges is None or plants is None or not all(complete):
            return log
        balances, owners = Balances(case, stored, log), Owners(case, stored, edges, alpha, beta)
        for position in chain(
            check_units(case, stored, log), check_storages(case, stored, edges, log)
        ):
            balances.add(position)
            owners.add(position)
        if market:
            balances.check()
            log.recomputed["expected_cost"] = owners.cost + balances.cost
            log.recomputed["unserved_energy"] = balances.unserved
            _check_totals(summary, plants, log)
    for name, stated in plants["objective"].items():
        check_amount(log, "objective", str(name), stated, owners.objectives[str(name)])
    return log


def _as_solved(case: Case, summary: Mapping[str, Any], market: bool) -> Case:
    """A deterministic run has no scenarios, and a price-taker has those of its prices."""
    certain = summary["scenarios"] == 1 and not summary["intraday_zones"]
    if summary["settings"].get("deterministic", certain) or (certain and not market):
        return case.deterministic()
    if market:
        return case
    scenarios = case.scenarios
    if len(scenarios) == 1:
        names = pd.Index(list(summary["probabilities"]), name="scenario")
        scenarios = pd.Series(np.ones(len(names)) / len(names), names)
    rows = pd.MultiIndex.from_product([case.time, scenarios.index])
    errors = pd.DataFrame(0.0, rows, summary["intraday_zones"])
    return replace(case, scenarios=scenarios, forecast_errors=errors)


def _check_counts(case: Case, summary: Mapping[str, Any], log: Log) -> None:
    for key, count in (
        ("thermal_units", len(case.units) - case.units["flexible_load"].sum()),
        ("zones", len(case.zones)),
        ("scenarios", len(case.scenarios)),
        ("hours", len(case.time)),
    ):
        detail = f"{key} is {summary.get(key)}, but the case has {count}"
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
    hours = slices["hours"].to_numpy()
    covers = hours.sum() == len(case.time) and (hours > 0).all()
    if not log.require("files", covers, "slices", "the slices do not cover the hours of the case"):
        return None
    return np.cumsum(hours) - hours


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
