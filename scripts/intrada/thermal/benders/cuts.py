"""The three ways in which a master learns the second stage from the subproblems' duals.

Each class adds its columns θ to the master, and then a round of cuts per iteration. `add` takes
the master's last solution and returns it as a MIP start for the next master, (45) to (48).
"""

from abc import ABC, abstractmethod

import numpy as np

from intrada.system import Floats, Ints
from intrada.thermal.benders.subproblems import Recourse
from intrada.thermal.mip.highs import LiveModel
from intrada.thermal.tail import Tail, tail_of


class OptimalityCuts(ABC):
    def __init__(self, master: LiveModel, probability: Floats, alpha: float, beta: float) -> None:
        self.master, self.probability, self.alpha, self.beta = master, probability, alpha, beta
        self._add_estimates()

    @abstractmethod
    def _add_estimates(self) -> None: ...

    @abstractmethod
    def add(self, recourse: Recourse, solution: Floats) -> Floats: ...

    def _estimate(self, weight: Floats | float) -> Ints:
        """Free columns θ, with these weights in the objective (17)."""
        columns = self.master.add_columns(np.size(weight), -np.inf)
        self.master.set_costs(columns, weight)
        return columns

    def _widened(self, solution: Floats) -> Floats:
        return np.pad(solution, (0, self.master.columns - len(solution)))

    def _tail(self, recourse: Recourse) -> Tail:
        return tail_of(recourse.cost, self.probability, self.alpha)


class ClassicCuts(OptimalityCuts):
    """One θ for E + β CVaR together, cut by the tangent of that sum."""

    def _add_estimates(self) -> None:
        self.theta = self._estimate(1.0)

    def add(self, recourse: Recourse, solution: Floats) -> Floats:
        weights = (self.probability + self.beta * self._tail(recourse).weights)[None]
        self.master.add_cuts(
            weights @ recourse.slope, [(1, self.theta)], weights @ recourse.constant
        )
        start = self._widened(solution)
        start[self.theta] = weights @ recourse.cost
        return start


class _ExtendedCuts(OptimalityCuts):
    """Separate cuts for E and CVaR. Every round brings its own columns VaR_i and η_i,ω."""

    def __init__(self, master: LiveModel, probability: Floats, alpha: float, beta: float) -> None:
        super().__init__(master, probability, alpha, beta)
        self.rounds: list[tuple[Ints, Ints]] = []

    def _add_round(self, recourse: Recourse, solution: Floats) -> tuple[Ints, Ints, Floats]:
        value_at_risk = self.master.add_columns(1, -np.inf)  # (25)
        excess = self.master.add_columns(len(self.probability), 0)  # (24)
        own = [(1, excess), (1, value_at_risk)]
        self.master.add_cuts(recourse.slope, own, recourse.constant)  # (23)
        self.rounds.append((value_at_risk, excess))
        tail = self._tail(recourse)
        start = self._widened(solution)
        start[value_at_risk], start[excess] = tail.value_at_risk, tail.excess  # (46), (47)
        return value_at_risk, excess, start

    def _tail_estimates(self, start: Floats) -> Floats:
        """VaR_i + η_i,ω / (1 − α), by round and scenario."""
        return np.array([start[var] + start[eta] / (1 - self.alpha) for var, eta in self.rounds])


class SingleCuts(_ExtendedCuts):
    """Equations (19) and (22): one cut each for E and CVaR."""

    def _add_estimates(self) -> None:
        self.theta_mean, self.theta_cvar = self._estimate(1.0), self._estimate(self.beta)

    def add(self, recourse: Recourse, solution: Floats) -> Floats:
        master, mean = self.master, self.probability[None]
        value_at_risk, excess, start = self._add_round(recourse, solution)
        slope, constant = mean @ recourse.slope, mean @ recourse.constant  # (29)
        master.add_cuts(slope, [(1, self.theta_mean)], constant)  # (19)
        tail = np.zeros((1, master.columns))
        tail[:, value_at_risk], tail[:, excess] = -1, -mean / (1 - self.alpha)
        master.add_cuts(tail, [(1, self.theta_cvar)], np.zeros(1))  # (22)
        start[self.theta_mean] = mean @ recourse.cost  # (37)
        # This is (38), unless a master that stopped within its gap left an older round above it.
        start[self.theta_cvar] = (self._tail_estimates(start) @ self.probability).max()
        return start


class MultiCuts(_ExtendedCuts):
    """Equations (43) and (44): a cut each for E and CVaR in every scenario."""

    def _add_estimates(self) -> None:
        self.theta_mean = self._estimate(self.probability)
        self.theta_cvar = self._estimate(self.beta * self.probability)

    def add(self, recourse: Recourse, solution: Floats) -> Floats:
        master, count = self.master, len(self.probability)
        value_at_risk, excess, start = self._add_round(recourse, solution)
        master.add_cuts(recourse.slope, [(1, self.theta_mean)], recourse.constant)  # (43)
        own = [(1, self.theta_cvar), (-1, value_at_risk), (-1 / (1 - self.alpha), excess)]
        master.add_cuts(np.zeros((count, 0)), own, np.zeros(count))  # (44)
        start[self.theta_mean] = recourse.cost  # (46)
        start[self.theta_cvar] = self._tail_estimates(start).max(axis=0)  # (48)
        return start


VARIANTS: dict[str, type[OptimalityCuts]] = {
    "benders-classic": ClassicCuts,
    "benders-single": SingleCuts,
    "benders-multi": MultiCuts,
}
