"""All of the market but its thermal units, as an LP to which the exact methods add them."""

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from intrada.errors import SolverError
from intrada.market.auction import Auction
from intrada.market.balances import Balances
from intrada.market.participants.base import Participant
from intrada.market.programme import Scope
from intrada.system import Floats, Ints, System

BALANCES = ("energy", "reserve_up", "reserve_down")  # those that hold by node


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
        self,
        cost: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
    ) -> Ints:
        """Their numbers, which are -1 `where` none is needed."""
        number = _collect(self._columns, self.column_count, where, cost, lower, upper)
        self.column_count += self._columns[-1].shape[1]
        return number

    def add_entries(self, row: ArrayLike, column: ArrayLike, value: ArrayLike) -> None:
        parts = np.broadcast_arrays(row, column, value)
        used = (parts[0] >= 0) & (parts[1] >= 0) & (parts[2] != 0)
        self._entries.append([part[used] for part in parts])

    def add_matrix(
        self, matrix: sparse.sparray, columns: ArrayLike, limits: ArrayLike
    ) -> tuple[Ints, Ints]:
        """Rows and columns of their own. `columns` holds costs, lower and upper limits."""
        rows, numbers = self.add_rows(*np.asarray(limits)), self.add_columns(*np.asarray(columns))
        entries = sparse.coo_array(matrix)
        self.add_entries(rows[entries.row], numbers[entries.col], entries.data)
        return rows, numbers

    def flush(self) -> None:
        """Hand HiGHS what has been added."""
        highs = self.highs
        if self._rows:
            lower, upper = np.hstack(self._rows)
            highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), int), [], [])
        if self._columns:
            cost, lower, upper = np.hstack(self._columns)
            row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
            place = row, column - highs.getNumCol()
            new = sparse.csc_array((value.astype(float), place), (self.row_count, len(cost)))
            status = highs.addCols(
                len(cost), cost, lower, upper, new.nnz, new.indptr, new.indices, new.data
            )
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


class LinearMarket(GrowingProgramme):
    """The columns of all other participants. The objective is the expected cost."""

    def __init__(
        self, system: System, premium: Floats | float = 0.0, uncovered: Floats | None = None
    ) -> None:
        """With `uncovered`, by which no sales miss the day-ahead balances, those get rows too."""
        super().__init__()
        self.auction = auction = Auction(system, Participant)
        auction.premium[:] = premium
        auction.make_feasible()
        self.highs.changeObjectiveOffset(auction.settle())
        programme = auction.programme(Scope(breaks_ties=False), uncovered)
        self.add_matrix(*programme.arrays())
        self.balances = by_node(programme.rows, -1)  # their rows, or -1
        self.day_ahead = programme.cover


def by_node(values: Balances, absent: float) -> np.ndarray:
    """(balance, node, hour), in the order of `BALANCES`."""
    parts = (getattr(values, name, ()) for name in BALANCES)
    return np.array([part if len(part) else np.full_like(values.energy, absent) for part in parts])
