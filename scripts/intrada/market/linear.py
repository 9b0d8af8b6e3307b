"""All of the market but its thermal units, as an LP to which the exact methods add them."""

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from intrada.errors import SolverError
from intrada.system import Floats, Ints, System


class GrowingProgramme:
    """A programme in HiGHS that keeps its basis as it grows. Only new columns take entries."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.set_options(output_flag=False, threads=1)
        self.row_count = self.column_count = 0
        self._rows: list[Floats] = []
        self._columns: list[Floats] = []
        self._entries: list[list[np.ndarray]] = []

    def set_options(self, **options: bool | float | str) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, where: ArrayLike = True) -> Ints:
        """Their numbers, which are -1 `where` none is needed."""
        number = _collect(self._rows, self.row_count, where, lower, upper)
        self.row_count += self._rows[-1].shape[1]
        return number

    def add_columns(
        self, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, where: ArrayLike = True
    ) -> Ints:
        """Their numbers, which are -1 `where` none is needed."""
        number = _collect(self._columns, self.column_count, where, cost, lower, upper)
        self.column_count += self._columns[-1].shape[1]
        return number

    def add_entries(self, row: ArrayLike, column: ArrayLike, value: ArrayLike) -> None:
        parts = np.broadcast_arrays(row, column, value)
        used = (parts[0] >= 0) & (parts[1] >= 0) & (parts[2] != 0)
        self._entries.append([part[used] for part in parts])

    def add_matrix(self, matrix: sparse.sparray, columns: ArrayLike, limits: ArrayLike) -> tuple[Ints, Ints]:
        """Rows and columns of their own. `columns` holds costs, lower and upper limits."""
        rows, numbers = self.add_rows(*np.asarray(limits)), self.add_columns(*np.asarray(columns))
        entries = sparse.coo_array(matrix)
        self.add_entries(rows[entries.row], numbers[entries.col], entries.data)
        return rows, numbers

    def flush(self) -> None:
        """Hand HiGHS what has been added."""
        highs, none = self.highs, np.zeros(0)
        if self._rows:
            lower, upper = np.hstack(self._rows)
            highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), int), none, none)
        if self._columns:
            cost, lower, upper = np.hstack(self._columns)
            row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
            place = row, column - highs.getNumCol()
            new = sparse.csc_array((value.astype(float), place), (self.row_count, len(cost)))
            status = highs.addCols(len(cost), cost, lower, upper, new.nnz, new.indptr, new.indices, new.data)
            if status == highspy.HighsStatus.kError:
                raise SolverError("HiGHS refused the market's constraints; check the case's sizes.")
        self._rows, self._columns, self._entries = [], [], []

    def run(self) -> highspy.HighsModelStatus:
        self.flush()
        self.highs.run()
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            # HiGHS refuses to run if this thread has used it with another number of threads.
            self.highs.resetGlobalScheduler(True)
            self.highs.run()
        return self.highs.getModelStatus()


def _collect(blocks: list[Floats], count: int, where: ArrayLike, *values: ArrayLike) -> Ints:
    used, *parts = np.broadcast_arrays(where, *values)
    blocks.append(np.array([part[used] for part in parts], float))
    return np.where(used, count + np.cumsum(used).reshape(used.shape) - 1, -1)


def without_units(system: System) -> tuple[GrowingProgramme, Ints]:
    from intrada.market.closed import state_system
    from intrada.market.nodes import build_nodes
    from intrada.thermal.mip.highs import programme_of

    fleet = system.fleet
    model = state_system(system._replace(fleet=fleet._make(values[:0] for values in fleet)))
    p, nodes = programme_of(model), build_nodes(system.zones)
    lp = GrowingProgramme()
    lp.add_matrix(p.matrix, [model.matrices.c, p.lower, p.upper], [p.row_lower, p.row_upper])
    rows = np.full((3, *nodes.demand.shape), -1)
    for k, kind in enumerate(("energy", "reserve_up", "reserve_down")):
        for z in range(len(system.zones.load)):
            if f"{kind}_{z}" in model.constraints:
                labels = model.constraints[f"{kind}_{z}"].labels.transpose("scenario", "hour")
                rows[k, nodes.of_zone(z)] = np.searchsorted(model.matrices.clabels, labels.values)
    return lp, rows
