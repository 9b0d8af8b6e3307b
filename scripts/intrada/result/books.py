"""The sums over slices: accounts, costs, bounds and notes."""

from typing import Any

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.errors import SolverError
from intrada.result.outcome import Outcome
from intrada.result.plants import (
    Account,
    plant_table,
    storage_account,
    technology_table,
    unit_account,
)
from intrada.result.starts import StartLedger
from intrada.result.zones import zone_account, zone_table
from intrada.system import System

HISTORY_KEYS = ["slice", "iteration", "phase"]
PHASES = ("price", "repair", "dispatch")


class Books:
    """Without a `market`, these are the books of price-takers: no zones, cost or bound."""

    def __init__(self, case: Case, market: bool) -> None:
        self.case, self.market = case, market
        self.consumers = np.where(case.units["flexible_load"], case.units["p_max"], 0.0)
        self.hours = 0
        self._starts = StartLedger(case.units["initial_hours"].to_numpy(), len(case.scenarios))
        self._accounts: dict[str, Account] = {"units": {}, "storages": {}, "zones": {}}
        self._slices: list[dict[str, Any]] = []
        self._history: list[pd.DataFrame] = []

    def add(self, system: System, outcome: Outcome) -> None:
        starts, extra = self._starts.add(
            system.fleet, outcome.commitment, outcome.commitment_intraday
        )
        units = unit_account(system, outcome, starts, self.consumers)
        storages = storage_account(system, outcome)
        row = {
            "slice": len(self._slices),
            "time": self.case.time[self.hours],
            "hours": system.hours,
        }
        if self.market:
            units["lost_opportunity_cost"] = outcome.unit_regret
            storages["lost_opportunity_cost"] = outcome.storage_regret
            zones = zone_account(system, outcome, self.consumers)
            self._book("zones", zones)
            row |= _costs(outcome, float(extra.sum(axis=0) @ system.zones.probability))
            row["unserved_energy"] = zones["unserved"].sum()
            self._history.append(_history(outcome, len(self._slices)))
        else:
            for account in (units, storages):
                account["lost_opportunity_cost"] = np.full_like(account["objective"], np.nan)
        self._book("units", units)
        self._book("storages", storages)
        row["objective"] = units["objective"].sum() + storages["objective"].sum()
        self._slices.append(row | {k: v for k, v in outcome.notes.items() if k not in row})
        self.hours += system.hours

    def tables(self) -> dict[str, pd.DataFrame]:
        units, storages, zones = self._accounts.values()
        plants = plant_table(self.case, units, storages)
        slices = pd.DataFrame(self._slices).set_index("slice")
        timed = slices.columns.str.startswith("seconds")
        tables = {
            "units": plants,
            "technologies": technology_table(plants),
            "slices": slices.loc[:, ~timed],
            "timings": slices.loc[:, timed],  # apart, since they differ between identical runs
        }
        if self.market:
            tables["zones"] = zone_table(self.case, zones, plants, units["cost"])
            tables["history"] = pd.concat(self._history, ignore_index=True)
        return tables

    def totals(self) -> dict[str, Any]:
        sums = ["objective"]
        if self.market:
            sums += ["expected_cost", "lower_bound", "lost_opportunity_cost", "unserved_energy"]
        totals: dict[str, Any] = {
            name: float(sum(row[name] for row in self._slices)) for name in sums
        }
        if self.market:
            totals["gap"] = _gap(totals["expected_cost"], totals["lower_bound"])
        missed = [
            row["slice"] for row in self._slices if 0 in (row.get("converged"), row.get("gap_met"))
        ]
        return totals | {"slices": len(self._slices), "slices_missing_tolerance": missed}

    def _book(self, name: str, account: Account) -> None:
        sums = self._accounts[name]
        sums |= {key: sums.get(key, 0.0) + values for key, values in account.items()}


def _gap(cost: float, bound: float) -> float:
    return (cost - bound) / max(abs(cost), 1.0)


def _costs(outcome: Outcome, correction: float) -> dict[str, float]:
    """Starts that turn out cheaper than the slice assumed lower its bound as well as its cost."""
    cost = outcome.expected_cost + correction
    bound = outcome.lower_bound + min(correction, 0.0)
    regret = float(outcome.unit_regret.sum() + outcome.storage_regret.sum())
    if not np.isfinite([cost, bound, regret]).all():
        raise SolverError("The cost, the bound or the lost opportunity cost is not a number.")
    return {
        "expected_cost": cost,
        "lower_bound": bound,
        "gap": _gap(cost, bound),
        "start_cost_correction": correction,
        "lost_opportunity_cost": regret,
    }


def _history(outcome: Outcome, number: int) -> pd.DataFrame:
    history = pd.DataFrame(outcome.history).assign(slice=number)
    history["iteration"] = np.asarray(history.get("iteration", history.index), dtype=np.int64)
    phase = history.get("phase", pd.Series(0, history.index))
    history["phase"] = phase.map(lambda code: code if code in PHASES else PHASES[int(code)])
    return history[[*HISTORY_KEYS, *history.columns.drop(HISTORY_KEYS)]]
