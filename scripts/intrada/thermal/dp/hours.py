"""The best output of each hour taken alone, which is exact where no ramp links the hours.

The variable cost is convex and piecewise linear in output. Its minimum therefore lies at a limit,
at a cost step, or where a reserve reaches `reserve_max`.
"""

import numpy as np

from intrada.compiled import vector_kernel
from intrada.system import Floats
from intrada.thermal.costs import Costs


@vector_kernel
def best_hours(
    costs: Costs, reserve_max: float, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """The least variable cost by scenario and hour, and the output that has it."""
    scenarios, hours = costs.margin.shape
    cost, output = np.empty((scenarios, hours)), np.empty((scenarios, hours))
    level, extra, up, down = np.zeros(hours), np.zeros(hours), np.zeros(hours), np.zeros(hours)
    unpaid, steps = np.zeros(hours), len(costs.step_cost)
    has_up, has_down = len(costs.up_price) > 0, len(costs.down_price) > 0
    for corner in range(4 + steps):
        if (corner == 2 and not has_down) or (corner == 3 and not has_up):
            continue
        # The corners are low, high, low + reserve_max, high - reserve_max and the steps.
        shift = (0.0, 0.0, reserve_max, -reserve_max)[min(corner, 3)]
        limit = high if corner % 2 else low
        for t in range(hours):
            wish = limit[t] + shift if corner < 4 else costs.step_above[corner - 4]
            level[t], extra[t] = max(min(wish, high[t]), low[t]), 0.0
            up[t] = max(min(high[t] - level[t], reserve_max), 0.0)
            down[t] = min(level[t] - low[t], reserve_max)
        for k in range(steps):
            above, slope = costs.step_above[k], costs.step_cost[k]
            for t in range(hours):
                extra[t] += slope * max(level[t] - above, 0.0)
        for s in range(scenarios):
            margin, least, best = costs.margin[s], cost[s], output[s]
            up_price = costs.up_price[s] if has_up else unpaid
            down_price = costs.down_price[s] if has_down else unpaid
            for t in range(hours):
                here = margin[t] * level[t] + extra[t] - up_price[t] * up[t]
                here -= down_price[t] * down[t]
                better = (corner == 0) | (here < least[t])
                best[t] = level[t] if better else best[t]
                least[t] = here if better else least[t]
    return cost, output
