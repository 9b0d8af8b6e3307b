"""The sums over slices: accounts, costs, bounds and notes, in euros, MWh and hours."""

from typing import Any

import numpy as np
import pandas as pd

from intrada.case.assets import whole_steps
from intrada.case.model import Case
from intrada.errors import SolverError
from intrada.result.outcome import Outcome
from intrada.result.parts import parts
from intrada.result.plants import (
    Account,
    plant_table,
    storage_account,
    technology_table,
    unit_account,
)
from intrada.result.starts import KINDS, StartLedger
from intrada.result.zones import zone_account, zone_table
from intrada.system import Floats, System

HISTORY_KEYS = ["slice", "iteration", "phase"]
PHASES = ("price", "repair", "dispatch")
EUROS, SHARE = 0.05, 1e-8  # a bound may pass the cost by their sum through rounding alone

Row = dict[str, Any]


class Books:
    """Without a `market`, these are the books of price-takers: no zones, cost or bound."""

    def __init__(self, case: Case, market: bool) -> None:
        self.case, self.market = case, market
        self.consumers = np.where(case.units["flexible_load"], case.units["p_max"], 0.0)
        self.steps = 0
        self.slices: list[Row] = []
        initial = whole_steps(case.units["initial_hours"].to_numpy(), case.step_hours)
        self._starts = StartLedger(initial.astype(np.int64), len(case.scenarios))
        self._accounts: dict[str, Account] = {"units": {}, "storages": {}, "zones": {}}
        self._margins: list[Floats] = []  # by slice: (scenario, plant)
        self._history: list[pd.DataFrame] = []

    def add(self, system: System, outcome: Outcome) -> None:
        """Book an outcome, which may span several slices."""
        rows: list[Row] = []
        for part in parts(system, outcome):
            rows.append(self._add_slice(*part, len(self.slices) + len(rows), first=not rows))
        if self.market:
            self._history.append(_history(outcome, rows[0]["slice"], system.step_hours))
            self._book("units", system, {"lost_opportunity_cost": outcome.unit_regret})
            self._book("storages", system, {"lost_opportunity_cost": outcome.storage_regret})
            _share_bound(rows, system, outcome)
        for row in rows:
            share = row["steps"] / system.hours
            notes = {k: v * share if _is_timing(k) else v for k, v in outcome.notes.items()}
            self.slices.append(row | {k: v for k, v in notes.items() if k not in row})

    def tables(self) -> dict[str, pd.DataFrame]:
        units, storages, zones = self._accounts.values()
        plants = plant_table(self.case, units, storages)
        slices = pd.DataFrame(self.slices).set_index("slice")
        timed = np.array([_is_timing(name) for name in slices.columns])
        rows = pd.MultiIndex.from_product(
            [slices["time"], self.case.scenarios.index], names=["time", "scenario"]
        )
        tables = {
            "units.csv": plants,
            "technologies.csv": technology_table(plants),
            "margins.parquet": pd.DataFrame(np.vstack(self._margins), rows, list(plants.index)),
            "slices.csv": slices.loc[:, ~timed],
            "timings.csv": slices.loc[:, timed],  # apart, since identical runs differ in them
        }
        if self.market:
            tables["zones.csv"] = zone_table(self.case, zones, plants)
            tables["history.csv"] = pd.concat(self._history, ignore_index=True)
        return tables

    def total(self, name: str) -> float:
        return float(sum(row[name] for row in self.slices))

    def totals(self, bound: float | None = None) -> dict[str, Any]:
        """`bound` holds for the whole horizon. Without one, the slices' own are added up."""
        sums = ["objective"]
        if self.market:
            sums += ["expected_cost", "lower_bound", "lost_opportunity_cost", "unserved_energy"]
            sums += ["missing_reserve", "forgone_value"]
        totals: dict[str, Any] = {name: self.total(name) for name in sums}
        if self.market:
            cost = totals["expected_cost"]
            totals["lower_bound"] = _capped(totals["lower_bound"] if bound is None else bound, cost)
            totals["gap"] = _gap(cost, totals["lower_bound"])
            totals["certified"] = bound is not None
        missed = [
            row["slice"] for row in self.slices if 0 in (row.get("converged"), row.get("gap_met"))
        ]
        return totals | {"slices": len(self.slices), "slices_missing_tolerance": missed}

    def _add_slice(self, system: System, outcome: Outcome, number: int, first: bool) -> Row:
        """Only the `first` slice of an outcome had to assume the units' initial states."""
        starts, extra = self._starts.add(
            system.fleet, outcome.commitment, outcome.commitment_intraday
        )
        probability, step = system.zones.probability, system.step_hours
        units = unit_account(system, outcome, starts, self.consumers)
        storages = storage_account(system, outcome)
        row: Row = {
            "slice": number,
            "time": self.case.time[self.steps],
            "hours": as_hours(system.hours, step),
            "steps": system.hours,
        }
        if self.market:
            zones = zone_account(system, outcome, self.consumers, units["cost"], storages["cost"])
            self._book("zones", system, zones)
            sums = {
                "expected_cost": zones["expected_cost"],
                "forgone_value": units["forgone_value"],
                "start_cost_correction": first * extra @ probability,
                "unserved_energy": zones["unserved"],
                "missing_reserve": zones["missing_reserve_up"] + zones["missing_reserve_down"],
            }
            row |= {name: step * float(values.sum()) for name, values in sums.items()}
        else:
            for account in (units, storages):
                account["lost_opportunity_cost"] = np.full_like(account["objective"], np.nan)
        self._margins.append(step * np.vstack([units.pop("margins"), storages.pop("margins")]).T)
        self._book("units", system, units)
        self._book("storages", system, storages)
        counts = np.einsum("usk,s->ku", starts.number, probability)
        self._count("units", {f"starts_{kind}": n for kind, n in zip(KINDS, counts, strict=True)})
        self.steps += system.hours
        return row | {"objective": step * (units["objective"].sum() + storages["objective"].sum())}

    def _book(self, name: str, system: System, account: Account) -> None:
        """Solvers count each step as an hour."""
        self._count(name, {key: system.step_hours * values for key, values in account.items()})

    def _count(self, name: str, account: Account) -> None:
        sums = self._accounts[name]
        sums |= {key: sums.get(key, 0.0) + values for key, values in account.items()}


def as_hours(steps: int, step_hours: float) -> float:
    """An `int` where it is whole."""
    hours = steps * step_hours
    return hours if hours % 1 else int(hours)


def _is_timing(name: str) -> bool:
    return name.startswith("seconds")


def _gap(cost: float, bound: float) -> float:
    return (cost - bound) / max(abs(cost), 1.0)


def _capped(bound: float, cost: float) -> float:
    """A bound that is truly above the cost stays so, for the audit to find."""
    return cost if 0 < bound - cost <= EUROS + SHARE * abs(cost) else bound


def _share_bound(rows: list[Row], system: System, outcome: Outcome) -> None:
    """Slices that were cleared together share their gap and their regret by length.

    Starts that turn out cheaper than the outcome assumed lower its bound as well as its cost.
    """
    bound = system.step_hours * outcome.lower_bound + min(rows[0]["start_cost_correction"], 0.0)
    cost = sum(row["expected_cost"] + row["forgone_value"] for row in rows)
    regret = system.step_hours * float(outcome.unit_regret.sum() + outcome.storage_regret.sum())
    if not np.isfinite([cost, bound, regret]).all():
        raise SolverError("The cost, the bound or the lost opportunity cost is not a number.")
    for row in rows:
        share = row["steps"] / system.hours
        row["lower_bound"] = row["expected_cost"] - share * (cost - _capped(bound, cost))
        row["gap"] = _gap(row["expected_cost"], row["lower_bound"])
        row["lost_opportunity_cost"] = share * regret


def _history(outcome: Outcome, number: int, step_hours: float) -> pd.DataFrame:
    """All but its keys are money or energy."""
    history = pd.DataFrame(outcome.history).assign(slice=number)
    history["iteration"] = np.asarray(history.get("iteration", history.index), dtype=np.int64)
    phase = history.get("phase", pd.Series(0, history.index))
    history["phase"] = phase.map(lambda code: code if code in PHASES else PHASES[int(code)])
    return history[HISTORY_KEYS].join(history.drop(columns=HISTORY_KEYS) * step_hours)
