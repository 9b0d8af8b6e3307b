"""Solving times and iterations: the data of tables I and II, figure 1 and figure 2 (left)."""

import copy
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from intrada.errors import SolverError
from intrada.settings.market import BendersSettings
from intrada.thermal.benders.hybrid import Hybrid
from intrada.thermal.problem import Schedule, Tolerance, UnitSolver
from intrada.validation.decomposition.methods import (
    CLASSIC,
    CLOSED,
    COMPARED,
    DP,
    MULTI,
    SINGLE,
    Method,
    build_all,
    timed,
)
from intrada.validation.decomposition.sample import Instance, shifted

Row = dict[str, str | int | float | bool]

PLAIN = tuple(method._replace(extensions=False) for method in (CLASSIC, SINGLE, MULTI))
METHODS = (CLOSED, *PLAIN, CLASSIC, SINGLE, MULTI, DP)
# The paper's setting, then alpha and beta one at a time.
RISK_SETTINGS = ((0.8, 0.5), (0.5, 0.5), (0.95, 0.5), (0.8, 0.1), (0.8, 1.0), (0.8, 3.0))
LONG_ENOUGH = 0.1  # seconds after which a solve is not repeated; shorter times are the noisy ones


def run_row(instance: Instance, method: Method, schedule: Schedule, seconds: float) -> Row:
    return {
        **instance.labels,
        **method._asdict(),
        "answered_by": schedule.solver,
        "seconds": seconds,
        "iterations": int(schedule.iterations),
        "converged": bool(schedule.converged),
        "objective": float(schedule.objective) * instance.step_hours,
        "bound": float(schedule.bound) * instance.step_hours,
    }


def check_agreement(rows: Sequence[Row]) -> None:
    """A time counts only if the answer is right: no bound may lie above any objective."""
    best = min(rows, key=lambda row: float(row["objective"]))
    objective = float(best["objective"])
    for row in rows:
        if float(row["bound"]) > objective + 1.0 + 1e-5 * abs(objective):
            raise SolverError(
                f"unit {row['name']}, day {row['day']}: {row['solver']} proves a bound of "
                f"{row['bound']}, but {best['solver']} finds a schedule at {objective}"
            )


def _warmed_up(instances: Iterable[Instance], tolerance: Tolerance) -> Iterator[Instance]:
    for number, instance in enumerate(instances):
        for method in (DP,) if number else COMPARED:
            method.warm_up(instance.unit, instance.prices, tolerance)
        yield instance


def _repeated(
    solver: UnitSolver, instance: Instance, tolerance: Tolerance, repeats: int
) -> tuple[Schedule, float]:
    """The schedule and the mean time. Copies solve, so that hybrid keeps its earlier choice."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < LONG_ENOUGH:
        schedule, seconds = timed(
            copy.copy(solver), instance.unit, instance.prices, instance.scaled(tolerance)
        )
        times.append(seconds)
    return schedule, float(np.mean(times))


def time_solvers(
    instances: Iterable[Instance],
    tolerance: Tolerance,
    benders: BendersSettings,
    seed: int,
    repeats: int,
) -> Iterator[Row]:
    """Every solver on every instance, in random order so that none gains from its place."""
    rng = np.random.default_rng(seed)
    for instance in _warmed_up(instances, tolerance):
        unit, prices = instance.unit, instance.prices
        solvers = build_all(METHODS, unit, prices, benders.max_iterations)
        # Hybrid makes its choice in an earlier price iteration, without knowing these prices.
        hybrid = Hybrid(solvers[MULTI], solvers[CLOSED], benders.gamma)
        hybrid(unit, shifted(prices, rng), instance.scaled(tolerance))
        queue = [*solvers.items(), (Method("hybrid"), hybrid)]
        rows = [
            run_row(instance, method, *_repeated(solver, instance, tolerance, repeats))
            for method, solver in (queue[place] for place in rng.permutation(len(queue)))
        ]
        check_agreement(rows)
        yield from sorted(rows, key=lambda row: (row["solver"], row["extensions"]))


def time_risk_settings(
    instances: Iterable[Instance], tolerance: Tolerance, max_iterations: int
) -> Iterator[Row]:
    for instance in _warmed_up(instances, tolerance):
        prices = instance.prices
        solvers = build_all(COMPARED, instance.unit, prices, max_iterations)
        for alpha, beta in RISK_SETTINGS:
            unit = instance.unit._replace(alpha=alpha, beta=beta)
            DP.warm_up(unit, prices, tolerance)
            rows = [
                run_row(instance, method, *timed(solver, unit, prices, instance.scaled(tolerance)))
                for method, solver in solvers.items()
            ]
            check_agreement(rows)
            yield from ({**row, "alpha": alpha, "beta": beta} for row in rows)
