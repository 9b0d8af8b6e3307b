"""A sparse linear programme in the changes to some arrays, solved by HiGHS."""

from dataclasses import dataclass, field

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from intrada.errors import SolverError
from intrada.system import Floats, Ints

AT_LIMIT = 1e-6  # MW
BATCH = 2000  # columns; independent parts that are smaller than this are solved together


@dataclass
class Changes:
    """Columns are collected block by block; `apply` adds the optimal changes in place."""

    blocks: list[tuple[Floats, np.ndarray, int]] = field(default_factory=list)
    columns: list[tuple[Floats, Floats, Floats]] = field(default_factory=list)
    entries: list[tuple[Ints, Ints, Floats]] = field(default_factory=list)
    limits: list[tuple[Floats, Floats]] = field(default_factory=list)
    column_count: int = 0
    row_count: int = 0

    def add_rows(self, lower: Floats, upper: Floats) -> Ints:
        self.limits.append((lower.ravel(), upper.ravel()))
        self.row_count += lower.size
        return np.arange(self.row_count - lower.size, self.row_count).reshape(lower.shape)

    def add_columns(
        self,
        value: Floats,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: ArrayLike,
        free: ArrayLike = True,
        pull: ArrayLike = 0.0,
    ) -> Ints:
        """Column numbers; -1 where not free, or where a `pull` beyond ±1 holds it at a limit."""
        down, up = np.subtract(lower, value).clip(max=0.0), np.subtract(upper, value).clip(min=0.0)
        held = (np.less(pull, -1.0) & (down > -AT_LIMIT)) | (
            np.greater(pull, 1.0) & (up < AT_LIMIT)
        )
        used = np.logical_and(free, ~held & (up > down))
        number = np.where(used, self.column_count + np.cumsum(used).reshape(used.shape) - 1, -1)
        self.blocks.append((value, used, self.column_count))
        self.columns.append((np.broadcast_to(cost, used.shape)[used], down[used], up[used]))
        self.column_count += int(used.sum())
        return number

    def add_entries(self, row: Ints, column: Ints, coefficient: ArrayLike) -> None:
        row, column, coefficient = np.broadcast_arrays(row, column, coefficient)
        self.entries.append((row[column >= 0], column[column >= 0], coefficient[column >= 0]))

    def apply(self) -> None:
        row, column, value = (np.concatenate(part) for part in zip(*self.entries, strict=True))
        matrix = sparse.csc_array((value, (row, column)), (self.row_count, self.column_count))
        columns, limits = np.hstack(self.columns), np.hstack(self.limits)
        change = np.zeros(self.column_count)
        for chosen in _independent_parts(matrix):
            part = matrix[:, chosen]
            rows, place = np.unique(part.indices, return_inverse=True)
            part = sparse.csc_array((part.data, place, part.indptr), (len(rows), len(chosen)))
            change[chosen] = _solve(part, columns[:, chosen], limits[:, rows])
        for target, used, first in self.blocks:
            target[used] += change[first : first + int(used.sum())]


def _independent_parts(matrix: sparse.csc_array) -> list[Ints]:
    """Sets of columns that share no row. The simplex method is much faster on them one by one."""
    count = matrix.shape[1]
    if count <= BATCH:
        return [np.arange(count)] if count else []
    graph = sparse.block_array([[None, matrix.T], [sparse.csc_array(matrix.shape), None]])
    part = connected_components(graph, directed=False)[1][:count]
    batch = (np.cumsum(np.bincount(part)) // BATCH)[part]
    order = np.argsort(batch, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(batch[order])) + 1)


def _solve(matrix: sparse.csc_array, columns: Floats, limits: Floats) -> Floats:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = columns
    lp.row_lower_, lp.row_upper_ = limits
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # HiGHS refuses to run if this thread has used it with another number of threads.
        highs.resetGlobalScheduler(True)
        highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        status = highs.modelStatusToString(highs.getModelStatus())
        raise SolverError(f"HiGHS stopped on the economic dispatch with the status '{status}'.")
    return np.array(highs.getSolution().col_value)
