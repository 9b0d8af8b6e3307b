"""The best operation of one storage at given prices."""

import numpy as np

from intrada.storage.linear import solve_linear
from intrada.storage.problem import Operation, Storage, Terms, storage_of
from intrada.storage.recursion import solve_recursion
from intrada.system import Floats

__all__ = ["Operation", "Storage", "operate", "storage_of"]


def operate(
    storage: Storage,
    price: Floats,
    reference: tuple[Floats, Floats] | None = None,
    spread: float = 0.0,
    *,
    reserve_up: Floats | None = None,
    reserve_down: Floats | None = None,
    level_cost: Floats | None = None,
    settle_ties: bool = True,
) -> Operation:
    """The cheapest operation. Among equals it spills least, and then trades least.

    Args:
        storage: The storage, with the levels at which it begins and ends.
        price: The price of energy in each period.
        reference: A turbine and a pump schedule to stay near to; by default, doing nothing.
        spread: What each MWh off the reference costs. It is left out of the value.
        reserve_up: The price of upward reserve in each period.
        reserve_down: The price of downward reserve in each period.
        level_cost: What each unit of level costs at the end of each period.
        settle_ties: Whether the rule for ties must hold. It never changes the value.
    """
    nothing = np.zeros(len(price))
    series = (price, reserve_up, reserve_down, level_cost, *(reference or (None, None)))
    filled = (nothing if row is None else np.array(row, np.float64) for row in series)
    terms = Terms._make((*filled, float(spread)))
    paid = any(row is not None and row.max() > 0 for row in (reserve_up, reserve_down))
    if not (paid and storage.reserve_max > 0):
        found = solve_recursion(storage, terms)
        if np.isinf(found.value) or _within_daily_limit(storage, found.turbine):
            return found
    return solve_linear(storage, terms, settle_ties)


def _within_daily_limit(storage: Storage, turbine: Floats) -> bool:
    if np.isinf(storage.mean_discharge):
        return True
    excess = turbine / storage.turbine_efficiency - storage.mean_discharge
    return bool(np.bincount(storage.day, excess).max() <= 1e-7)
