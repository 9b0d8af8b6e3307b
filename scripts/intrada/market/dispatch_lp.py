"""The economic dispatch as a linear programme in the changes to a feasible schedule.

Sweeps bring the schedule close to the optimum. Whatever is then at a limit with a clear reduced
cost stays there, and only the merit-order steps next to the margin enter, which keeps it small.
"""

from dataclasses import dataclass, field

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from intrada.compiled import kernel
from intrada.errors import SolverError
from intrada.market.balance import Balance
from intrada.market.hydro import LEVEL, PUMP, SPILL, TURBINE
from intrada.market.merit_order import MeritOrder
from intrada.system import SURPLUS_COST, UNSERVED_COST, Flags, Floats, Ints

AT_LIMIT = 1e-6  # MW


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
        pull: ArrayLike,
        hours: Flags,
    ) -> Ints:
        """Column numbers, -1 where a `pull` below -1 or above 1 holds the value at a limit."""
        down, up = np.minimum(lower - value, 0.0), np.maximum(upper - value, 0.0)
        held = (np.less(pull, -1.0) & (down > -AT_LIMIT)) | (
            np.greater(pull, 1.0) & (up < AT_LIMIT)
        )
        free = hours & ~held & (up > down)
        number = np.where(free, self.column_count + np.cumsum(free).reshape(free.shape) - 1, -1)
        self.blocks.append((value, free, self.column_count))
        self.columns.append((np.broadcast_to(cost, free.shape)[free], down[free], up[free]))
        self.column_count += int(free.sum())
        return number

    def add_entries(self, row: Ints, column: Ints, coefficient: ArrayLike) -> None:
        row, column, coefficient = np.broadcast_arrays(row, column, coefficient)
        self.entries.append((row[column >= 0], column[column >= 0], coefficient[column >= 0]))

    def apply(self) -> None:
        if self.column_count == 0:
            return
        row, column, value = (np.concatenate(part) for part in zip(*self.entries, strict=True))
        matrix = sparse.csc_array((value, (row, column)), (self.row_count, self.column_count))
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = map(
            np.concatenate, zip(*self.columns, strict=True)
        )
        lp.row_lower_, lp.row_upper_ = map(np.concatenate, zip(*self.limits, strict=True))
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data
        change = _solve(lp)
        for target, free, first in self.blocks:
            target[free] += change[first : first + int(free.sum())]


def _solve(lp: highspy.HighsLp) -> Floats:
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


def optimise(
    balance: Balance, uncovered: Floats, hours: Flags, depth: int, clear_margin: float
) -> None:
    """Change flows, storages and ramp-bound outputs for the better, in these hours.

    `depth` steps on each side of the margin enter. A reduced cost is clear above `clear_margin`
    times the price scale. The merit order must have been settled to meet the schedule exactly.
    """
    changes, nodes = Changes(), balance.nodes
    balances = changes.add_rows(*np.zeros((2, *nodes.demand.shape)))
    row, cost, lower, upper = _steps_near_margin(balance.merit, balance.supply, depth)
    cost *= nodes.weight[row // nodes.demand.shape[1]]
    steps = changes.add_columns(
        np.zeros(len(row)), lower, upper, cost, 0.0, hours[row % len(hours)]
    )
    changes.add_entries(row, steps, 1.0)
    clear = clear_margin * balance.scale
    flow = _add_flows(changes, balance, balances, clear, hours)
    _add_day_ahead_cover(changes, balance, flow, uncovered)
    _add_storages(changes, balance, balances, clear, hours)
    _add_ramp_bound_units(changes, balance, balances, clear, hours)
    changes.apply()


def _add_flows(
    changes: Changes, balance: Balance, balances: Ints, clear: Floats, hours: Flags
) -> Ints:
    links, nodes, price = balance.links, balance.nodes, balance.port_price
    pull = (price[links.sink] - price[links.source]) / np.maximum(
        clear[links.sink], clear[links.source]
    )
    flow = changes.add_columns(links.flow, links.low, links.high, balance.toll(), pull, hours)
    for port, sign in ((links.sink, 1.0), (links.source, -1.0)):
        direct = port < len(nodes.zone)
        changes.add_entries(balances[port[direct]], flow[direct], sign)
        link, node = nodes.spread(port[~direct] - len(nodes.zone))
        changes.add_entries(balances[node], flow[~direct][link], sign)
    return flow


def _add_day_ahead_cover(changes: Changes, balance: Balance, flow: Ints, uncovered: Floats) -> None:
    """Day-ahead flows must leave an intraday zone a demand that its committed plants can sell."""
    links = balance.links
    for zone in np.flatnonzero(balance.system.zones.intraday):
        cover = changes.add_rows(uncovered[0, zone], -uncovered[1, zone])
        for port, sign in ((links.sink, 1.0), (links.source, -1.0)):
            changes.add_entries(cover, flow[port == len(balance.nodes.zone) + zone], sign)
        for gap, cost, sign in zip(
            uncovered[:, zone], (UNSERVED_COST, SURPLUS_COST), (1.0, -1.0), strict=True
        ):
            changes.add_entries(
                cover,
                changes.add_columns(np.zeros(len(gap)), 0.0, np.inf, cost, 0.0, gap > 0.0),
                sign,
            )


def _add_storages(
    changes: Changes, balance: Balance, balances: Ints, clear: Floats, hours: Flags
) -> None:
    hydro, storages = balance.hydro, balance.system.storages
    k, schedule, clear = hydro.storage[:, None], hydro.schedule, clear[hydro.node]
    price, value = balance.price[hydro.node], hydro.water_value[:, :-1]
    drawn, stored = 1.0 / storages.turbine_efficiency[k], storages.pump_efficiency[k]
    levels = changes.add_rows(*np.zeros((2, *value.shape)))
    for part, most, pull, sold, water in (
        (TURBINE, storages.turbine_max[k], price - value * drawn, 1.0, drawn),
        (PUMP, storages.pump_max[k], value * stored - price, -1.0, -stored),
    ):
        column = changes.add_columns(schedule[:, part], 0.0, most, 0.0, pull / clear, hours)
        changes.add_entries(balances[hydro.node], column, sold)
        changes.add_entries(levels, column, water)
    spill = changes.add_columns(schedule[:, SPILL], 0.0, np.inf, 0.0, -value / clear, hours)
    changes.add_entries(levels, spill, 1.0)
    pull = np.diff(value, axis=1) / clear[:, 1:]
    level = changes.add_columns(
        schedule[:, LEVEL, :-1],
        0.0,
        storages.energy_max[k],
        0.0,
        pull,
        np.ones(len(hours) - 1, dtype=bool),
    )
    changes.add_entries(levels[:, :-1], level, 1.0)
    changes.add_entries(levels[:, 1:], level, -1.0)


def _add_ramp_bound_units(
    changes: Changes, balance: Balance, balances: Ints, clear: Floats, hours: Flags
) -> None:
    ramping = balance.ramping
    node = ramping.node
    pull = (balance.price[node] - ramping.cost + np.diff(ramping.multiplier, axis=1)) / clear[node]
    cost = ramping.cost * balance.nodes.weight[node, None]
    output = changes.add_columns(ramping.output, ramping.least, ramping.most, cost, pull, hours)
    changes.add_entries(balances[node], output, 1.0)
    change = np.diff(ramping.output, axis=1, prepend=ramping.before[:, None])
    earlier = np.pad(output[:, :-1], ((0, 0), (1, 0)), constant_values=-1)
    moves = (output >= 0) | (earlier >= 0)
    down, up = np.minimum(-ramping.fall - change, 0.0), np.maximum(ramping.rise - change, 0.0)
    ramps = changes.add_rows(down[moves], up[moves])
    changes.add_entries(ramps, output[moves], 1.0)
    changes.add_entries(ramps, earlier[moves], -1.0)


@kernel
def _steps_near_margin(
    merit: MeritOrder, supply: Floats, depth: int
) -> tuple[Ints, Floats, Floats, Floats]:
    """Balance row, cost, and room to fall and to rise. Steps of equal cost are merged."""
    count, hours = supply.shape
    most = hours * np.minimum(2 * depth + 1, merit.steps + 1).sum()
    row, cost = np.empty(most, dtype=np.int64), np.empty(most)
    lower, upper = np.zeros(most), np.zeros(most)
    found = 0
    for node in range(count):
        steps = merit.steps[node]
        for t in range(hours):
            costs, widths = merit.cost_at[node] + t * steps, merit.width_at[node] + t * steps
            marginal, centre = merit.marginal[node, t], found
            used = max(supply[node, t] - merit.below[node, t], 0.0)
            row[centre], cost[centre] = node * hours + t, merit.cost[costs + marginal]
            lower[centre], upper[centre] = -used, max(merit.width[widths + marginal] - used, 0.0)
            found += 1
            for way in (-1, 1):
                k, last, taken = marginal + way, centre, 0
                while 0 <= k < steps:
                    width = merit.width[widths + k]
                    if width > AT_LIMIT:
                        if merit.cost[costs + k] != cost[last]:
                            if taken == depth:
                                break
                            last, found, taken = found, found + 1, taken + 1
                            row[last], cost[last] = row[centre], merit.cost[costs + k]
                        if way < 0:
                            lower[last] -= width
                        else:
                            upper[last] += width
                    k += way
    return row[:found], cost[:found], lower[:found], upper[:found]
