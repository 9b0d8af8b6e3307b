"""The market as a MIP whose commitments can be fixed in part, and solved with limited work."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from intrada.market.iteration import Market
from intrada.market.linear import LinearMarket
from intrada.market.participants.network import Network
from intrada.market.participants.units.commitments import HEADROOM, ON
from intrada.system import Flags, Fleet, Floats, Ints, States, System
from intrada.thermal.mip.formulation import add_units, commitment_bounds
from intrada.thermal.mip.rows import Term, add_rows, add_variable, matrix_of, scaled, shape_of
from intrada.thermal.problem import unit_of

# Repair has already found a good start. On seeded cases, these steps then cost more than they save.
SKIPPED = (
    "mip_allow_restart",
    "mip_detect_symmetry",
    "mip_find_analytic_centre",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_root_reduced_cost",
)


class Found(NamedTuple):
    on: States  # by row and hour
    score: float  # as in `Repaired`, up to a constant if sellers are averse to risk
    bound: float  # on the score of any commitment that differs only where it was free
    iterations: int  # of the simplex method


class CommitmentMip(LinearMarket):
    """It minimises repair's score: with the plants' view of risk, and day-ahead shortfalls."""

    def __init__(self, market: Market) -> None:
        system, rows = market.system, market.units.rows
        fixed_ends = system._replace(end_water_values=None)
        super().__init__(fixed_ends, market.premium, _uncovered_without_units(market))
        needed = self.day_ahead >= 0
        for penalty, sign in ((system.penalties.unserved, 1.0), (system.penalties.surplus, -1.0)):
            self.add_entries(self.day_ahead, self.add_columns(penalty, where=needed), sign)
        self.on = np.empty(market.units.on.shape, np.int64)  # the commitments' columns
        fleet = _no_larger_than_needed(system)
        self.size = (rows.weight * fleet.high.max(axis=1)[rows.unit])[:, None]  # expected MW
        groups = 2 * rows.zone + fleet.intraday_start[rows.unit]
        costs: list[Term] = []
        for group in np.unique(groups):
            costs += self._add_units(market, fleet, np.flatnonzero(groups == group))
        self.flush()
        cost = matrix_of(costs, np.zeros(1, int), (1, self.column_count))
        self.highs.changeColsCost(cost.nnz, cost.indices, cost.data)
        self._limits = np.array(commitment_bounds([unit_of(fleet, u) for u in rows.unit]))[:, :, 0]
        self.highs.changeColsIntegrality(self.on.size, self.on.ravel(), np.ones(self.on.size, "B"))
        self.set_options(mip_rel_gap=0.0, **dict.fromkeys(SKIPPED, False))

    def _add_units(self, market: Market, fleet: Fleet, members: Ints) -> list[Term]:
        """`members` are rows of one zone, which all start intraday or all do not.

        Returns their expected cost.
        """
        unit, zone = market.units.rows.unit[members], market.units.rows.zone[members[0]]
        at = market.nodes.of_zone(zone)
        balances, weight = self.balances[:, at], market.nodes.weight[at, None]
        units = [unit_of(fleet, u) for u in np.unique(unit).tolist()]
        up, down = (bool((rows >= 0).any()) for rows in balances[1:])
        terms = add_units(self, units, len(weight), "", up, down)
        supplies = terms.output, terms.reserve_up, terms.reserve_down, terms.sale
        for rows, supply in zip((*balances, self.day_ahead[zone]), supplies, strict=True):
            for coefficient, columns in supply:
                self.add_entries(rows, columns, coefficient)
        self.on[members] = on = terms.on.reshape(len(members), -1)
        risk = market.risk_cost[members]
        per_hour = risk[:, ON] + risk[:, HEADROOM] * (fleet.high - fleet.low)[unit]
        return [*scaled(terms.cost, weight), (per_hour, on)]

    def solve(self, start: States, free: Flags, enough: Callable[[int, float], bool]) -> Found:
        """Search for a better commitment.

        Args:
            start: A feasible commitment, by row and hour.
            free: Where it may change.
            enough: Stops the search, given the number of HiGHS's checks so far and its relative
                gap. HiGHS checks after each round of cuts, heuristic and node, never by the clock.
        """
        highs, columns, checks = self.highs, self.on.ravel(), 0

        def check(event: Any) -> None:
            nonlocal checks
            checks += 1
            event.interrupt(enough(checks, event.data_out.mip_gap))

        highs.clearSolver()
        lower, upper = np.where(free, self._limits, start).reshape(2, -1)
        highs.changeColsBounds(len(columns), columns, lower, upper)
        highs.setSolution(len(columns), columns, start.ravel().astype(float))
        highs.cbMipInterrupt.subscribe(check)
        self.run()
        highs.cbMipInterrupt.clear()
        info, solution = highs.getInfo(), highs.getSolution()
        if not solution.value_valid:
            return Found(start, np.inf, -np.inf, info.simplex_iteration_count)
        on = np.rint(np.array(solution.col_value)[self.on]).astype(np.int8)
        return Found(
            on, info.objective_function_value, info.mip_dual_bound, info.simplex_iteration_count
        )


@add_variable.register
def _add_variable(
    mip: CommitmentMip,
    name: str,
    shape: tuple[int, ...],
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: bool = False,
) -> Ints:
    return mip.add_columns(np.zeros(shape), lower, upper)


@add_rows.register
def _add_rows(
    mip: CommitmentMip,
    name: str,
    terms: Sequence[Term],
    sign: str,
    right: ArrayLike = 0.0,
    where: ArrayLike = True,
) -> None:
    lower, upper = {"=": (right, right), "<=": (-np.inf, right), ">=": (right, np.inf)}[sign]
    rows = mip.add_rows(lower, upper, np.full(shape_of(terms), where, bool))
    for coefficient, columns in terms:
        mip.add_entries(rows, columns, coefficient)


def _uncovered_without_units(market: Market) -> Floats:
    """`Market.uncovered` if no unit sold anything and no line carried anything day-ahead."""
    uncovered, imports = market.uncovered(), market.nodes.zeros()
    market[Network].add_supply(imports)
    uncovered += [imports.day_ahead, -imports.day_ahead]
    if risk := market.risk:
        zone, count = market.system.fleet.zone[risk.units], len(risk.units)
        np.add.at(uncovered[0], zone, risk.sellers.most[:count])
        np.subtract.at(uncovered[1], zone, risk.sellers.least[:count])
    return uncovered


def _no_larger_than_needed(system: System) -> Fleet:
    """A huge unit could otherwise run at a commitment that HiGHS takes for 0."""
    zones, fleet = system.zones, system.fleet
    needs = np.abs(zones.load) + zones.feed_in + zones.reserve_up + zones.reserve_down
    errors = np.abs(zones.forecast_error).sum(axis=0).max(initial=0.0)
    ample = 10.0 * (needs.sum(axis=0).max() + errors + system.storages.pump_max.sum())
    ample = ample + np.fmax(fleet.low.max(axis=1), fleet.initial_output)
    return fleet._replace(high=np.minimum(fleet.high, ample[:, None]))
