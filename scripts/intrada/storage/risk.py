"""A storage as a risk-averse price-taker in one slice: the LP of equation (12), solved in parts.

Its day-ahead position is bound by its power limits alone. So each scenario's operation is the
cheapest at that scenario's prices whatever is sold ahead, and only the hedging LP joins them.
"""

from typing import NamedTuple

import numpy as np

from intrada.errors import SolverError
from intrada.storage.programme import Storage, operate
from intrada.system import Floats
from intrada.thermal.dp.hedge import Hedge
from intrada.thermal.problem import Prices


class StorageSchedule(NamedTuple):
    day_ahead_turbine: Floats  # (hour,)
    day_ahead_pump: Floats
    turbine: Floats  # (scenario, hour)
    pump: Floats
    spill: Floats
    level: Floats
    objective: float
    bound: float
    reserve_up: Floats  # (scenario, hour); 0 where it is not paid
    reserve_down: Floats


def schedule_storage(
    storage: Storage, prices: Prices, alpha: float, beta: float, settle_ties: bool = True
) -> StorageSchedule:
    """The best schedule of `storage` at `prices`, for the `alpha` and `beta` of equation (12).

    `settle_ties` is as in `operate`.
    """
    unpaid = [None] * len(prices.intraday)
    ups, downs = (unpaid if p is None else p for p in (prices.reserve_up, prices.reserve_down))
    operations = [
        operate(storage, price, reserve_up=up, reserve_down=down, settle_ties=settle_ties)
        for price, up, down in zip(prices.intraday, ups, downs, strict=True)
    ]
    losses, turbine, pump, spill, level, up, down = map(np.array, zip(*operations, strict=True))
    if not np.isfinite(losses).all():
        raise SolverError("a storage cannot reach its final level")
    least = -storage.pump_max * storage.availability
    most = storage.turbine_max * storage.availability
    hedge = Hedge(prices, alpha, beta)
    objective, sale, weights = hedge.best_sale(losses, least, most)
    bound = (1 + beta) * (weights @ losses + hedge.sale_cost(weights, least, most).sum())
    ahead = np.maximum(sale, 0.0), np.maximum(-sale, 0.0)
    if len(operations) == 1 and not hedge.spread.any():
        ahead = turbine[0], pump[0]  # there is no second market
    physical = turbine, pump, spill, level
    return StorageSchedule(*ahead, *physical, objective, min(bound, objective), up, down)
