"""The solvers under test, with the building of a model kept apart from solving it."""

import copy
import gc
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from intrada.thermal.benders.algorithm import BendersModel, Options
from intrada.thermal.benders.cuts import VARIANTS
from intrada.thermal.mip.closed import ClosedModel
from intrada.thermal.problem import Prices, Tolerance, Unit, UnitSolver
from intrada.thermal.solvers import unit_solver

Answer = TypeVar("Answer")


class Method(NamedTuple):
    solver: str
    extensions: bool = True  # MIP starts and cut-offs

    def options(self, max_iterations: int) -> Options:
        return Options(self.solver, self.extensions, self.extensions, max_iterations)

    def build(self, unit: Unit, prices: Prices, max_iterations: int) -> UnitSolver:
        """State the model and load its first prices. `dp` has no model."""
        if self.solver == "dp":
            return unit_solver("dp")
        model: ClosedModel | BendersModel
        if self.solver == "closed":
            model = ClosedModel(unit, prices)
        else:
            model = BendersModel(unit, self.options(max_iterations), prices.reserves)
        model.set_prices(unit, prices)
        return model.solve

    def warm_up(self, unit: Unit, prices: Prices, tolerance: Tolerance) -> None:
        """Solve a few hours, so that no measurement pays for imports or compilation."""
        if self.solver == "dp":
            # Its kernels load one by one, when a unit first needs them.
            unit_solver("dp")(unit, prices, tolerance)
            return
        hourly = ("low", "high", "forced", "marginal_cost")
        unit = unit._replace(**{name: getattr(unit, name)[:12] for name in hourly})
        prices = Prices(prices.day_ahead[:12], prices.intraday[:2, :12], np.full(2, 0.5))
        self.build(unit, prices, 2)(unit, prices, tolerance)


DP, CLOSED = Method("dp"), Method("closed")
CLASSIC, SINGLE, MULTI = (Method(f"benders-{cuts}") for cuts in ("classic", "single", "multi"))
COMPARED = (CLOSED, MULTI, CLASSIC, DP)


def build_all(
    methods: Sequence[Method], unit: Unit, prices: Prices, max_iterations: int
) -> dict[Method, UnitSolver]:
    """The Benders variants take turns on one master, which each solve starts afresh."""
    shared = BendersModel(unit, MULTI.options(max_iterations), prices.reserves)
    solvers: dict[Method, UnitSolver] = {}
    for method in methods:
        if method.solver in VARIANTS:
            model = copy.copy(shared)
            model.options = method.options(max_iterations)
            solvers[method] = model.solve
        else:
            solvers[method] = method.build(unit, prices, max_iterations)
    return solvers


def timed(function: Callable[..., Answer], *arguments: object) -> tuple[Answer, float]:
    """The answer and its processor time in seconds. Every solver runs on one thread."""
    gc.disable()
    try:
        start = time.process_time()
        answer = function(*arguments)
        return answer, time.process_time() - start
    finally:
        gc.enable()
