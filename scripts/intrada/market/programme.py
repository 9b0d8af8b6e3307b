"""A sparse linear programme in the changes to a schedule, solved by HiGHS."""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from intrada.errors import SolverError
from intrada.market.balances import RESERVES, Balances, Nodes
from intrada.market.merit_order import AT_LIMIT, MeritOrder, steps_near_margin
from intrada.system import Flags, Floats, Ints, Penalties

# Columns; smaller independent parts are solved together. Calls to HiGHS cost more below this size,
# and its iterations above.
BATCH = 2000
# Share of the price scale that a day-ahead flow pays for upsetting a zone which may not change. It
# stands for the slope of that zone's merit order, and was chosen by trial.
SPREAD = 0.5


class Programme:
    """Columns are collected block by block; `apply` adds the optimal changes in place."""

    def __init__(self) -> None:
        self._blocks: list[tuple[Floats, Flags, int]] = []
        self._columns: list[tuple[Floats, Floats, Floats]] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._limits: list[tuple[Floats, Floats]] = []
        self.column_count = self.row_count = 0

    def add_rows(self, lower: Floats, upper: Floats) -> Ints:
        """Limits on the change of a sum."""
        self._limits.append((lower.ravel(), upper.ravel()))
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
        self._blocks.append((value, used, self.column_count))
        self._columns.append((np.broadcast_to(cost, used.shape)[used], down[used], up[used]))
        self.column_count += int(used.sum())
        return number

    def add_entries(self, row: Ints, column: Ints, coefficient: ArrayLike) -> None:
        row, column, coefficient = np.broadcast_arrays(row, column, coefficient)
        used = (row >= 0) & (column >= 0)
        self._entries.append((row[used], column[used], coefficient[used]))

    def add_limits(
        self, lower: ArrayLike, upper: ArrayLike, where: Flags, *terms: tuple[Ints, ArrayLike]
    ) -> None:
        """Rows on the sum of `terms`, each columns and their coefficient. No change obeys them."""
        lower, upper = (np.broadcast_to(limit, where.shape)[where] for limit in (lower, upper))
        rows = self.add_rows(np.minimum(lower, 0.0), np.maximum(upper, 0.0))
        for column, coefficient in terms:
            self.add_entries(rows, column[where], np.broadcast_to(coefficient, where.shape)[where])

    def arrays(self) -> tuple[sparse.csc_array, Floats, Floats]:
        """The matrix; cost, lower and upper limit by column; lower and upper limit by row."""
        row, column, value = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csc_array((value, (row, column)), (self.row_count, self.column_count))
        return matrix, np.hstack(self._columns), np.hstack(self._limits)

    def apply(self) -> None:
        matrix, columns, limits = self.arrays()
        change = np.zeros(self.column_count)
        for chosen in _independent_parts(matrix):
            part = matrix[:, chosen]
            rows, place = np.unique(part.indices, return_inverse=True)
            part = sparse.csc_array((part.data, place, part.indptr), (len(rows), len(chosen)))
            change[chosen] = _solve(part, columns[:, chosen], limits[:, rows])
        for target, used, first in self._blocks:
            target[used] += change[first : first + int(used.sum())]


class Scope(NamedTuple):
    """What may change. By default everything."""

    nodes: Flags | bool = True  # by node and hour
    day_ahead: Flags | bool = True  # by hour: quantities that hold in all scenarios
    depth: int = 10**6  # steps of the merit order on each side of the margin
    clear_margin: float = np.inf  # share of the price scale above which a reduced cost is clear
    breaks_ties: bool = True  # by token costs, which would show in the duals


class Redispatch(Programme):
    """A programme with a row for every balance, whose dual is its price times its probability.

    Sweeps bring the schedule close to the optimum. Whatever is then at a limit with a `clear`
    reduced cost stays there, and only the merit order's steps next to the margin enter.
    """

    def __init__(
        self, nodes: Nodes, scope: Scope, price: Balances, scale: Balances, premium: Floats
    ) -> None:
        super().__init__()
        self.nodes, self.scope, self.price, self.premium = nodes, scope, price, premium
        self.clear = Balances(*(scope.clear_margin * part for part in scale[:2]))
        free = np.full(nodes.demand.shape, scope.nodes)
        self.free = Balances(free, np.full(premium.shape, scope.day_ahead))
        # A zone that may not change takes day-ahead quantities at its price, and pays a spread.
        takes_price = self.free.day_ahead & ~free[nodes.first[:-1]]
        energy, outside = (self.add_rows(zeros, zeros) for zeros in nodes.zeros()[:2])
        for sign in (1.0, -1.0):
            cost = sign * (price.day_ahead - premium) + SPREAD * scale.day_ahead
            trade = self.add_columns(np.zeros(outside.shape), 0.0, np.inf, cost, takes_price)
            self.add_entries(outside, trade, sign)
        self.rows = Balances(np.where(free, energy, -1), np.where(takes_price, outside, -1))
        self.cover = np.full(premium.shape, -1)

    def supply(self, balance: str, place: Ints, column: Ints, coefficient: float) -> None:
        """Count columns, by asset and hour, in the named balance at each asset's place."""
        self.add_entries(getattr(self.rows, balance)[place], column, coefficient)
        if balance == "day_ahead":
            self.add_entries(self.cover[place], column, coefficient)
            asset, node = self.nodes.spread(place)
            self.supply("energy", node, column[asset], coefficient)

    def add_merit_order(self, merit: MeritOrder) -> None:
        place, cost, lower, upper = steps_near_margin(merit, self.free.energy, self.scope.depth)
        cost *= self.nodes.weight[place // self.premium.shape[1]]
        column = self.add_columns(np.zeros(len(place)), lower, upper, cost)
        self.add_entries(self.rows.energy.ravel()[place], column, 1.0)

    def add_reserves(self, missing: Balances, penalties: Penalties) -> None:
        cost = penalties.missing_reserve * self.nodes.weight[:, None]
        for name in RESERVES:
            lacking, need = getattr(missing, name), getattr(self.nodes, name)
            if len(need):
                rows = self.add_rows(np.minimum(lacking, 0.0), np.full(need.shape, np.inf))
                rows = np.where(self.free.energy & (need > 0), rows, -1)
                left_open = self.add_columns(lacking.clip(0.0), 0.0, np.inf, cost, rows >= 0)
                self.add_entries(rows, left_open, 1.0)
                self.rows = self.rows._replace(**{name: rows})

    def add_day_ahead_cover(self, uncovered: Floats, penalties: Penalties) -> None:
        """Day-ahead flows must leave an intraday zone a demand that its plants can sell."""
        rows = self.add_rows(uncovered[0], -uncovered[1])
        self.cover = np.where(np.isfinite(uncovered[0]), rows, -1)
        for gap, cost, sign in zip(uncovered, penalties[:2], (1.0, -1.0), strict=True):
            left_open = self.add_columns(np.zeros(gap.shape), 0.0, np.inf, cost, gap > 0.0)
            self.add_entries(rows, left_open, sign)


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
