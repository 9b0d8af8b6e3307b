"""A row per iteration: the objective, and one zone's imbalance as in the paper's figure 4."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from intrada.system import Floats, Zones

Phase = Literal["price", "repair", "dispatch"]


def watched_zone(zones: Zones) -> int:
    """The largest intraday zone, or the largest of all if there is none."""
    size = zones.load.sum(axis=1)
    return int(np.argmax(np.where(zones.intraday | ~zones.intraday.any(), size, -np.inf)))


class History:
    def __init__(self, zones: Zones, show: Callable[[str], None] = lambda _: None) -> None:
        self.zone, self.show = watched_zone(zones), show
        self.rows: list[dict[str, float | str]] = []
        self._load = float(zones.load[self.zone].sum())
        self._weight = zones.probability[:, None]
        self._error = np.zeros((len(zones.probability), zones.load.shape[1]))
        if zones.intraday[self.zone]:
            self._error = zones.forecast_error[zones.intraday[: self.zone].sum()]

    def record(
        self,
        iteration: int,
        phase: Phase,
        objective: float,
        day_ahead: Floats,
        intraday: Floats | float,
    ) -> None:
        """The imbalances are demand less supply in MW: (6) by hour, (7) by scenario and hour."""
        row: dict[str, float | str] = {
            "iteration": iteration,
            "phase": phase,
            "objective": objective,
            "load": self._load,
            "day_ahead_signed": float(day_ahead.sum()),
            "day_ahead_absolute": float(np.abs(day_ahead).sum()),
        }
        for side, sign in (("positive", 1.0), ("negative", -1.0)):
            weight = self._weight * (sign * self._error > 0.0)
            row[f"error_{side}"] = float((weight * np.abs(self._error)).sum())
            row[f"{side}_signed"] = float((weight * sign * intraday).sum())
            row[f"{side}_absolute"] = float((weight * np.abs(intraday)).sum())
        self.rows.append(row)

    def columns(self, lower_bound: float) -> dict[str, np.ndarray]:
        columns = {name: np.array([row[name] for row in self.rows]) for name in self.rows[0]}
        return columns | {"lower_bound": np.full(len(self.rows), lower_bound)}
