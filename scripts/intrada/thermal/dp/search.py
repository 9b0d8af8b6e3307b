"""Equation (12) for one unit, by bounds from both sides and branching where they do not meet.

CVaR is a worst case over scenario weights. Any weights give a lower bound and a commitment; the
hedging LP of that commitment gives an upper bound and the next weights.
"""

from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from intrada.system import FORCED_OFF, FORCED_ON, Floats, States
from intrada.thermal.costs import Costs
from intrada.thermal.dp.hedge import Hedge
from intrada.thermal.dp.weighted import Limits, Planner, allowance, plans_by_scenario
from intrada.thermal.problem import Tolerance
from intrada.thermal.rules import Rule

# Commitments tried at a node before it is split. It takes two to find a disputed hour. German units
# need equally many in all for any value from 2 to 6.
ROUNDS = 3


class Answer(NamedTuple):
    commitment: States  # (hour,), or (scenario, hour) if the unit starts intraday
    day_ahead: Floats
    output: Floats
    objective: float  # infinite if no schedule exists
    bound: float
    iterations: int


class BranchAndBound:
    """The best-first search for a unit that commits day-ahead."""

    def __init__(
        self, rule: Rule, limits: Limits, costs: Costs, hedge: Hedge, tolerance: Tolerance
    ) -> None:
        self.limits, self.planner = limits, Planner(rule, limits.low, limits.high, costs)
        self.hedge, self.tolerance = hedge, tolerance
        self.best = Answer(limits.forced, limits.low, costs.margin, np.inf, -np.inf, 0)
        self.cutoff = np.inf  # a node with this bound holds nothing worth finding
        self.iterations = 0

    def run(self, max_iterations: int) -> Answer:
        number = count()
        nodes = [(-np.inf, 0, self.limits.forced, self.hedge.probability)]
        proven = np.inf
        while nodes and nodes[0][0] < self.cutoff and self.iterations < max_iterations:
            bound, _, forced, weights = heappop(nodes)
            bound, weights, hour = self._explore(bound, forced, weights)
            if hour is None:
                proven = min(proven, bound)
                continue
            for state in (FORCED_OFF, FORCED_ON):
                child = forced.copy()
                child[hour] = state
                heappush(nodes, (bound, -next(number), child, weights))
        proven = min(proven, self.best.objective, nodes[0][0] if nodes else np.inf)
        return self.best._replace(bound=proven, iterations=self.iterations)

    def _explore(
        self, bound: float, forced: States, weights: Floats
    ) -> tuple[float, Floats, int | None]:
        """A node's bound, the weights to go on with, and the hour to split it on, if any."""
        low, high, _ = self.limits
        hedge, scale = self.hedge, 1.0 + self.hedge.beta
        half = Tolerance(0.5 * self.tolerance.absolute / scale, 0.5 * self.tolerance.relative)
        plans, hour = [], None
        for _ in range(ROUNDS):
            self.iterations += 1
            sale_cost = hedge.sale_cost(weights, low, high)
            plan = self.planner.best_plan(forced, weights, sale_cost, half)
            bound = max(bound, scale * plan.bound)
            if bound >= self.cutoff:
                return bound, weights, None
            objective, sale, weights = hedge.best_sale(plan.losses, low * plan.on, high * plan.on)
            if objective < self.best.objective:
                self.best = Answer(plan.on, sale, plan.output, objective, -np.inf, 0)
                self.cutoff = objective - allowance(self.tolerance, objective)
            if bound >= self.cutoff:
                return bound, weights, None
            plans.append(plan)
            if len(plans) > 1:
                # Weights that are worst for the mix favour none of the commitments seen so far.
                share = np.mean([plan.on for plan in plans], axis=0)
                losses = np.mean([plan.losses for plan in plans], axis=0)
                weights = hedge.best_sale(losses, low * share, high * share).weights
                hour = _most_disputed(share)
                if hour is None:
                    break
        return bound, weights, hour


def _most_disputed(share: Floats) -> int | None:
    """The middle of the stretch of hours on which the commitments disagree most."""
    edges = np.flatnonzero(np.diff(share, prepend=-1.0, append=-1.0))
    level = share[edges[:-1]]
    dispute = level * (1.0 - level) * np.diff(edges)
    worst = dispute.argmax()
    return int(edges[worst] + edges[worst + 1]) // 2 if dispute[worst] > 0 else None


def start_intraday(rule: Rule, limits: Limits, costs: Costs, hedge: Hedge) -> Answer:
    """For a unit that commits per scenario. Its sales are independent of that, so no gap arises."""
    zero = np.zeros(len(limits.low))
    bounds, on, output, losses = plans_by_scenario(rule, limits, costs)
    if bounds[0] == np.inf:
        return Answer(on, zero, costs.margin, np.inf, np.inf, 1)
    objective, sale, weights = hedge.best_sale(losses, zero, limits.high)
    bound = (1.0 + hedge.beta) * (
        weights @ bounds + hedge.sale_cost(weights, zero, limits.high).sum()
    )
    return Answer(on, sale, output, objective, min(bound, objective), 1)
