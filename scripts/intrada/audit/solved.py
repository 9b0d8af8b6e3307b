"""How a result was made: its settings, its format's rules, and the case as that run saw it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.result.read import Result

RESERVES = ("reserve_up", "reserve_down")
# Stated here again on purpose: a slip in the solvers' defaults must not pass the audit.
PENALTIES = {"unserved_cost": 3000.0, "surplus_cost": 500.0, "missing_reserve_cost": 1000.0}
# What format 1 did not know, and so passed over in a case.
LATER_COLUMNS = {
    "units": ["stop_cost"],
    "storages": ["turbine_cost", "min_level", "standing_loss", "max_cycles"],
}
LATER_TABLES = ("cost_steps", "feed_in_errors", "curtailment_share", *RESERVES)


class Solved(NamedTuple):
    case: Case  # its reserve tables have a column for just the zones that have a price
    market: bool  # False for price-takers
    first_format: bool  # its storages may spill freely, and it has no ties and no certificate
    alpha: float
    beta: float
    unserved_cost: float
    surplus_cost: float
    missing_reserve_cost: float


def how_solved(case: Case, result: Result) -> Solved:
    summary, settings = result.summary, result.summary["settings"]
    market, first_format = summary.get("kind") != "schedule", summary["format_version"] == 1
    risk = float(settings["alpha"]), float(settings["beta"])
    if first_format:
        case = replace(
            case,
            availability=case.availability.drop(columns=case.storages.index, errors="ignore"),
            **{name: getattr(case, name).drop(columns=c) for name, c in LATER_COLUMNS.items()},
            **{name: pd.DataFrame() for name in LATER_TABLES},  # type: ignore[arg-type]
        )
    # A deterministic run has no scenarios, and a price-taker has those of its prices.
    certain = summary["scenarios"] == 1 and not summary["intraday_zones"]
    if settings.get("deterministic", certain) or (certain and not market):
        case = case.deterministic()
    elif not market:
        scenarios = case.scenarios
        if len(scenarios) == 1:
            names = pd.Index(list(summary["probabilities"]), name="scenario")
            scenarios = pd.Series(np.ones(len(names)) / len(names), names)
        rows = pd.MultiIndex.from_product([case.time, scenarios.index])
        errors = pd.DataFrame(0.0, rows, summary["intraday_zones"])
        case = replace(case.deterministic(), scenarios=scenarios, forecast_errors=errors)
    for name in RESERVES:
        needs = getattr(case, name)
        needs = needs.loc[:, (needs > 0).any()]
        if not market:
            needs = pd.DataFrame(0.0, case.time, summary.get(f"{name}_zones", []))
        case = replace(case, **{name: needs})
    penalties = (float(settings.get(name, default)) for name, default in PENALTIES.items())
    return Solved(case, market, first_format, *risk, *penalties)
