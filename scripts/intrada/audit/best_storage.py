"""The least cost less revenue of one storage at given prices, as a linear programme."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from intrada.audit.storages import day_starts, most_spill
from intrada.audit.stored import hourly
from intrada.case.model import Case

VARIABLES = ("turbine", "pump", "spill", "level", "up", "down")


def least_losses(case: Case, name: str, prices: np.ndarray, level_price: np.ndarray) -> np.ndarray:
    """By scenario; NaN where the programme has no optimum.

    `prices` is (energy or reserve up or down, scenario, step), and `level_price` (scenario, step).
    """
    own, h = case.storages.loc[name], case.step_hours
    rules, bounds = _programme(case, name, own, bool(prices[1].any()), bool(prices[2].any()))
    losses = []
    for energy, up, down, level in zip(*prices, level_price, strict=True):
        cost = np.r_[
            h * (own["turbine_cost"] - energy), h * energy, 0 * up, level, -h * up, -h * down
        ]
        best = milp(cost, constraints=rules, bounds=bounds)
        losses.append(best.fun if best.success else np.nan)
    return np.array(losses)


def _programme(
    case: Case, name: str, own: Any, up: bool, down: bool
) -> tuple[LinearConstraint, Bounds]:
    steps, h = len(case.time), case.step_hours
    available = hourly(case.availability, [name], 1.0).ravel()
    turbine_max, pump_max = own["turbine_max"] * available, own["pump_max"] * available
    drawn, stored = 1 / own["turbine_efficiency"], own["pump_efficiency"]
    kept = (1 - own["standing_loss"]) ** h
    one = sparse.eye_array(steps, format="csr")
    rows: list[tuple[Any, np.ndarray, np.ndarray]] = []

    def rule(least: Any, most: Any, **factors: Any) -> None:
        blocks = [factors.get(variable, 0.0) for variable in VARIABLES]
        height = next((block.shape[0] for block in blocks if sparse.issparse(block)), steps)
        matrix = sparse.hstack([b if sparse.issparse(b) else b * one[:height] for b in blocks])
        rows.append((matrix, least + np.zeros(height), most + np.zeros(height)))

    gain = h * hourly(case.inflow, [name], 0.0).ravel()
    gain[0] += kept * own["initial_level"]
    change = one - kept * sparse.eye_array(steps, k=-1)
    rule(gain, gain, level=change, turbine=h * drawn, pump=-h * stored, spill=h)
    if own["turbine_max"] and own["pump_max"]:
        rule(-np.inf, turbine_max, turbine=1.0, pump=own["turbine_max"] / own["pump_max"])
    if up:
        rule(-np.inf, turbine_max, turbine=1.0, pump=-1.0, up=1.0)
        rule(own["min_level"], np.inf, level=1.0, up=-drawn)
    if down:
        rule(-np.inf, pump_max, turbine=-1.0, pump=1.0, down=1.0)
        rule(-np.inf, own["energy_max"], level=1.0, down=stored)
    if np.isfinite(own["max_cycles"]):
        fences = np.r_[day_starts(case), steps]
        days = sparse.csr_array((np.full(steps, drawn), np.arange(steps), fences))
        rule(-np.inf, own["max_cycles"] * own["energy_max"] / 24 * np.diff(fences), turbine=days)

    least, most = np.zeros((2, len(VARIABLES), steps))
    most[:3] = turbine_max, pump_max, most_spill(case, case.storages.loc[[name]]).ravel()
    least[3], most[3] = own["min_level"], own["energy_max"]
    least[3, -1] = most[3, -1] = own["final_level"]
    most[4:] = np.where([[up], [down]], own["reserve_max"], 0.0)
    blocks, *sides = zip(*rows, strict=True)
    matrix = sparse.vstack(blocks, format="csc")
    matrix.eliminate_zeros()
    return LinearConstraint(matrix, *map(np.concatenate, sides)), Bounds(
        least.ravel(), most.ravel()
    )
