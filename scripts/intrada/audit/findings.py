"""What the audit looked at, and what it found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

TOLERANCE = 1e-3  # MW, MWh or €/MWh
LISTED = 10  # findings per rule; the rest are counted


class Finding(NamedTuple):
    rule: str
    asset: str  # a unit, storage, line, zone or file
    detail: str
    time: pd.Timestamp | None = None
    scenario: str | None = None

    def __str__(self) -> str:
        hour = "" if self.time is None else f" at {self.time.isoformat(timespec='minutes')}"
        scenario = "" if self.scenario is None else f" in scenario {self.scenario}"
        return f"{self.rule}: {self.asset}{hour}{scenario}: {self.detail}"


class Findings(list[Finding]):
    """The violations that an audit found; empty if the result passes.

    Attributes:
        notes: Sentences that say what was checked, and what was not.
    """

    notes: list[str]

    def report(self) -> str:
        """The notes, the violations and the verdict, a line each."""
        verdict = f"failed with {len(self)} finding(s)" if self else "passed"
        return "\n".join([*self.notes, *map(str, self), f"The audit {verdict}."])


@dataclass
class Tally:
    checked: int = 0
    violations: int = 0
    largest: float = 0.0  # excess over the limit, within the tolerance or not
    listed: list[Finding] = field(default_factory=list)


class Log:
    """Arrays are (asset, scenario, step), with a single scenario for what holds in all of them."""

    def __init__(self, time: pd.DatetimeIndex, scenarios: Sequence[str]) -> None:
        self._time, self._scenarios = time, scenarios
        self.rules: dict[str, Tally] = {}
        self.recomputed: dict[str, float] = {}
        self.notes: list[str] = []

    @property
    def findings(self) -> Findings:
        findings = Findings()
        values = sum(tally.checked for tally in self.rules.values())
        findings.notes = [f"{values:,} values were checked against {len(self.rules)} rules."]
        findings.notes += self.notes
        for rule, tally in self.rules.items():
            findings += tally.listed
            if more := tally.violations - len(tally.listed):
                findings.append(Finding(rule, "others", f"{more:,} more violations"))
        return findings

    def require(self, rule: str, holds: bool, asset: str, detail: str) -> bool:
        tally = self.rules.setdefault(rule, Tally())
        tally.checked += 1
        if not holds:
            tally.violations += 1
            if len(tally.listed) < LISTED:
                tally.listed.append(Finding(rule, asset, detail))
        return holds

    def at_most(
        self,
        rule: str,
        names: Sequence[str],
        excess: np.ndarray,
        detail: str,
        tolerance: float = TOLERANCE,
    ) -> None:
        """Note each `excess` above the tolerance. `detail` has a {} for it. NaN does not count."""
        if not excess.size:
            return
        tally = self.rules.setdefault(rule, Tally())
        tally.checked += excess.size
        largest = float(np.fmax.reduce(excess, axis=None))
        if largest > tally.largest:
            tally.largest = min(largest, np.finfo(float).max)
        if not largest > tolerance:
            return
        places = np.argwhere(excess > tolerance)
        tally.violations += len(places)
        for asset, scenario, hour in places[: LISTED - len(tally.listed)]:
            text = detail.format(f"{float(excess[asset, scenario, hour]):.6g}")
            label = self._scenarios[scenario] if excess.shape[1] > 1 else None
            tally.listed.append(Finding(rule, names[asset], text, self._time[hour], label))

    def within(
        self,
        rule: str,
        names: Sequence[str],
        values: np.ndarray,
        least: np.ndarray | float,
        most: np.ndarray | float,
        what: str,
        unit: str = "MW",
    ) -> None:
        excess = np.maximum(least - values, values - most)
        self.at_most(rule, names, excess, f"{what} is {{}} {unit} outside its range")
