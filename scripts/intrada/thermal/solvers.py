"""The unit solvers by name."""

from functools import partial
from typing import get_args

from intrada.errors import InputError
from intrada.settings.market import BendersSettings, UnitSolverName
from intrada.thermal.mip.reuse import ReusedModel
from intrada.thermal.problem import UnitSolver

UNIT_SOLVERS: tuple[str, ...] = get_args(UnitSolverName)


def unit_solver(name: str, benders: BendersSettings | None = None) -> UnitSolver:
    """A solver for one unit and slice: it keeps its model, and `hybrid` remembers its choice.

    Imports wait until here, so that `dp` starts without linopy.
    """
    if name not in UNIT_SOLVERS:
        raise InputError(f"unknown unit solver '{name}'; choose one of {', '.join(UNIT_SOLVERS)}")
    if name == "dp":
        from intrada.thermal.dp.solver import solve_dp

        return solve_dp

    from intrada.thermal.benders.algorithm import Options, benders_model
    from intrada.thermal.benders.hybrid import Hybrid
    from intrada.thermal.mip.closed import ClosedModel

    if name == "closed":
        return ReusedModel(ClosedModel)
    benders = benders or BendersSettings.model_validate({})
    variant = "benders-multi" if name == "hybrid" else name
    options = Options(variant, benders.mip_starts, benders.cutoffs, benders.max_iterations)
    solver = ReusedModel(partial(benders_model, options=options))
    return Hybrid(solver, ReusedModel(ClosedModel), benders.gamma) if name == "hybrid" else solver
