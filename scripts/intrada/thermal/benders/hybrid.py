"""Hybridisation with the closed model, section III-D."""

from intrada.thermal.problem import Prices, Schedule, Tolerance, Unit, UnitSolver


class Hybrid:
    """Multicut until one solve needs more than `gamma` iterations, and closed ever after.

    One object serves one unit and slice.
    """

    def __init__(self, multicut: UnitSolver, closed: UnitSolver, gamma: int) -> None:
        self._solver, self._closed, self._gamma = multicut, closed, gamma

    def __call__(self, unit: Unit, prices: Prices, tolerance: Tolerance) -> Schedule:
        schedule = self._solver(unit, prices, tolerance)
        slow = schedule.solver != "closed" and schedule.iterations > self._gamma
        if slow or not schedule.converged:
            self._solver = self._closed
        return schedule
