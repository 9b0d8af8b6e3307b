"""A solved small case against the closed MIP and the convex-hull LP."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from intrada import api
from intrada.benchmarks.hull import hull_distance
from intrada.benchmarks.runs import Record
from intrada.benchmarks.small_cases import Shape, small_case
from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.market.closed import solve_system
from intrada.result.read import Result
from intrada.system import Floats

MIP_GAP = 5e-4
# The most that each measure may be. The bound's is rounding.
TARGETS = {"cost_above_mip": 0.2, "bound_above_mip": 1e-6, "price_distance": 0.1, "violations": 0}


def judge_small_case(seed: int, shape: Shape, seconds: float = np.inf, **settings: Any) -> Record:
    """Solve a case at beta 0, and measure the result. Shares are in per cent of the MIP's cost.

    Args:
        seed: Of the case.
        shape: Its size and features.
        seconds: Time limit of the closed MIP.
        settings: Keys of the config's `market` section.
    """
    case, started = small_case(seed, shape), time.process_time()
    result = api.solve(case, beta=0.0, slice_hours=shape.slice_hours, threads=1, **settings)
    spent, summary = time.process_time() - started, result.summary
    periods = shape.slice_hours * 60 // shape.minutes
    system = to_system(case, 0.0, 0.0)._replace(edges=np.arange(periods, shape.periods, periods))
    mip = solve_system(system, seconds, MIP_GAP)
    hull = hull_distance(system, dict(_by_balance(case, result)))

    def above(euros: float, reference: float) -> float:
        return 100 * (euros / case.step_hours - reference) / max(abs(mip.expected_cost), 1.0)

    return {
        "seed": seed,
        **shape._asdict(),
        "cost_above_mip": above(summary["expected_cost"], mip.expected_cost),
        "cost_above_mip_bound": above(summary["expected_cost"], mip.lower_bound),
        "bound_above_mip": above(summary["lower_bound"], mip.expected_cost),
        "bound_above_hull": above(summary["lower_bound"], hull.cost),
        "price_distance": hull.distance,
        "violations": len(api.audit_result(case, result)),
        "seconds": spent,
    }


def meets_targets(cases: pd.DataFrame) -> pd.Series:
    return (cases[list(TARGETS)] <= pd.Series(TARGETS)).all(axis=1)


def _by_balance(case: Case, result: Result) -> Iterator[tuple[str, Floats]]:
    """Every reported price. Day-ahead and reserve prices stand for the scenarios' mean."""
    means: dict[str, pd.DataFrame] = {
        "energy": result.prices_day_ahead,
        "reserve_up": result.prices_reserve_up,
        "reserve_down": result.prices_reserve_down,
    }
    for number, zone in enumerate(case.zones):
        for balance, table in means.items():
            if zone in table:
                yield f"{balance}_{number} mean", table[zone].to_numpy()
        if zone in case.intraday_zones:
            prices = result.prices_intraday[zone].to_numpy()
            yield f"energy_{number}", prices.reshape(len(case.time), -1).T
