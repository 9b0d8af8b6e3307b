"""The day-ahead sales that minimise equation (12) once the physical schedule is fixed.

    minimise    E[f] + beta × (VaR + E[eta] / (1 - alpha))                       (13), (14)
    subject to  loss + spread @ sale - VaR - eta + slack = 0   in each scenario  (15)

This LP is solved by a dual simplex on a dense tableau, with bound flips in the ratio test. Only
bounds and right-hand sides depend on the schedule, so one basis stays dual feasible for them all.
Nothing rests on its accuracy: the sales are valued afresh, and any weights give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.system import Floats, Ints
from intrada.thermal.evaluate import risk_objective, tail_weights
from intrada.thermal.problem import Prices

# The usual tolerances of a simplex code. A miss costs an iteration of the search, never a bound.
FEASIBLE = 1e-7  # MW or euros by which a basic value may break its bound
LEAST_PIVOT = 1e-8  # a smaller entry of the tableau counts as 0


class Sale(NamedTuple):
    objective: float
    day_ahead: Floats
    weights: Floats  # the worst case over scenario weights, which proves the sale optimal


class Hedge:
    """The LP of one seller at one set of prices."""

    def __init__(self, prices: Prices, alpha: float, beta: float) -> None:
        # The loss per MWh that is sold day-ahead rather than intraday, by scenario and hour.
        self.spread = np.subtract(prices.intraday, prices.day_ahead, order="C", dtype=np.float64)
        self.probability = np.array(prices.probability, np.float64)
        self.alpha, self.beta = float(alpha), float(beta)
        self._mean = self.probability @ self.spread
        self._simplex: tuple[Floats, Ints] | None = None

    def best_sale(self, losses: Floats, least: Floats, most: Floats) -> Sale:
        """`losses` are those of selling all output intraday."""
        sale = np.where(self._mean < 0.0, most, least)
        hedged, weights = losses + self.spread @ sale, self.probability
        if self.beta == 0 or self.alpha == 0 or hedged.min() == hedged.max():
            return Sale((1.0 + self.beta) * float(weights @ hedged), sale, weights)
        self._simplex = self._simplex or _first_basis(
            self.spread, self._mean, self.probability, self.alpha, self.beta, hedged
        )
        _dual_simplex(*self._simplex, losses, least, most, sale)
        objective = risk_objective(losses + self.spread @ sale, weights, self.alpha, self.beta)
        return Sale(objective, sale, self._weights(self._simplex[0]))

    def sale_cost(self, weights: Floats, least: Floats, most: Floats) -> Floats:
        """Per hour, the least weighted loss of a day-ahead sale between these limits."""
        spread = weights @ self.spread
        return np.minimum(spread * least, spread * most)

    def _weights(self, tableau: Floats) -> Floats:
        """From the multipliers of (15), once they are moved exactly into CVaR's set."""
        scenarios, hours = self.spread.shape
        caps = self.probability * (self.beta / (1.0 - self.alpha))
        extra = np.minimum(np.maximum(tableau[-1, hours : hours + scenarios], 0.0), caps)
        missing = self.beta - extra.sum()
        room = caps - extra if missing > 0 else extra
        extra += room * (missing / max(room.sum(), 1e-300))
        return (self.probability + extra) / (1.0 + self.beta)


@vector_kernel
def _pivot(tableau: Floats, basis: Ints, row: int, column: int) -> None:
    pivot_row = tableau[row].copy()
    scale = 1.0 / pivot_row[column]
    for j in range(len(pivot_row)):
        pivot_row[j] *= scale
        tableau[row, j] = pivot_row[j]
    for other in range(len(tableau)):
        factor = tableau[other, column]
        if other != row and factor != 0.0:
            for j in range(len(pivot_row)):
                tableau[other, j] -= factor * pivot_row[j]
            tableau[other, column] = 0.0
    basis[row] = column


@kernel
def _first_basis(
    spread: Floats, mean: Floats, probability: Floats, alpha: float, beta: float, losses: Floats
) -> tuple[Floats, Ints]:
    """A dual feasible start, whose multipliers are the tail weights of these losses.

    The columns are sales, slacks, etas and VaR. The last row holds the reduced costs.
    """
    scenarios, hours = spread.shape
    value_at_risk = hours + 2 * scenarios
    tableau, basis = np.zeros((scenarios + 1, value_at_risk + 1)), np.full(scenarios, 0)
    for s in range(scenarios):
        for t in range(hours):
            tableau[s, t] = spread[s, t]
        basis[s], eta = hours + s, hours + scenarios + s
        tableau[s, basis[s]], tableau[s, eta], tableau[s, value_at_risk] = 1.0, -1.0, -1.0
        tableau[scenarios, eta] = beta * probability[s] / (1.0 - alpha)
    for t in range(hours):
        tableau[scenarios, t] = mean[t]
    tableau[scenarios, value_at_risk] = beta
    tail = tail_weights(losses, probability, alpha)
    quantile = _take_least(tail, losses)
    worse = _take_least(tail, losses)
    while worse >= 0:
        _pivot(tableau, basis, worse, hours + scenarios + worse)
        worse = _take_least(tail, losses)
    _pivot(tableau, basis, quantile, value_at_risk)
    return tableau, basis


@kernel
def _take_least(tail: Floats, losses: Floats) -> int:
    """Remove the scenario of least loss from the tail; -1 if it is empty."""
    least = -1
    for s in range(len(tail)):
        if tail[s] > 0.0 and (least < 0 or losses[s] <= losses[least]):
            least = s
    if least >= 0:
        tail[least] = 0.0
    return least


@vector_kernel
def _leaving_row(
    tableau: Floats, basis: Ints, point: Floats, lower: Floats, upper: Floats, values: Floats
) -> int:
    """Fill the basic values, and choose among those out of bounds by dual steepest edge."""
    hours = len(point) - 2 * len(basis) - 1
    leaving, steepest = -1, 0.0
    for row in range(len(basis)):
        value = 0.0
        for j in range(len(point)):
            value -= tableau[row, j] * point[j]
        values[row] = value
        excess = max(lower[basis[row]] - value, value - upper[basis[row]])
        if excess > FEASIBLE:
            norm = 0.0
            for s in range(len(basis)):
                norm += tableau[row, hours + s] * tableau[row, hours + s]
            if excess * excess > steepest * norm:
                leaving, steepest = row, excess * excess / norm
    return leaving


@kernel
def _dual_simplex(
    tableau: Floats, basis: Ints, losses: Floats, least: Floats, most: Floats, sale: Floats
) -> None:
    scenarios, hours, columns = len(basis), len(sale), tableau.shape[1]
    lower, upper = np.zeros(columns), np.full(columns, np.inf)
    # `point` holds the non-basic values, and the right-hand side in the columns of the slacks.
    # `move` is how far each non-basic value is from its other bound.
    point, move = np.zeros(columns), np.full(columns, np.inf)
    lower[columns - 1] = -np.inf
    for t in range(hours):
        lower[t], upper[t] = least[t], most[t]
        point[t] = most[t] if tableau[scenarios, t] < 0.0 else least[t]
        move[t] = (least[t] - point[t]) + (most[t] - point[t])
    for s in range(scenarios):
        point[basis[s]] = move[basis[s]] = 0.0
    for s in range(scenarios):
        point[hours + s] = losses[s]

    values, ratios, candidates = np.zeros(scenarios), np.zeros(columns), np.full(columns, 0)
    pivots_left = 100 + 20 * scenarios  # only a guard against cycling
    while True:
        row = _leaving_row(tableau, basis, point, lower, upper, values)
        if row < 0 or pivots_left == 0:
            break
        leaving = basis[row]
        too_high = values[row] > upper[leaving]
        limit = upper[leaving] if too_high else lower[leaving]
        entering = _ratio_test(tableau, row, values[row] - limit, point, move, ratios, candidates)
        if entering < 0:
            break
        _pivot(tableau, basis, row, entering)
        pivots_left -= 1
        move[entering] = 0.0
        move[leaving] = (upper[leaving] - lower[leaving]) * (-1.0 if too_high else 1.0)
        if entering < hours:
            point[entering] = 0.0
        if leaving < hours:
            point[leaving] = limit
    for s in range(scenarios):
        point[basis[s]] = values[s]
    for t in range(hours):
        sale[t] = min(max(point[t], least[t]), most[t])


@kernel
def _ratio_test(
    tableau: Floats,
    row: int,
    excess: float,
    point: Floats,
    move: Floats,
    ratios: Floats,
    candidates: Ints,
) -> int:
    """Flip sales to their other bound until the next would overshoot; that column enters."""
    costs, sign, count = len(tableau) - 1, 1.0 if excess > 0.0 else -1.0, 0
    for j in range(len(move)):
        size = abs(tableau[row, j])
        # The small constant lets the largest pivot win a tie.
        ratios[count], candidates[count] = (abs(tableau[costs, j]) + 1e-12) / size, j
        count += (size > LEAST_PIVOT) & (sign * tableau[row, j] * move[j] > 0.0)
    excess = abs(excess)
    while count > 0:
        nearest, ratio = 0, np.inf
        for k in range(count):
            if ratios[k] < ratio:
                nearest, ratio = k, ratios[k]
        j = candidates[nearest]
        excess -= abs(tableau[row, j] * move[j])
        if excess <= FEASIBLE:
            return j
        point[j], move[j] = point[j] + move[j], -move[j]
        count -= 1
        ratios[nearest], candidates[nearest] = ratios[count], candidates[count]
    return -1
