"""The one question that every unit solver answers: minimise equation (12) at given prices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from intrada.system import Fleet, Floats, States

NO_SCHEDULE = (
    "no schedule meets the unit's must-run, availability, minimum times, ramps and initial state"
)


class Unit(NamedTuple):
    """One row of a `Fleet`."""

    low: Floats
    high: Floats
    forced: States
    marginal_cost: Floats
    no_load_cost: float
    min_up: int
    min_down: int
    ramp_up: float
    ramp_down: float
    startup_limit: float
    shutdown_limit: float
    start_cost_hot: float
    start_cost_warm: float
    start_cost_cold: float
    warm_after: int
    cold_after: int
    initial_hours: int
    initial_output: float
    intraday_start: bool
    alpha: float
    beta: float
    stop_cost: float = 0.0
    step_above: Floats = np.zeros(0)
    step_cost: Floats = np.zeros(0)
    reserve_max: float = np.inf


def unit_of(fleet: Fleet, index: int) -> Unit:
    return Unit(*(getattr(fleet, name)[index] for name in Unit._fields))


class Prices(NamedTuple):
    """The prices of one zone."""

    day_ahead: Floats  # (hour,)
    intraday: Floats  # (scenario, hour)
    probability: Floats  # (scenario,)
    reserve_up: Floats | None = None  # (scenario, hour), at least 0; None where there is no need
    reserve_down: Floats | None = None

    @property
    def reserves(self) -> tuple[bool, bool]:
        """Whether upward and downward reserve are paid for."""
        return self.reserve_up is not None, self.reserve_down is not None


def day_ahead_only(price: Floats) -> Prices:
    """A zone without an intraday market: one scenario, in which trading again gains nothing."""
    return Prices(price, price.reshape(1, -1), np.ones(1))


class Tolerance(NamedTuple):
    """A solver stops at either gap, equations (41) and (42)."""

    absolute: float = 10.0  # euros
    relative: float = 0.001


class Schedule(NamedTuple):
    commitment: States  # (scenario, hour); the rows are equal unless the unit starts intraday
    day_ahead: Floats  # (hour,)
    output: Floats  # (scenario, hour)
    objective: float  # equation (12), evaluated for this schedule
    bound: float  # no schedule has a lower objective
    solver: str  # the solver that gave the answer, which differs after a hand-over
    iterations: int
    converged: bool  # False if a limit stopped the solver short of its tolerance
    reserve_up: Floats | None = None  # (scenario, hour); None if the prices have none
    reserve_down: Floats | None = None


UnitSolver = Callable[[Unit, Prices, Tolerance], Schedule]
