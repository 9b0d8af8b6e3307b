"""Reuse of a unit's model from one price iteration to the next."""

import copy
from collections.abc import Callable
from typing import Protocol

import numpy as np

from intrada.thermal.problem import Prices, Schedule, Tolerance, Unit

# A live model takes these afresh at every solve.
CHANGEABLE = ("forced", "marginal_cost", "alpha", "beta")


class UnitModel(Protocol):
    def solve(self, unit: Unit, prices: Prices, tolerance: Tolerance) -> Schedule: ...


class ReusedModel:
    """A unit solver that builds its model again only when asked about another unit."""

    def __init__(self, build: Callable[[Unit, Prices], UnitModel]) -> None:
        self._build = build
        self._last: tuple[Unit, tuple[int, ...], UnitModel] | None = None

    def __call__(self, unit: Unit, prices: Prices, tolerance: Tolerance) -> Schedule:
        shape = len(prices.probability), *prices.reserves
        last = self._last
        if last is None or last[1] != shape or not _same_rules(unit, last[0]):
            last = self._last = copy.deepcopy(unit), shape, self._build(unit, prices)
        return last[2].solve(unit, prices, tolerance)


def _same_rules(unit: Unit, other: Unit) -> bool:
    return all(
        np.array_equal(getattr(unit, name), getattr(other, name), equal_nan=True)
        for name in Unit._fields
        if name not in CHANGEABLE
    )
