"""A linopy model as a live HiGHS model, to be changed and solved again."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import linopy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from intrada.errors import SolverError
from intrada.system import Flags, Floats, Ints
from intrada.thermal.problem import Tolerance

Status = highspy.HighsModelStatus

INTEGRAL = 1e-7  # distance from a whole number that counts as none; HiGHS's own tolerance in an LP
OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "threads": 1,
    "simplex_dual_edge_weight_strategy": 1,  # Devex; the dense CVaR rows slow steepest edge down
    # A unit's relaxation is nearly integral, so these steps cost more than they save.
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    # Where it is not, a few branches close the gap sooner than sub-MIPs, cuts or strong branching.
    # On German units near the margin, this made masters and closed models 2 to 5 times as fast.
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_effort": 0.0,
    "mip_pool_soft_limit": 1,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
# Tried in turn, without the old basis, where the simplex ends just outside its tolerances.
RESCUES = (("presolve", "on"), ("solver", "ipm"))


class Programme(NamedTuple):
    """`row_lower <= matrix @ x <= row_upper`. Column j is the variable with linopy's label j."""

    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags

    def block(self, rows: Flags, columns: Flags) -> "Programme":
        return Programme(
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
        )


class Solution(NamedTuple):
    values: Floats
    bound: float


def programme_of(model: linopy.Model) -> Programme:
    data = model.matrices
    row_lower = np.where(data.sense == "<", -np.inf, data.b)
    row_upper = np.where(data.sense == ">", np.inf, data.b)
    matrix = sparse.csr_array(data.A)
    return Programme(matrix, row_lower, row_upper, data.lb, data.ub, data.vtypes != "C")


class LiveModel:
    """A programme inside HiGHS: silent, on one thread, and so deterministic."""

    def __init__(self, programme: Programme) -> None:
        self.highs = highspy.Highs()
        self._set_options(**OPTIONS)
        self.add_columns(len(programme.lower), programme.lower, programme.upper)
        self.add_rows(programme.matrix, programme.row_lower, programme.row_upper)
        self.integer = np.flatnonzero(programme.integer)
        self.highs.changeColsIntegrality(
            len(self.integer), self.integer, np.ones(len(self.integer), dtype=np.uint8)
        )
        self._size = programme.matrix.shape

    @property
    def columns(self) -> int:
        return int(self.highs.getNumCol())

    def add_columns(self, count: int, lower: ArrayLike, upper: ArrayLike = np.inf) -> Ints:
        first = self.columns
        self.highs.addVars(count, np.full(count, lower, float), np.full(count, upper, float))
        return np.arange(first, first + count)

    def add_rows(self, matrix: sparse.csr_array, lower: ArrayLike, upper: ArrayLike) -> None:
        count = matrix.shape[0]
        bounds = np.full(count, lower, float), np.full(count, upper, float)
        status = self.highs.addRows(
            count, *bounds, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a unit's constraints; check its costs and the prices")

    def add_cuts(
        self, slope: Floats | sparse.csr_array, own: Sequence[tuple[ArrayLike, Ints]], least: Floats
    ) -> None:
        """Add `slope @ x + own >= least`, where `own` holds one coefficient and column per row."""
        count = len(least)
        matrix = sparse.csr_array(slope)
        matrix.resize((count, self.columns))
        for coefficient, column in own:
            place = np.arange(count), np.full(count, column)
            matrix += sparse.csr_array((np.full(count, coefficient, float), place), matrix.shape)
        self.add_rows(matrix, least, np.inf)

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self.highs.changeColsCost(len(columns), columns, np.full(len(columns), costs, float))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        lower, upper = (np.broadcast_to(bound, columns.shape).ravel() for bound in (lower, upper))
        self.highs.changeColsBounds(columns.size, columns.ravel(), lower, upper)

    def set_row_limits(self, upper: Floats) -> None:
        count = len(upper)
        highs: Any = self.highs  # highspy's type stubs lack this method
        highs.changeRowsBounds(count, np.arange(count), np.full(count, -np.inf), upper)

    def add_violations(self) -> None:
        """Give every row a column, at a cost of 1, by which it may exceed its upper limit."""
        count = self.highs.getNumRow()
        rows, ones = np.arange(count), np.ones(count)
        self.highs.addCols(count, ones, 0 * ones, np.inf * ones, count, rows, rows, -ones)

    def reset(self) -> None:
        """Drop every row and column added since the start, and the basis."""
        rows = np.arange(self._size[0], self.highs.getNumRow())
        columns = np.arange(self._size[1], self.columns)
        self.highs.clearSolver()
        self.highs.deleteRows(len(rows), rows)
        self.highs.deleteCols(len(columns), columns)

    def rest(self) -> None:
        """Reset, and move to a new HiGHS object: the old one never frees its working memory."""
        self.reset()
        used, self.highs = self.highs, highspy.Highs()
        self._set_options(**OPTIONS)
        self.highs.passModel(used.getLp())

    def run(self) -> bool:
        """Solve; false if there is no feasible point."""
        self.highs.run()
        if self.highs.getModelStatus() == Status.kNotset:
            # HiGHS refuses to run if this thread has used it with another number of threads.
            self.highs.resetGlobalScheduler(True)
            self.highs.run()
        for rescue in RESCUES:
            if self.highs.getModelStatus() in (Status.kUnknown, Status.kSolveError):
                self._run_afresh(*rescue)
        status = self.highs.getModelStatus()
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return False
        if status != Status.kOptimal:
            reason = self.highs.modelStatusToString(status)
            raise SolverError(f"HiGHS stopped on a unit's model with the status '{reason}'")
        return True

    def _run_afresh(self, option: str, value: str) -> None:
        usual = self.highs.getOptionValue(option)[1]
        self.highs.clearSolver()
        self.highs.setOptionValue(option, value)
        self.highs.run()
        self.highs.setOptionValue(option, usual)

    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    def duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)

    def solve_mip(
        self, tolerance: Tolerance, start: Floats | None = None, cutoff: float = np.inf
    ) -> Solution | None:
        """The relaxation first: it is mostly integral, and then spares HiGHS its MIP set-up."""
        self._set_options(solve_relaxation=True)
        if not self.run():
            return None
        values, bound = self.values(), self.highs.getInfo().objective_function_value
        if np.abs(values - values.round())[self.integer].max() > INTEGRAL:
            if (found := self._branch_and_bound(tolerance, start, cutoff)) is None:
                return None
            values, bound = found.values, max(bound, found.bound)
        values[self.integer] = values[self.integer].round()
        return Solution(values, bound)

    def _branch_and_bound(
        self, tolerance: Tolerance, start: Floats | None, cutoff: float
    ) -> Solution | None:
        self.highs.clearSolver()  # or HiGHS would take the relaxation's solution for a start
        self._set_options(
            solve_relaxation=False,
            mip_abs_gap=float(tolerance.absolute),
            mip_rel_gap=float(tolerance.relative),
        )
        rows = self.highs.getNumRow()
        if cutoff < np.inf:  # as a row, since HiGHS ignores `objective_bound` in a MIP
            costs = np.array(self.highs.getLp().col_cost_, ndmin=2)
            self.add_rows(sparse.csr_array(costs), -np.inf, cutoff)
        if start is not None:
            self.highs.setSolution(len(start), np.arange(len(start)), start)
        found = Solution(self.values(), self.highs.getInfo().mip_dual_bound) if self.run() else None
        self.highs.clearSolver()
        added = np.arange(rows, self.highs.getNumRow())
        self.highs.deleteRows(len(added), added)
        return found

    def _set_options(self, **options: bool | float | str) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
