"""One storage as a linear programme, for what the recursion cannot do: reserves and daily limits.

The market asks for it many times, so the matrix goes to HiGHS without a modelling layer.
"""

import highspy
import numpy as np
from scipy import sparse

from intrada.errors import SolverError
from intrada.storage.problem import Operation, Storage, Terms
from intrada.system import Flags, Floats, Ints

INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)
METHODS = (("off", "simplex"), ("on", "simplex"), ("on", "ipm"))  # presolve and solver
TIE = 1e-9  # €/MWh; a smaller reduced cost or dual leaves a choice


class Programme:
    """A linear programme that is minimised, built from blocks of columns and rows."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []  # lower, upper, cost, and the cost that settles ties
        self._rows: list[Floats] = []  # lower, upper
        self._entries: list[list[np.ndarray]] = []

    def columns(self, count: int, *lower_upper_cost_tie: Floats | float) -> Ints:
        """Add `count` columns with these four properties, and return their numbers."""
        return _append(self._columns, count, lower_upper_cost_tie)

    def rows(self, count: int, lower: Floats | float, upper: Floats | float) -> Ints:
        """Add `count` empty rows between `lower` and `upper`, and return their numbers."""
        return _append(self._rows, count, (lower, upper))

    def add(self, rows: Ints, *terms: tuple[Floats | float, Ints]) -> None:
        """Add each of the `terms`, a factor and its columns, to the `rows`."""
        self._entries += [[np.full(len(rows), factor), rows, columns] for factor, columns in terms]

    def solve(self, settle_ties: bool) -> Floats | None:
        """An optimum, or None if nothing is feasible. `settle_ties` applies the rule for ties."""
        lower, upper, cost, tie = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._rows)
        values, rows, columns = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csc_array((values, (rows, columns)), shape=(len(row_lower), len(cost)))
        highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1)):
            highs.setOptionValue(option, value)
        sizes = (len(cost), len(row_lower), matrix.nnz)
        form = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
        starts, indices = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        bounds, continuous = (lower, upper, row_lower, row_upper), np.zeros(len(cost), np.int32)
        highs.passModel(*sizes, *form, cost, *bounds, starts, indices, matrix.data, continuous)
        if not _run(highs):
            return None
        point = np.array(highs.getSolution().col_value)
        if settle_ties:
            point = _settle_ties(highs, tie, row_lower < row_upper)
        return np.clip(point, lower, upper)


def _run(highs: highspy.Highs) -> bool:
    """Whether there is an optimum. A method that loses its way hands over to the next."""
    for presolve, solver in METHODS:
        highs.setOptionValue("presolve", presolve)
        highs.setOptionValue("solver", solver)
        if highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses to run if this thread has used it with another number of threads.
            highspy.Highs.resetGlobalScheduler(True)
            highs.run()
        status = highs.getModelStatus()
        if status in (highspy.HighsModelStatus.kOptimal, *INFEASIBLE):
            return status not in INFEASIBLE
        highs.clearSolver()
    raise SolverError(f"HiGHS ended a storage's programme with the status {status.name}.")


def _append(blocks: list[Floats], count: int, properties: tuple[Floats | float, ...]) -> Ints:
    first = sum(block.shape[1] for block in blocks)
    blocks.append(np.array([np.full(count, values, np.float64) for values in properties]))
    return np.arange(first, first + count)


def _settle_ties(highs: highspy.Highs, tie: Floats, unequal: Flags) -> Floats:
    """Fix whatever has a price, which leaves exactly the optima, and choose among them."""
    best = highs.getSolution()
    point, activity = np.array(best.col_value), np.array(best.row_value)
    columns = np.flatnonzero(np.abs(best.col_dual) > TIE).astype(np.int32)
    highs.changeColsBounds(len(columns), columns, point[columns], point[columns])
    for row in np.flatnonzero(unequal & (np.abs(best.row_dual) > TIE)).tolist():
        highs.changeRowBounds(row, activity[row], activity[row])
    highs.changeColsCost(len(tie), np.arange(len(tie), dtype=np.int32), tie)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return np.array(highs.getSolution().col_value)
    return point


def solve_linear(storage: Storage, terms: Terms, settle_ties: bool = True) -> Operation:
    """The cheapest operation of `storage` under `terms`; without `settle_ties`, any of them."""
    programme, periods = Programme(), len(terms.price)
    columns = add_storage(programme, storage, terms)
    if terms.spread > 0:
        for trade, near in zip(columns[:2], (terms.near_turbine, terms.near_pump), strict=True):
            more, less = (programme.columns(periods, 0, np.inf, terms.spread, 0) for _ in range(2))
            programme.add(programme.rows(periods, near, near), (1, trade), (-1, more), (1, less))
    point = programme.solve(settle_ties)
    if point is None:
        return Operation(np.inf, *np.zeros(columns.shape))
    return Operation(float((unit_costs(storage, terms) * point[columns]).sum()), *point[columns])


def unit_costs(storage: Storage, terms: Terms) -> Floats:
    """Under `terms`, the cost of each quantity of an `Operation` of `storage`, by period."""
    trades = (storage.turbine_cost - terms.price, terms.price, np.zeros(len(terms.price)))
    return np.array([*trades, terms.level_cost, -terms.reserve_up, -terms.reserve_down])


def add_storage(programme: Programme, storage: Storage, terms: Terms) -> Ints:
    """Add the rules of `storage` and its costs under `terms` to the `programme`.

    Returns the columns of each quantity of an `Operation`, by period.
    """
    periods, out, into = len(terms.price), storage.turbine_efficiency, storage.pump_efficiency
    turbine_max = storage.turbine_max * storage.availability
    pump_max = storage.pump_max * storage.availability
    least, most = np.full((2, periods), [[storage.min_level], [storage.energy_max]], np.float64)
    least[-1] = most[-1] = storage.final_level
    cost = unit_costs(storage, terms)
    turbine = programme.columns(periods, 0, turbine_max, cost[0], 1 / out)
    pump = programme.columns(periods, 0, pump_max, cost[1], into)
    spill = programme.columns(periods, 0, storage.inflow.clip(0) + storage.extra_spill, 0, 4)
    level = programme.columns(periods, least, most, cost[3], 0)
    up, down = (
        programme.columns(periods, 0, np.where(paid < -TIE, storage.reserve_max, 0), paid, 0)
        for paid in cost[4:]
    )

    water = storage.inflow.copy()
    water[0] += storage.retention * storage.initial_level
    balance = programme.rows(periods, water, water)
    programme.add(balance, (1, level), (1 / out, turbine), (-into, pump), (1, spill))
    programme.add(balance[1:], (-storage.retention, level[:-1]))

    def at_most(limit: Floats | float, *parts: tuple[float, Ints]) -> None:
        programme.add(programme.rows(periods, -np.inf, limit), *parts)

    if storage.turbine_max > 0 and storage.pump_max > 0:
        power = min(storage.turbine_max, storage.pump_max)
        shares = (power / storage.turbine_max, turbine), (power / storage.pump_max, pump)
        at_most(power * storage.availability, *shares)
    if np.isfinite(storage.mean_discharge):
        _, day, count = np.unique(storage.day, return_inverse=True, return_counts=True)
        limits = programme.rows(len(count), -np.inf, storage.mean_discharge * count.astype(float))
        programme.add(limits[day], (1 / out, turbine))
    if terms.reserve_up.any():
        at_most(turbine_max, (1, turbine), (-1, pump), (1, up))
        at_most(-storage.min_level, (-1, level), (storage.reserve_periods / out, up))
    if terms.reserve_down.any():
        at_most(pump_max, (1, pump), (-1, turbine), (1, down))
        at_most(storage.energy_max, (1, level), (storage.reserve_periods * into, down))
    return np.array([turbine, pump, spill, level, up, down])
