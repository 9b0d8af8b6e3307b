"""Each owner's cost and objective, recomputed from the schedules and prices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.audit.findings import Log
from intrada.audit.stored import Stored
from intrada.case.model import Case

EUROS, SHARE = 0.1, 1e-8  # the tolerance on money is their sum


class Position(NamedTuple):
    """Some units or storages of one zone. Arrays are (asset, scenario, hour)."""

    assets: pd.DataFrame
    sale: np.ndarray
    physical: np.ndarray
    cost: np.ndarray

    @property
    def zone(self) -> str:
        return str(self.assets["zone"].iloc[0])


def check_amount(log: Log, rule: str, asset: str, stated: object, recomputed: float) -> None:
    agrees = isinstance(stated, int | float) and (
        abs(stated - recomputed) <= EUROS + SHARE * abs(recomputed)
    )
    log.require(rule, agrees, asset, f"is stated as {stated}, but comes to {recomputed:.2f}")


class Owners:
    def __init__(
        self, case: Case, stored: Stored, edges: np.ndarray, alpha: float, beta: float
    ) -> None:
        self._case, self._stored, self._edges = case, stored, edges
        self._alpha, self._beta = alpha, beta
        self.cost = 0.0
        self.objectives: dict[str, float] = {}

    def add(self, position: Position) -> None:
        """Equations (10) and (12), slice by slice."""
        zone, assets = position.zone, position.assets
        loss = position.cost - self._stored.values("prices_day_ahead", [zone]) * position.sale
        probability = np.ones(1)
        if zone in self._case.intraday_zones:
            probability = self._case.scenarios.to_numpy()
            price = self._stored.values("prices_intraday", [zone])
            loss = loss - price * (position.physical - position.sale)
        self.cost += float((position.cost.sum(axis=(0, 2)) * probability).sum())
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
