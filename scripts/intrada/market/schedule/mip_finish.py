from typing import Any

import highspy
import linopy
import numpy as np

from intrada.market.linear import without_units
from intrada.market.nodes import build_nodes
from intrada.system import Flags, Floats, States, System
from intrada.thermal.mip.formulation import add_units
from intrada.thermal.mip.highs import programme_of
from intrada.thermal.mip.rows import matrix_of, scaled
from intrada.thermal.problem import unit_of

OPT = {}
class _Mip:
    def __init__(self, system: System) -> None:
        fleet, nodes = system.fleet, build_nodes(system.zones)
        self.programme, balances = without_units(system)
        counts = np.where(fleet.intraday_start, len(system.zones.probability), 1)
        first_row = np.cumsum(counts) - counts
        self.on = np.empty((counts.sum(), system.hours), np.int64)
        groups = fleet.zone * 2 + fleet.intraday_start
        for group in np.unique(groups):
            members, at = np.flatnonzero(groups == group), nodes.of_zone(group // 2)
            rows, weight, model = balances[:, at], nodes.weight[at, None], linopy.Model()
            units = [unit_of(fleet, member) for member in members.tolist()]
            terms = add_units(model, units, len(weight), "", *(rows[1:] >= 0).any(axis=(1, 2)))
            own = programme_of(model)
            cost = matrix_of(scaled(terms.cost, weight), np.zeros(1, int), (1, len(own.lower)))
            limits = own.row_lower, own.row_upper
            _, column = self.programme.add_matrix(own.matrix, [cost.toarray()[0], own.lower, own.upper], limits)
            for row, supply in zip(rows, (terms.output, terms.reserve_up, terms.reserve_down), strict=True):
                for coefficient, labels in supply:
                    self.programme.add_entries(row, column[labels], coefficient)
            self.on[first_row[members, None] + np.arange(terms.on.shape[1])] = column[terms.on]
        self.programme.flush()
        highs, columns = self.programme.highs, self.on.ravel()
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        lp = highs.getLp()
        self.lower, self.upper = (np.array(side)[self.on] for side in (lp.col_lower_, lp.col_upper_))

    def solve(self, start, free, stop, **options):
        highs, columns = self.programme.highs, self.on.ravel()
        lower, upper = (np.where(free, side, start).ravel() for side in (self.lower, self.upper))
        highs.clearSolver()
        highs.changeColsBounds(len(columns), columns, lower, upper)
        self.programme.set_options(**options)
        highs.setSolution(len(columns), columns, start.ravel().astype(float))
        highs.cbMipInterrupt.subscribe(stop)
        self.programme.run()
        highs.cbMipInterrupt.clear()
        info = highs.getInfo()
        return np.rint(np.array(highs.getSolution().col_value)[self.on]).astype(np.int8), info.objective_function_value, info.mip_dual_bound
