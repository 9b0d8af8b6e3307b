"""The default unit solver: dynamic programmes, within its tolerance by a bound that it proves."""

import numpy as np

from intrada.errors import SolverError
from intrada.system import Floats
from intrada.thermal.costs import NO_STEPS, Steps, costs_at, reserves_of
from intrada.thermal.dp.hedge import Hedge
from intrada.thermal.dp.search import Answer, BranchAndBound, start_intraday
from intrada.thermal.dp.weighted import Limits, allowance
from intrada.thermal.problem import NO_SCHEDULE, Prices, Schedule, Tolerance, Unit
from intrada.thermal.rules import Rule, path_rules

# Commitments tried before the closed MIP takes over. So many take about a second, as does that MIP
# on a hard week. German units need at most 10.
MAX_ITERATIONS = 3000


def solve_dp(unit: Unit, prices: Prices, tolerance: Tolerance) -> Schedule:
    """The `unit`'s best schedule at these `prices`, within the `tolerance` of a proven bound."""
    limits = _contiguous(Limits(unit.low, unit.high, unit.forced))
    rule, steps = path_rules(unit)[0], (unit.step_above, unit.step_cost)
    found = optimise(rule, limits, unit.marginal_cost, prices, tolerance, MAX_ITERATIONS, steps)
    if found.bound == np.inf:
        raise SolverError(NO_SCHEDULE)
    unproven = found.objective - found.bound - allowance(tolerance, found.objective)
    if unproven > 0 and unproven > _rounding(unit, prices):
        from intrada.thermal.mip.closed import solve_closed

        return solve_closed(unit, prices, tolerance)
    commitment = np.empty(found.output.shape, np.int8)
    commitment[:] = found.commitment
    sale = found.day_ahead
    if len(commitment) == 1 and np.array_equal(prices.intraday[0], prices.day_ahead):
        sale = found.output[0]  # without a second market, what is made is sold day-ahead
    objective, bound = float(found.objective), float(found.bound)
    held = reserves_of(rule, limits.low, limits.high, commitment, found.output, prices)
    return Schedule(
        commitment, sale, found.output, objective, bound, "dp", found.iterations, True, *held
    )


def optimise(
    rule: Rule,
    limits: Limits,
    marginal_cost: Floats,
    prices: Prices,
    tolerance: Tolerance,
    max_iterations: int,
    steps: Steps = NO_STEPS,
) -> Answer:
    """The best schedule found and a bound, whether or not they meet.

    Args:
        rule: The unit's record from `path_rules`.
        limits: Its range of output and its forced states, by hour.
        marginal_cost: By hour.
        prices: Those of its zone.
        tolerance: The gap at which the search stops.
        max_iterations: The most commitments that it tries.
        steps: The unit's `step_above` and `step_cost`.
    """
    limits, costs = _contiguous(limits), costs_at(prices, marginal_cost, steps)
    hedge = Hedge(prices, rule["alpha"], rule["beta"])
    if rule["intraday_start"]:
        return start_intraday(rule, limits, costs, hedge)
    return BranchAndBound(rule, limits, costs, hedge, tolerance).run(max_iterations)


def _rounding(unit: Unit, prices: Prices) -> float:
    """Euros by which sums may be off, which counts for a huge unit that hardly earns."""
    turnover = unit.high.sum() * np.abs(prices.intraday - prices.day_ahead).max()
    return float(np.spacing((1 + unit.beta) * turnover)) * len(prices.probability)


def _contiguous(limits: Limits) -> Limits:
    """Fresh arrays, since each memory layout would be compiled anew."""
    low, high, forced = limits
    return Limits(np.array(low, float), np.array(high, float), np.array(forced, np.int8))
