"""What every unit of a fleet could earn at given prices, with a proven bound."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from intrada.system import Fleet, Floats
from intrada.thermal.dp.solver import optimise
from intrada.thermal.dp.weighted import Limits
from intrada.thermal.problem import Prices, Tolerance
from intrada.thermal.rules import path_rules

# Commitments tried per unit, ten times what German units need. One that needs more keeps its gap.
# At beta 0, the first is optimal.
MAX_ITERATIONS = 100


def fleet_optima(
    fleet: Fleet, prices: Sequence[Prices], tolerance: Tolerance, threads: int = 1
) -> tuple[Floats, Floats]:
    """Per unit, the best objective (12) found and a lower bound.

    Args:
        fleet: The units.
        prices: By zone.
        tolerance: The gap at which each unit's search stops.
        threads: They share the units, and never change a result.
    """
    rules = path_rules(fleet)
    objective, bound = np.empty((2, len(rules)))

    def solve_share(first: int) -> None:
        for u in range(first, len(rules), threads):
            limits = Limits(fleet.low[u], fleet.high[u], fleet.forced[u])
            cost, own_prices = fleet.marginal_cost[u], prices[fleet.zone[u]]
            steps = fleet.step_above[u], fleet.step_cost[u]
            found = optimise(rules[u], limits, cost, own_prices, tolerance, MAX_ITERATIONS, steps)
            objective[u], bound[u] = found.objective, found.bound

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(solve_share, range(threads)))
    return objective, bound
