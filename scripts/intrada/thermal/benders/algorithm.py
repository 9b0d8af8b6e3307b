"""The Benders iteration of section III-A, with the extensions of section III-C."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intrada.errors import SolverError
from intrada.system import Floats
from intrada.thermal.benders.cuts import VARIANTS, OptimalityCuts
from intrada.thermal.benders.subproblems import FeasibilityCut, Recourse, Subproblems
from intrada.thermal.mip.closed import ClosedModel, solve_closed
from intrada.thermal.mip.extensive import (
    Plan,
    day_ahead_part,
    intraday_part,
    read_plan,
    state_unit,
    summed,
    value_of,
)
from intrada.thermal.mip.formulation import commitment_bounds
from intrada.thermal.mip.highs import LiveModel, Solution
from intrada.thermal.mip.reuse import UnitModel
from intrada.thermal.problem import NO_SCHEDULE, Prices, Schedule, Tolerance, Unit

# The share of the tolerance that the master's own gap may use up. Any share below 1 lets the
# iteration end; the paper names none, so master and cuts get half each.
MASTER_SHARE = 0.5
# A smaller gap is HiGHS's rounding, which no further cut can close: its rows hold to 1e-7.
NOISE = Tolerance(absolute=1e-4, relative=1e-8)
# The cut-off lies this far above f*, a hundred times the noise, so that the best x stays feasible.
CUTOFF_MARGIN = Tolerance(absolute=1e-2, relative=1e-6)


class Options(NamedTuple):
    variant: str
    mip_starts: bool = True
    cutoffs: bool = True
    max_iterations: int = 100


class Progress(NamedTuple):
    """The state after a master and its subproblems, before their cuts are added."""

    best: Plan | None  # its objective is f* of (40)
    bound: float  # f^ν of (39), from the master's dual bound
    optimality_cuts: int
    feasibility_cuts: int

    def within(self, tolerance: Tolerance) -> bool:
        if self.best is None or not np.isfinite(self.bound):
            return False
        gap = self.best.objective - self.bound
        # (41), and (42) multiplied out so that a bound of 0 leaves the decision to (41).
        return gap <= tolerance.absolute or gap <= tolerance.relative * abs(self.bound)


class BendersModel:
    """The master and the subproblems of one unit. Their size does not depend on the scenarios."""

    def __init__(
        self, unit: Unit, options: Options, reserves: tuple[bool, bool] = (False, False)
    ) -> None:
        self.options = options
        programme, self.terms = state_unit(unit, 1, reserves)
        # Split (2) and (3) along their blocks. The second-stage columns come last.
        self.columns = programme.matrix.shape[1]
        first = np.arange(self.columns) < self.terms.headroom.min()
        coupling = programme.matrix[:, ~first].count_nonzero(axis=1) > 0
        self.master = LiveModel(programme.block(~coupling, first))  # (18)
        technology = programme.block(coupling, first).matrix
        self.subproblems = Subproblems(programme.block(coupling, ~first), technology)
        self.first_stage = np.flatnonzero(first)
        self.switches = np.unique(technology.indices)  # on, start and stop

    def set_prices(self, unit: Unit, prices: Prices) -> None:
        """Cuts hold prices, so the master starts without any."""
        self.master.reset()
        self.master.set_bounds(self.terms.on, *commitment_bounds([unit]))
        costs = summed(day_ahead_part(self.terms, prices), 1, len(self.first_stage))
        self.master.set_costs(self.first_stage, (1 + unit.beta) * costs.toarray()[0])  # (17)
        losses = intraday_part(self.terms, unit, prices)
        self.subproblems.set_prices(summed(losses, len(prices.probability), self.columns))

    def iterate(self, unit: Unit, prices: Prices, tolerance: Tolerance) -> Iterator[Progress]:
        """Solve master and subproblems, report, and add the cuts, for as long as is asked."""
        self.set_prices(unit, prices)
        best: Plan | None = None
        cuts: OptimalityCuts | None = None
        start: Floats | None = None
        bound, optimality_cuts, feasibility_cuts = -np.inf, 0, 0
        while True:
            solution = self._solve_master(tolerance, start, best)
            if cuts is not None:  # until then the master has no θ, and bounds nothing
                bound = max(bound, solution.bound)
            x = solution.values[self.first_stage]
            x[self.switches] = x[self.switches].round()
            answer = self.subproblems.solve(x)
            if isinstance(answer, Recourse):
                sale = value_of(self.terms.sale, x)[0]
                headroom = answer.values[:, : len(sale)]
                plan = read_plan(unit, prices, x[self.terms.on[0]], sale, headroom)
                if best is None or plan.objective < best.objective:
                    best = plan
            yield Progress(best, bound, optimality_cuts, feasibility_cuts)

            if isinstance(answer, FeasibilityCut):
                # This cuts off no feasible x, so the last MIP start still holds.
                self.master.add_cuts(answer.slope[None], [], np.array([answer.constant]))  # (20)
                feasibility_cuts += 1
            else:
                cuts = cuts or VARIANTS[self.options.variant](
                    self.master, prices.probability, unit.alpha, unit.beta
                )
                start = cuts.add(answer, solution.values)
                optimality_cuts += 1

    def _solve_master(
        self, tolerance: Tolerance, start: Floats | None, best: Plan | None
    ) -> Solution:
        cutoff = np.inf
        if self.options.cutoffs and best is not None:
            cutoff = best.objective + CUTOFF_MARGIN.absolute
            cutoff += CUTOFF_MARGIN.relative * abs(best.objective)
        gap = Tolerance(MASTER_SHARE * tolerance.absolute, MASTER_SHARE * tolerance.relative)
        solution = self.master.solve_mip(gap, start if self.options.mip_starts else None, cutoff)
        if solution is None:
            raise SolverError(NO_SCHEDULE if best is None else "HiGHS lost a master's solution")
        return solution

    def solve(self, unit: Unit, prices: Prices, tolerance: Tolerance) -> Schedule:
        """`iterations` counts rounds of cuts of either kind, as the paper's figure 1 does."""
        for progress in self.iterate(unit, prices, tolerance):
            iterations = progress.optimality_cuts + progress.feasibility_cuts
            converged = progress.within(tolerance) or progress.within(NOISE)
            if converged or iterations >= self.options.max_iterations:
                break
        self.master.rest()
        self.subproblems.live.rest()
        if progress.best is None:
            # The limit came before any feasible commitment, and the caller needs a schedule.
            schedule = solve_closed(unit, prices, tolerance)
            return schedule._replace(iterations=iterations, converged=False)
        return progress.best.schedule(progress.bound, self.options.variant, iterations, converged)


def benders_model(unit: Unit, prices: Prices, options: Options) -> UnitModel:
    """Integer recourse has no duals to cut with, so `closed` takes units that start intraday."""
    if unit.intraday_start:
        return ClosedModel(unit, prices)
    return BendersModel(unit, options, prices.reserves)
