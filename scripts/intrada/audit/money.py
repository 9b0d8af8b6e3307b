"""Each owner's cost and objective, recomputed from the schedules and prices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.audit.findings import Log
from intrada.audit.solved import RESERVES, Solved
from intrada.audit.stored import Stored, weights

EUROS, SHARE = 0.1, 1e-8  # the tolerance on money is their sum


class Position(NamedTuple):
    """Some units or storages of one zone. Arrays are (asset, scenario, step)."""

    assets: pd.DataFrame
    sale: np.ndarray
    physical: np.ndarray
    cost: np.ndarray  # euros
    reserve_up: np.ndarray
    reserve_down: np.ndarray

    @property
    def zone(self) -> str:
        return str(self.assets["zone"].iloc[0])


def check_amount(log: Log, rule: str, asset: str, stated: object, recomputed: float) -> None:
    agrees = isinstance(stated, int | float) and (
        abs(stated - recomputed) <= EUROS + SHARE * abs(recomputed)
    )
    log.require(rule, agrees, asset, f"is stated as {stated}, but comes to {recomputed:.2f}")


class Owners:
    def __init__(self, solved: Solved, stored: Stored, edges: np.ndarray) -> None:
        self._case, self._stored, self._edges = solved.case, stored, edges
        self._alpha, self._beta = solved.alpha, solved.beta
        self.cost = 0.0
        self.forgone = 0.0  # the part of it that falls on flexible loads
        self.objectives: dict[str, float] = {}

    def add(self, position: Position) -> None:
        """Equations (10) and (12), slice by slice."""
        case, zone, assets = self._case, position.zone, position.assets
        revenue = self._stored.values("prices_day_ahead", [zone]) * position.sale
        if zone in case.intraday_zones:
            price = self._stored.values("prices_intraday", [zone])
            revenue = revenue + price * (position.physical - position.sale)
        for name in RESERVES:
            if zone in getattr(case, name):
                revenue += self._stored.values(f"prices_{name}", [zone]) * getattr(position, name)
        loss, probability = position.cost - case.step_hours * revenue, weights(case, zone)
        costs = position.cost.sum(axis=2) @ probability
        self.cost += float(costs.sum())
        consumers = case.units.index[case.units["flexible_load"]]
        self.forgone += float(costs[assets.index.isin(consumers)].sum())
        losses = np.add.reduceat(loss, self._edges, axis=2).transpose(0, 2, 1)
        alpha = assets["alpha"].fillna(self._alpha).to_numpy()[:, None]
        beta = assets["beta"].fillna(self._beta).to_numpy()[:, None]
        objective = losses @ probability + beta * _cvar(losses, probability, alpha)
        self.objectives |= dict(zip(assets.index, objective.sum(axis=1).tolist(), strict=True))


def _cvar(losses: np.ndarray, probability: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Equations (14) to (16): the value at risk, plus the expected excess over it, scaled."""
    order = np.argsort(losses, axis=2)
    below = (np.cumsum(probability[order], axis=2)[..., :-1] < alpha[..., None]).sum(axis=2)
    value_at_risk = np.take_along_axis(np.sort(losses, axis=2), below[..., None], axis=2)
    return value_at_risk[..., 0] + np.maximum(losses - value_at_risk, 0) @ probability / (1 - alpha)
