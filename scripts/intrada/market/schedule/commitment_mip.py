"""The market as a MIP whose commitments can be fixed in part, and solved with limited work."""

from collections.abc import Callable
from typing import Any, NamedTuple

import linopy
import numpy as np

from intrada.market.iteration import Market
from intrada.market.linear import LinearMarket
from intrada.market.participants.network import Network
from intrada.market.participants.units.commitments import HEADROOM, ON
from intrada.system import Flags, Fleet, Floats, Ints, States, System
from intrada.thermal.mip.formulation import add_units
from intrada.thermal.mip.highs import programme_of
from intrada.thermal.mip.rows import matrix_of, scaled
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
        super().__init__(system, market.premium, _uncovered_without_units(market))
        needed = self.day_ahead >= 0
        for cost, sign in ((system.penalties.unserved, 1.0), (system.penalties.surplus, -1.0)):
            self.add_entries(self.day_ahead, self.add_columns(cost, where=needed), sign)
        self.on = np.empty(market.units.on.shape, np.int64)  # the commitments' columns
        self._limits = np.empty((2, *self.on.shape))
        fleet = _no_larger_than_needed(system)
        self.size = (rows.weight * fleet.high.max(axis=1)[rows.unit])[:, None]  # expected MW
        groups = 2 * rows.zone + fleet.intraday_start[rows.unit]
        for group in np.unique(groups):
            self._add_units(market, fleet, np.flatnonzero(groups == group))
        self.flush()
        self.highs.changeColsIntegrality(self.on.size, self.on.ravel(), np.ones(self.on.size, "B"))
        self.set_options(mip_rel_gap=0.0, **dict.fromkeys(SKIPPED, False))

    def _add_units(self, market: Market, fleet: Fleet, members: Ints) -> None:
        """`members` are rows of one zone, which all start intraday or all do not."""
        unit, zone = market.units.rows.unit[members], market.units.rows.zone[members[0]]
        at, model = market.nodes.of_zone(zone), linopy.Model()
        balances, weight = self.balances[:, at], market.nodes.weight[at, None]
        units = [unit_of(fleet, u) for u in np.unique(unit).tolist()]
        terms = add_units(model, units, len(weight), "", *(balances[1:] >= 0).any(axis=(1, 2)))
        own, on = programme_of(model), terms.on.reshape(len(members), -1)
        cost = matrix_of(scaled(terms.cost, weight), np.zeros(1, int), (1, len(own.lower)))
        cost, risk = cost.toarray()[0], market.risk_cost[members]
        cost[on] += risk[:, ON] + risk[:, HEADROOM] * (fleet.high - fleet.low)[unit]
        limits = own.row_lower, own.row_upper
        _, column = self.add_matrix(own.matrix, (cost, own.lower, own.upper), limits)
        supplies = terms.output, terms.reserve_up, terms.reserve_down, terms.sale
        for rows, supply in zip((*balances, self.day_ahead[zone]), supplies, strict=True):
            for coefficient, labels in supply:
                self.add_entries(rows, column[labels], coefficient)
        self.on[members], self._limits[:, members] = column[on], (own.lower[on], own.upper[on])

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
