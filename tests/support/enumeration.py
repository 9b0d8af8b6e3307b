"""The optimum of a tiny unit by trying every commitment. It shares no code with the solvers."""

from itertools import product

import numpy as np
from scipy.optimize import linprog
from support.units import is_feasible, start_costs


def dispatch_limits(unit, on):
    """Bounds on the output along one commitment, and its ramps as rows `A p <= b`."""
    hours = len(on)
    lower, upper = on * unit.low, on * unit.high
    was_on = np.r_[unit.initial_hours > 0 if unit.initial_hours else on[0], on[:-1]]
    rows, limits = [], []
    for t in np.flatnonzero(on):
        if not was_on[t]:
            upper[t] = min(upper[t], unit.startup_limit)
        elif t > 0:
            rise = np.eye(hours)[t] - np.eye(hours)[t - 1]
            rows += [rise, -rise]
            limits += [min(unit.ramp_up, 1e6), min(unit.ramp_down, 1e6)]
        elif unit.initial_hours > 0 and not np.isnan(unit.initial_output):
            lower[t] = max(lower[t], unit.initial_output - unit.ramp_down)
            upper[t] = min(upper[t], unit.initial_output + unit.ramp_up)
        if t + 1 < hours and not on[t + 1]:
            upper[t] = min(upper[t], unit.shutdown_limit)
    return np.reshape(rows, (-1, hours)), limits, np.c_[lower, upper]


def best_outputs(unit, prices, on):
    """Each scenario's least cost along a commitment, with all output sold intraday.

    The columns are output, upward and downward reserve, and the output above each cost step.
    """
    hours = len(on)
    ramps, limits, bounds = dispatch_limits(unit, on)
    output, up, down, *excess = np.split(
        np.eye((3 + len(unit.step_cost)) * hours), 3 + len(unit.step_cost)
    )
    rows, limits = list(ramps @ output), list(limits)
    for t in np.flatnonzero(on):
        rows += [output[t] + up[t], down[t] - output[t], *(output[t] - over[t] for over in excess)]
        limits += [bounds[t, 1], -unit.low[t], *unit.step_above]
        if t > 0 and on[t - 1]:
            rows.append(output[t] + up[t] - output[t - 1])
            limits.append(min(unit.ramp_up, 1e6))
    held = [(0, unit.reserve_max if now else 0) for now in on]
    bounds = [*bounds, *held, *held, *[(0, None)] * (len(excess) * hours)]
    paid = [0 * prices.intraday if price is None else price for price in prices[-2:]]
    costs = (unit.marginal_cost - prices.intraday) @ output - paid[0] @ up - paid[1] @ down
    costs += sum(extra * over.sum(0) for extra, over in zip(unit.step_cost, excess, strict=True))
    rows = np.reshape(rows, (-1, output.shape[1]))
    fixed = start_costs(unit, on).sum() + unit.no_load_cost * on.sum()
    return fixed + np.array([linprog(c, rows, limits, bounds=bounds).fun for c in costs])


def best_sale(unit, prices, costs, lower, upper):
    """Equation (12) over the columns (sale, VaR, excess), given each scenario's cost."""
    count, probability = len(costs), prices.probability
    spread = prices.intraday - prices.day_ahead
    objective = np.r_[probability @ spread, unit.beta, unit.beta * probability / (1 - unit.alpha)]
    rows = np.c_[spread, -np.ones(count), -np.eye(count)]
    bounds = [*zip(lower, upper, strict=True), (None, None), *[(0, None)] * count]
    return probability @ costs + linprog(objective, rows, -costs, bounds=bounds).fun


def enumerated_optimum(unit, prices):
    """Infinite if no commitment is feasible."""
    plans = [np.array(on) for on in product((0, 1), repeat=len(unit.low))]
    plans = [on for on in plans if is_feasible(unit, on)]
    if not plans:
        return np.inf
    costs = [best_outputs(unit, prices, on) for on in plans]
    if unit.intraday_start:
        # The objective rises with every scenario's cost, so each takes its cheapest commitment.
        return best_sale(unit, prices, np.min(costs, axis=0), 0 * unit.high, unit.high)
    return min(
        best_sale(unit, prices, cost, on * unit.low, on * unit.high)
        for on, cost in zip(plans, costs, strict=True)
    )
