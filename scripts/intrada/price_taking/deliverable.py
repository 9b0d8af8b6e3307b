"""Day-ahead positions that a plant could deliver, and that owe nothing to the intraday prices.

The plant sells the schedule that is best at day-ahead prices, and then adapts it in each scenario.
With the position fixed, the least loss in each scenario is the best at any attitude to risk.
"""

import numpy as np

from intrada.price_taking.edges import operate_ahead, without_intraday
from intrada.storage.programme import Storage
from intrada.storage.risk import StorageSchedule, schedule_storage
from intrada.system import FORCED_OFF, FORCED_ON
from intrada.thermal.problem import Prices, Schedule, Tolerance, Unit, UnitSolver


def deliverable_unit(
    solver: UnitSolver, unit: Unit, prices: Prices, tolerance: Tolerance
) -> Schedule:
    """Two runs of `solver`. The objective and the bound are the sums of theirs."""
    unit = unit._replace(beta=0.0)
    ahead = solver(unit._replace(intraday_start=False), without_intraday(prices), tolerance)
    if not unit.intraday_start:
        forced = np.where(ahead.commitment[0], FORCED_ON, FORCED_OFF).astype(np.int8)
        unit = unit._replace(forced=forced)
    later = solver(unit, prices._replace(day_ahead=prices.probability @ prices.intraday), tolerance)
    return later._replace(
        day_ahead=ahead.output[0],
        objective=ahead.objective + later.objective,
        bound=ahead.bound + later.bound,
        iterations=ahead.iterations + later.iterations,
        converged=ahead.converged and later.converged,
    )


def deliverable_storage(storage: Storage, prices: Prices) -> StorageSchedule:
    """Only its quantities have a meaning, and not its objective or bound."""
    ahead, later = operate_ahead(storage, prices), schedule_storage(storage, prices, 0.0, 0.0)
    return later._replace(day_ahead_turbine=ahead.turbine, day_ahead_pump=ahead.pump)
