"""Units whose ramps can bind: they stay out of the merit order, and their ramps get multipliers."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.nodes import Nodes
from intrada.market.step_size import step_size
from intrada.system import Flags, Fleet, Floats, Ints


class Ramping(NamedTuple):
    """A copy of each such unit at each node of its zone. The limits follow its commitment."""

    unit: Ints
    node: Ints
    size: Floats
    before: Floats  # output ahead of the first hour
    cost: Floats  # (copy, hour)
    least: Floats
    most: Floats
    rise: Floats  # limit on the change into the hour
    fall: Floats
    output: Floats
    step: Floats
    multiplier: Floats  # (copy, hour + 1); positive on the rise, negative on the fall
    multiplier_step: Floats


def build_ramping(fleet: Fleet, nodes: Nodes, bound: Flags) -> Ramping:
    units = np.flatnonzero(bound)
    asset, node = nodes.spread(fleet.zone[units])
    unit = units[asset]
    hours = nodes.demand.shape[1]
    least, most, rise, fall, output, step, multiplier_step = np.zeros((7, len(unit), hours))
    return Ramping(
        unit,
        node,
        fleet.high[unit].max(axis=1, initial=1e-3),
        np.nan_to_num(fleet.initial_output[unit]),
        fleet.marginal_cost[unit],
        least,
        most,
        rise,
        fall,
        output,
        step,
        np.zeros((len(unit), hours + 1)),
        multiplier_step,
    )


@vector_kernel
def size_ramping_steps(ramping: Ramping, price: Floats, scale: Floats, slope: Floats) -> None:
    for copy in range(len(ramping.node)):
        node, size = ramping.node[copy], ramping.size[copy]
        least, most, cost = ramping.least[copy], ramping.most[copy], ramping.cost[copy]
        step, multiplier = ramping.step[copy], ramping.multiplier[copy]
        multiplier_step = ramping.multiplier_step[copy]
        for t in range(len(step)):
            reduced_cost = cost[t] + multiplier[t] - multiplier[t + 1] - price[node, t]
            step[t] = step_size(0.5 * (most[t] - least[t]), scale[node, t], reduced_cost)
            slope[node, t] += 2.0 * step[t]
        for t in range(len(step)):
            around = step[t] + step[max(t - 1, 0)]
            multiplier_step[t] = 1.0 / (4.0 * around + 0.5 * size / scale[node, t])


@vector_kernel
def move_ramping(ramping: Ramping, price: Floats, injection: Floats, lead: float) -> None:
    """One projected step of the outputs, then one of the multipliers."""
    output, step, cost = ramping.output, ramping.step, ramping.cost
    least, most, rise, fall = ramping.least, ramping.most, ramping.rise, ramping.fall
    multiplier, multiplier_step = ramping.multiplier, ramping.multiplier_step
    hours = output.shape[1]
    ahead = np.empty(hours + 1)
    for copy in range(len(ramping.node)):
        node = ramping.node[copy]
        ahead[0] = ramping.before[copy]
        for t in range(hours):
            old = output[copy, t]
            margin = price[node, t] - cost[copy, t] - multiplier[copy, t] + multiplier[copy, t + 1]
            new = min(max(old + step[copy, t] * margin, least[copy, t]), most[copy, t])
            output[copy, t] = new
            ahead[t + 1] = new + lead * (new - old)
        for t in range(hours):
            injection[node, t] += ahead[t + 1]
        for t in range(hours):
            rate = multiplier_step[copy, t]
            moved = multiplier[copy, t] + rate * (ahead[t + 1] - ahead[t])
            allowed = min(max(moved, -rate * fall[copy, t]), rate * rise[copy, t])
            multiplier[copy, t] = moved - allowed
