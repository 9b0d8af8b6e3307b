"""What the units outside the merit order add to the dispatch."""

import numpy as np

from intrada.market.balances import RESERVES
from intrada.market.participants.units.convex import DOWN, UP
from intrada.market.participants.units.outputs import Outputs
from intrada.market.programme import Redispatch
from intrada.system import Floats, Ints


def add_output_columns(outputs: Outputs, programme: Redispatch) -> None:
    node, convex = outputs.node, outputs.convex
    margin = programme.price.energy[node] - outputs.cost + np.diff(outputs.multiplier, axis=1)
    margin[convex.copy] = _beyond_all_costs(outputs, programme, margin[convex.copy])
    cost = outputs.cost * programme.nodes.weight[node, None]
    free, pull = programme.free.energy[node], margin / programme.clear.energy[node]
    output = programme.add_columns(outputs.output, outputs.least, outputs.most, cost, free, pull)
    programme.supply("energy", node, output, 1.0)
    change = np.diff(outputs.output, axis=1, prepend=outputs.before[:, None])
    earlier = np.pad(output[:, :-1], ((0, 0), (1, 0)), constant_values=-1)
    moves = (output >= 0) | (earlier >= 0)
    may_rise = outputs.rise - change
    programme.add_limits(-outputs.fall - change, may_rise, moves, (output, 1.0), (earlier, -1.0))
    copy = convex.copy
    if convex.steps.any():
        _add_cost_steps(outputs, programme, output[copy])
    for way, name in enumerate(RESERVES):
        holds = convex.reserve_max[:, way, None] * convex.share
        if not holds.any():
            continue
        held, now = convex.held[way], output[copy]
        acts = (holds > 0) & (moves[copy] if way == UP else now >= 0)
        reserve = programme.add_columns(held, 0.0, holds, 0.0, acts & free[copy])
        programme.supply(name, node[copy], reserve, 1.0)
        if way == UP:
            room = outputs.most[copy] - outputs.output[copy]
            ramp = (reserve, 1.0), (now, 1.0), (earlier[copy], -1.0)
            can_bind = (
                outputs.rise[copy] < outputs.most[copy] - _before(outputs, outputs.least)[copy]
            )
            programme.add_limits(-np.inf, may_rise[copy] - held, acts & can_bind, *ramp)
        else:
            room = outputs.output[copy] - outputs.least[copy]
        sign = 1.0 if way == UP else -1.0
        programme.add_limits(-np.inf, room - held, acts, (reserve, 1.0), (now, sign))


def _before(outputs: Outputs, values: Floats) -> Floats:
    return np.hstack([outputs.before[:, None], values[:, :-1]])


def _beyond_all_costs(outputs: Outputs, programme: Redispatch, margin: Floats) -> Floats:
    """How far the price lies below the first MW's cost, or above the last one's; else 0."""
    convex, price = outputs.convex, programme.price
    up, down = (
        reserve[outputs.node[convex.copy]] * (convex.reserve_max[:, way, None] > 0)
        if len(reserve)
        else 0.0
        for way, reserve in ((UP, price.reserve_up), (DOWN, price.reserve_down))
    )
    margin = margin + np.diff(convex.ramp_price, axis=1)
    dearest = convex.step_cost.sum(axis=1, keepdims=True) + up - convex.ramp_price[:, :-1]
    return np.minimum(margin + down, 0.0) + np.maximum(margin - dearest, 0.0)


def _add_cost_steps(outputs: Outputs, programme: Redispatch, output: Ints) -> None:
    """A change of output is the sum of the changes in its segments, each dearer than the last."""
    convex = outputs.convex
    slot, hour = np.nonzero((output >= 0) & (convex.steps[:, None] > 0))
    copy = convex.copy[slot]
    ends = np.clip(
        convex.step_above[slot], *(part[copy, hour, None] for part in (outputs.least, outputs.most))
    )
    ends[np.arange(ends.shape[1]) >= convex.steps[slot, None]] = np.inf
    ends = np.minimum(
        np.column_stack([outputs.least[copy, hour], ends, np.full(len(slot), np.inf)]),
        outputs.most[copy, hour, None],
    )
    width = np.diff(ends, axis=1)
    used = np.clip(outputs.output[copy, hour, None] - ends[:, :-1], 0.0, width)
    extra = np.pad(np.cumsum(convex.step_cost[slot], axis=1), ((0, 0), (1, 0)))
    weight = programme.nodes.weight[outputs.node[copy], None]
    rows = programme.add_rows(*np.zeros((2, len(slot))))
    programme.add_entries(
        rows[:, None], programme.add_columns(used, 0.0, width, extra * weight), 1.0
    )
    programme.add_entries(rows, output[slot, hour], -1.0)
