"""The two-stage model of one unit, which the closed MIP solves whole and Benders takes apart."""

from typing import NamedTuple

import linopy
import numpy as np
from scipy import sparse

from intrada.system import Floats, States
from intrada.thermal.mip.formulation import UnitTerms, add_units
from intrada.thermal.mip.highs import Programme, programme_of
from intrada.thermal.mip.rows import Term, matrix_of, scaled
from intrada.thermal.problem import Prices, Schedule, Unit
from intrada.thermal.tail import tail_of


class Plan(NamedTuple):
    commitment: States
    day_ahead: Floats
    output: Floats
    objective: float
    reserve_up: Floats | None = None
    reserve_down: Floats | None = None

    def schedule(self, bound: float, solver: str, iterations: int, converged: bool) -> Schedule:
        bound = min(bound, self.objective)
        return Schedule(*self[:4], bound, solver, iterations, converged, *self[4:])


def state_unit(
    unit: Unit, scenarios: int, reserves: tuple[bool, bool]
) -> tuple[Programme, UnitTerms]:
    """Constraints (2) to (4), which do not depend on prices."""
    model = linopy.Model()
    terms = add_units(model, [unit], scenarios, "", *reserves)
    return programme_of(model), terms


def summed(terms: list[Term], scenarios: int, columns: int) -> sparse.csr_array:
    """The terms summed over the hours, as a row of coefficients per scenario."""
    return matrix_of(terms, np.arange(scenarios)[:, None], (scenarios, columns))


def day_ahead_part(terms: UnitTerms, prices: Prices) -> list[Term]:
    """The first sum of (10): a ν + suc − λ^DA P^DA."""
    return terms.fixed_cost + scaled(terms.sale, -prices.day_ahead)


def intraday_part(terms: UnitTerms, unit: Unit, prices: Prices) -> list[Term]:
    """The second sum of (10): b P^Phy − λ^ID P^ID, where P^ID = P^Phy − P^DA.

    The cost steps and the revenue from reserve belong here too.
    """
    margin = unit.marginal_cost - prices.intraday
    part = scaled(terms.output, margin) + scaled(terms.sale, prices.intraday) + terms.step_cost
    if prices.reserve_up is not None:
        part += scaled(terms.reserve_up, -prices.reserve_up)
    if prices.reserve_down is not None:
        part += scaled(terms.reserve_down, -prices.reserve_down)
    return part


def value_of(terms: list[Term], values: Floats) -> Floats:
    return np.asarray(sum(np.multiply(factor, values[labels]) for factor, labels in terms))[0]


def read_plan(unit: Unit, prices: Prices, on: Floats, sale: Floats, headroom: Floats) -> Plan:
    """A solver's values, cleared of its rounding and valued by (12).

    No reserve has a negative price, so the unit holds all that it can. This shares no code with
    `dp`, so that each can check the other.
    """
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
    for above, extra in zip(unit.step_above, unit.step_cost, strict=True):
        hourly += extra * np.maximum(output - above, 0) * commitment
    up = down = None
    if prices.reserve_up is not None:
        up = _room_above(unit, commitment, output).clip(0, unit.reserve_max)
        hourly -= prices.reserve_up * up
    if prices.reserve_down is not None:
        down = (output - unit.low * commitment).clip(0, unit.reserve_max)
        hourly -= prices.reserve_down * down
    stops = np.diff(commitment, prepend=int(unit.initial_hours > 0)) < 0
    hourly += unit.stop_cost * stops
    losses = hourly.sum(axis=1) + [_start_costs(unit, row) for row in commitment]
    tail = tail_of(losses, prices.probability, unit.alpha)
    objective = (prices.probability + unit.beta * tail.weights) @ losses
    return Plan(commitment, sale, output, float(objective), up, down)


def _room_above(unit: Unit, on: States, output: Floats) -> Floats:
    """How far output could rise in each hour."""
    before = np.roll(output, 1, axis=1)
    before[:, 0] = np.nan_to_num(unit.initial_output, nan=np.inf) if unit.initial_hours else np.inf
    starts = np.diff(on, prepend=int(unit.initial_hours >= 0)) > 0
    most = np.minimum(unit.high, np.where(starts, unit.startup_limit, before + unit.ramp_up))
    most = np.where(np.diff(on, append=1) < 0, np.minimum(most, unit.shutdown_limit), most)
    return np.asarray((most - output) * on)


def _start_costs(unit: Unit, on: States) -> float:
    hours = np.flatnonzero(on)
    begins_cold = unit.initial_hours == 0 and not on[0]
    last_on = -np.inf if begins_cold else min(unit.initial_hours, 0) - 1.0
    pauses = np.diff(hours, prepend=last_on) - 1
    pauses = pauses[pauses > 0]
    cooled = np.where(pauses < unit.cold_after, unit.start_cost_warm, unit.start_cost_cold)
    return float(np.where(pauses < unit.warm_after, unit.start_cost_hot, cooled).sum())
