"""The second stage: a linear programme per scenario, all on one stored matrix.

With P^Phy = low ν + y and P^ID = P^Phy − P^DA put into (26) and (27), a subproblem reads

    Q(x, ω) = g_ω x + min { c_ω y : W y ≤ h − T x, y ≥ 0 }.

Reserves and the cost of the steps, where a unit has them, are further columns of y.
Scenarios differ in their prices alone, which is to say in g and c.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from intrada.errors import SolverError
from intrada.system import Floats
from intrada.thermal.mip.highs import LiveModel, Programme


class Recourse(NamedTuple):
    """The optimum of every scenario at one x, and the cuts Q(x, ω) ≥ ê_ω − Ê_ω x of (30)."""

    cost: Floats  # (scenario,)
    values: Floats  # y, (scenario, second-stage column)
    constant: Floats  # ê, (scenario,)
    slope: Floats  # Ê, (scenario, first-stage column)


class FeasibilityCut(NamedTuple):
    """0 ≥ d − D x, equations (20) and (35)."""

    constant: float
    slope: Floats


class Subproblems:
    def __init__(self, second_stage: Programme, technology: sparse.csr_array) -> None:
        self.live = LiveModel(second_stage)  # W
        self.limit = second_stage.row_upper  # h
        self.technology = technology  # T
        self._columns = np.arange(self.live.columns)

    def set_prices(self, losses: sparse.csr_array) -> None:
        """`losses` holds (26) for each scenario, over the columns of x and then those of y."""
        first_stage = self.technology.shape[1]
        self.first_stage_costs = losses[:, :first_stage]  # g
        self.costs = losses[:, first_stage:].toarray()  # c
        self.live.reset()

    def solve(self, x: Floats) -> Recourse | FeasibilityCut:
        """Each scenario starts from the basis of the one before."""
        self.live.set_row_limits(self.limit - self.technology @ x)  # (27)
        values = np.empty_like(self.costs)
        duals = np.empty((len(self.costs), len(self.limit)))  # ρ
        for scenario, costs in enumerate(self.costs):
            self.live.set_costs(self._columns, costs)
            if not self.live.run():
                # All scenarios share their constraints, so one cut speaks for them all.
                return self._feasibility_cut()
            values[scenario], duals[scenario] = self.live.values(), self.live.duals()
        cost = self.first_stage_costs @ x + (self.costs * values).sum(axis=1)
        slope = duals @ self.technology - self.first_stage_costs.toarray()
        return Recourse(cost, values, duals @ self.limit, slope)  # (30)

    def _feasibility_cut(self) -> FeasibilityCut:
        """Equations (31) to (35): minimise the violation of the rows, on the same matrix."""
        self.live.set_costs(self._columns, 0)
        self.live.add_violations()
        if not self.live.run():
            raise SolverError("HiGHS found no solution to a feasibility subproblem")
        duals = self.live.duals()
        self.live.reset()
        return FeasibilityCut(float(duals @ self.limit), duals @ self.technology)
