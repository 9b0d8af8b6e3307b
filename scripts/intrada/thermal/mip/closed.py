"""The closed MIP: all scenarios of a unit in one model, equations (13) to (16)."""

import numpy as np

from intrada.errors import SolverError
from intrada.thermal.mip.extensive import (
    day_ahead_part,
    intraday_part,
    read_plan,
    state_unit,
    summed,
    value_of,
)
from intrada.thermal.mip.formulation import commitment_bounds
from intrada.thermal.mip.highs import LiveModel
from intrada.thermal.problem import NO_SCHEDULE, Prices, Schedule, Tolerance, Unit


class ClosedModel:
    """A unit's constraints in HiGHS. Prices enter only the objective and the rows (15)."""

    def __init__(self, unit: Unit, prices: Prices) -> None:
        """The model serves all prices with as many scenarios and the same reserves as these."""
        programme, self.terms = state_unit(unit, len(prices.probability), prices.reserves)
        self.live = LiveModel(programme)

    def set_prices(self, unit: Unit, prices: Prices) -> None:
        live, probability = self.live, prices.probability
        live.reset()
        live.set_bounds(self.terms.on, *commitment_bounds([unit]))
        certain = day_ahead_part(self.terms, prices)
        uncertain = intraday_part(self.terms, unit, prices)
        if unit.intraday_start or len(probability) == 1:
            certain, uncertain = [(0, self.terms.on)], certain + uncertain
        columns = np.arange(live.columns)
        losses = summed(uncertain, len(probability), len(columns))
        costs = (1 + unit.beta) * (probability @ summed(certain, len(probability), len(columns)))
        if unit.beta == 0 or unit.alpha == 0 or len(probability) == 1:
            # Here CVaR has no weight, or equals the mean.
            live.set_costs(columns, costs + (1 + unit.beta) * (probability @ losses))
            return
        live.set_costs(columns, costs + probability @ losses)  # (13)
        value_at_risk = live.add_columns(1, -np.inf)  # (16)
        excess = live.add_columns(len(probability), 0)
        live.set_costs(value_at_risk, unit.beta)  # (14)
        live.set_costs(excess, unit.beta * probability / (1 - unit.alpha))
        live.add_cuts(-losses, [(1, excess), (1, value_at_risk)], np.zeros(len(excess)))  # (15)

    def solve(self, unit: Unit, prices: Prices, tolerance: Tolerance) -> Schedule:
        self.set_prices(unit, prices)
        solution = self.live.solve_mip(tolerance)
        self.live.rest()
        if solution is None:
            raise SolverError(NO_SCHEDULE)
        values, terms = solution.values, self.terms
        sale = value_of(terms.sale, values)[0]
        plan = read_plan(unit, prices, values[terms.on[0]], sale, values[terms.headroom[0]])
        return plan.schedule(solution.bound, "closed", 1, True)


def solve_closed(unit: Unit, prices: Prices, tolerance: Tolerance) -> Schedule:
    return ClosedModel(unit, prices).solve(unit, prices, tolerance)
