"""The two-stage model of one unit, which the closed MIP solves whole and Benders takes apart."""

from typing import NamedTuple

import linopy
import numpy as np
from scipy import sparse

from intrada.system import Floats, States
from intrada.thermal.mip.formulation import UnitTerms, add_units
from intrada.thermal.mip.highs import Programme, programme_of
from intrada.thermal.mip.rows import Term, matrix_of
from intrada.thermal.problem import Prices, Unit
from intrada.thermal.tail import tail_of

NO_SCHEDULE = (
    "no schedule meets the unit's must-run, availability, minimum times, ramps and initial state"
)


class Plan(NamedTuple):
    commitment: States
    day_ahead: Floats
    output: Floats
    objective: float


def state_unit(unit: Unit, scenarios: int) -> tuple[Programme, UnitTerms]:
    """Constraints (2) to (4), which do not depend on prices."""
    model = linopy.Model()
    terms = add_units(model, [unit], scenarios)
    return programme_of(model), terms


def priced(terms: list[Term], price: Floats | float) -> list[Term]:
    return [(np.multiply(coefficient, price), labels) for coefficient, labels in terms]


def summed(terms: list[Term], scenarios: int, columns: int) -> sparse.csr_array:
    """The terms summed over the hours, as a row of coefficients per scenario."""
    return matrix_of(terms, np.arange(scenarios)[:, None], (scenarios, columns))


def day_ahead_part(terms: UnitTerms, prices: Prices) -> list[Term]:
    """The first sum of (10): a ν + suc − λ^DA P^DA."""
    return terms.fixed_cost + priced(terms.sale, -prices.day_ahead)


def intraday_part(terms: UnitTerms, unit: Unit, prices: Prices) -> list[Term]:
    """The second sum of (10): b P^Phy − λ^ID P^ID, where P^ID = P^Phy − P^DA."""
    margin = unit.marginal_cost - prices.intraday
    return priced(terms.output, margin) + priced(terms.sale, prices.intraday)


def value_of(terms: list[Term], values: Floats) -> Floats:
    return np.asarray(sum(np.multiply(factor, values[labels]) for factor, labels in terms))[0]


def read_plan(unit: Unit, prices: Prices, on: Floats, sale: Floats, headroom: Floats) -> Plan:
    """A solver's values, cleared of its rounding and valued by (12)."""
    commitment = np.broadcast_to(on, prices.intraday.shape).astype(np.int8)
    output: Floats = np.clip(unit.low + headroom, unit.low, unit.high) * commitment
    if len(output) == 1 and np.array_equal(prices.intraday[0], prices.day_ahead):
        sale = output[0]  # without a second market, what is made is sold day-ahead
    elif unit.intraday_start:
        sale = np.clip(sale, 0, unit.high)
    else:
        sale = commitment[0] * np.clip(sale, unit.low, unit.high)
    hourly = unit.no_load_cost * commitment + unit.marginal_cost * output
    hourly -= prices.day_ahead * sale + prices.intraday * (output - sale)
    losses = hourly.sum(axis=1) + [_start_costs(unit, row) for row in commitment]
    tail = tail_of(losses, prices.probability, unit.alpha)
    objective = (prices.probability + unit.beta * tail.weights) @ losses
    return Plan(commitment, sale, output, float(objective))


def _start_costs(unit: Unit, on: States) -> float:
    hours = np.flatnonzero(on)
    begins_cold = unit.initial_hours == 0 and not on[0]
    last_on = -np.inf if begins_cold else min(unit.initial_hours, 0) - 1.0
    pauses = np.diff(hours, prepend=last_on) - 1
    pauses = pauses[pauses > 0]
    cooled = np.where(pauses < unit.cold_after, unit.start_cost_warm, unit.start_cost_cold)
    return float(np.where(pauses < unit.warm_after, unit.start_cost_hot, cooled).sum())
