"""What two standard plants earn at hourly prices, in € per MW, with perfect foresight."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from intrada.system import Floats

BATTERY_HOURS = 2.0
ROUND_TRIP = 0.85
START_COST = 30.0  # € per MW of the gas turbine


def battery_margin(price: Floats) -> float:
    """A battery that can sell for `BATTERY_HOURS`, and ends at the level at which it began."""
    hours, one_way = len(price), np.sqrt(ROUND_TRIP)
    price = price.round(2)  # HiGHS can fail on prices that differ by about its tolerance
    same = sparse.eye(hours)
    rise = same - sparse.eye(hours, k=-1) - sparse.eye(hours, k=hours - 1)
    solution = linprog(  # of sales, purchases and levels
        np.concatenate([-price, price, np.zeros(hours)]),
        A_ub=sparse.hstack([same, same, 0 * same]),
        b_ub=np.ones(hours),
        A_eq=sparse.hstack([same / one_way, -one_way * same, rise]),
        b_eq=np.zeros(hours),
        bounds=[(0, 1)] * 2 * hours + [(0, BATTERY_HOURS / one_way)] * hours,
    )
    return float(-solution.fun)


def turbine_margin(price: Floats, cost: Floats) -> float:
    """A gas turbine that is off or at full load, and pays `START_COST` for each start."""
    off, on = 0.0, -np.inf
    for margin in price - cost:
        off, on = max(off, on), max(on, off - START_COST) + margin
    return float(max(off, on))
