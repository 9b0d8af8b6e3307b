"""Units whose ramps can bind: they stay out of the merit order, and their ramps get multipliers."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.balances import Nodes
from intrada.market.participants.base import step_size
from intrada.market.programme import Redispatch
from intrada.system import Flags, Fleet, Floats, Ints


class Outputs(NamedTuple):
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


def build_outputs(fleet: Fleet, nodes: Nodes, bound: Flags) -> Outputs:
    units = np.flatnonzero(bound)
    asset, node = nodes.spread(fleet.zone[units])
    unit = units[asset]
    hours = nodes.demand.shape[1]
    least, most, rise, fall, output, step, multiplier_step = np.zeros((7, len(unit), hours))
    return Outputs(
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
def size_output_steps(
    outputs: Outputs, price: Floats, scale: Floats, slope: Floats, steady: Floats
) -> None:
    """A copy that prices hold at its maximum rests until the next sizing, as `steady` supply."""
    least, most, cost, output = outputs.least, outputs.most, outputs.cost, outputs.output
    step, multiplier, multiplier_step = outputs.step, outputs.multiplier, outputs.multiplier_step
    rise, fall, hours = outputs.rise, outputs.fall, output.shape[1]
    for copy in range(len(outputs.node)):
        node, size = outputs.node[copy], outputs.size[copy]
        first = output[copy, 0] - outputs.before[copy]
        unrest = max(first - rise[copy, 0], 0.0) + max(-first - fall[copy, 0], 0.0)
        for t in range(hours):
            tempted = max(cost[copy, t] + 0.25 * scale[node, t] - price[node, t], 0.0)
            unrest += tempted * (most[copy, t] - least[copy, t]) + most[copy, t] - output[copy, t]
            unrest += abs(multiplier[copy, t])
        for t in range(hours - 1):
            change = output[copy, t + 1] - output[copy, t]
            unrest += max(change - rise[copy, t + 1], 0.0) + max(-change - fall[copy, t + 1], 0.0)
        outputs.rests[copy] = unrest < 1e-6
        if unrest < 1e-6:
            for t in range(hours):
                steady[node, t] += output[copy, t]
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
def move_outputs(outputs: Outputs, price: Floats, supply: Floats) -> None:
    """One projected step of the outputs, (M5), then one of the multipliers, (M8)."""
    output, step, cost = outputs.output, outputs.step, outputs.cost
    least, most, rise, fall = outputs.least, outputs.most, outputs.rise, outputs.fall
    multiplier, multiplier_step = outputs.multiplier, outputs.multiplier_step
    hours = output.shape[1]
    ahead = np.empty(hours + 1)
    for copy in range(len(outputs.node)):
        if outputs.rests[copy]:
            continue
        node = outputs.node[copy]
        ahead[0] = outputs.before[copy]
        for t in range(hours):
            old = output[copy, t]
            margin = price[node, t] - cost[copy, t] - multiplier[copy, t] + multiplier[copy, t + 1]
            new = min(max(old + step[copy, t] * margin, least[copy, t]), most[copy, t])
            output[copy, t] = new
            ahead[t + 1] = 2.0 * new - old
        for t in range(hours):
            supply[node, t] += ahead[t + 1]
        for t in range(hours):
            rate = multiplier_step[copy, t]
            moved = multiplier[copy, t] + rate * (ahead[t + 1] - ahead[t])
            allowed = min(max(moved, -rate * fall[copy, t]), rate * rise[copy, t])
            multiplier[copy, t] = moved - allowed


def add_output_columns(outputs: Outputs, programme: Redispatch) -> None:
    node = outputs.node
    margin = programme.price.energy[node] - outputs.cost + np.diff(outputs.multiplier, axis=1)
    cost, pull = (
        outputs.cost * programme.nodes.weight[node, None],
        margin / programme.clear.energy[node],
    )
    output = programme.add_columns(
        outputs.output, outputs.least, outputs.most, cost, programme.free.energy[node], pull
    )
    programme.supply("energy", node, output, 1.0)
    change = np.diff(outputs.output, axis=1, prepend=outputs.before[:, None])
    earlier = np.pad(output[:, :-1], ((0, 0), (1, 0)), constant_values=-1)
    moves = (output >= 0) | (earlier >= 0)
    down, up = np.minimum(-outputs.fall - change, 0.0), np.maximum(outputs.rise - change, 0.0)
    ramps = programme.add_rows(down[moves], up[moves])
    programme.add_entries(ramps, output[moves], 1.0)
    programme.add_entries(ramps, earlier[moves], -1.0)
