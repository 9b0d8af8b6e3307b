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
    rests: Flags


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
        np.zeros(len(unit), dtype=bool),
    )


@vector_kernel
def size_ramping_steps(
    ramping: Ramping, price: Floats, scale: Floats, slope: Floats, need: Floats
) -> None:
    """A copy that prices hold at its maximum rests until the next sizing, and lowers `need`."""
    least, most, cost, output = ramping.least, ramping.most, ramping.cost, ramping.output
    step, multiplier, multiplier_step = ramping.step, ramping.multiplier, ramping.multiplier_step
    rise, fall, hours = ramping.rise, ramping.fall, output.shape[1]
    for copy in range(len(ramping.node)):
        node, size = ramping.node[copy], ramping.size[copy]
        first = output[copy, 0] - ramping.before[copy]
        unrest = max(first - rise[copy, 0], 0.0) + max(-first - fall[copy, 0], 0.0)
        for t in range(hours):
            tempted = max(cost[copy, t] + 0.25 * scale[node, t] - price[node, t], 0.0)
            unrest += tempted * (most[copy, t] - least[copy, t]) + most[copy, t] - output[copy, t]
            unrest += abs(multiplier[copy, t])
        for t in range(hours - 1):
            change = output[copy, t + 1] - output[copy, t]
            unrest += max(change - rise[copy, t + 1], 0.0) + max(-change - fall[copy, t + 1], 0.0)
        ramping.rests[copy] = unrest < 1e-6
        if unrest < 1e-6:
            for t in range(hours):
                need[node, t] -= output[copy, t]
            continue
        for t in range(hours):
            reduced_cost = (
                cost[copy, t] + multiplier[copy, t] - multiplier[copy, t + 1] - price[node, t]
            )
            # A slow unit cannot use its whole range, and a step sized for that holds prices back.
            reach = max(0.02 * size, 2.0 * min(rise[copy, t], fall[copy, t]))
            extent = min(0.5 * (most[copy, t] - least[copy, t]), reach)
            step[copy, t] = step_size(extent, scale[node, t], reduced_cost)
            slope[node, t] += 2.0 * step[copy, t]
            around = step[copy, t] + step[copy, max(t - 1, 0)]
            inertia = min(0.5 * size, 4.0 * reach) / scale[node, t]
            multiplier_step[copy, t] = 1.0 / (4.0 * around + inertia)


@vector_kernel
def move_ramping(ramping: Ramping, price: Floats, injection: Floats) -> None:
    """One projected step of the outputs, then one of the multipliers."""
    output, step, cost = ramping.output, ramping.step, ramping.cost
    least, most, rise, fall = ramping.least, ramping.most, ramping.rise, ramping.fall
    multiplier, multiplier_step = ramping.multiplier, ramping.multiplier_step
    hours = output.shape[1]
    ahead = np.empty(hours + 1)
    for copy in range(len(ramping.node)):
        if ramping.rests[copy]:
            continue
        node = ramping.node[copy]
        ahead[0] = ramping.before[copy]
        for t in range(hours):
            old = output[copy, t]
            margin = price[node, t] - cost[copy, t] - multiplier[copy, t] + multiplier[copy, t + 1]
            new = min(max(old + step[copy, t] * margin, least[copy, t]), most[copy, t])
            output[copy, t] = new
            ahead[t + 1] = 2.0 * new - old
        for t in range(hours):
            injection[node, t] += ahead[t + 1]
        for t in range(hours):
            rate = multiplier_step[copy, t]
            moved = multiplier[copy, t] + rate * (ahead[t + 1] - ahead[t])
            allowed = min(max(moved, -rate * fall[copy, t]), rate * rise[copy, t])
            multiplier[copy, t] = moved - allowed
