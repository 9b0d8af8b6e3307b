"""Units that stay out of the merit order, and move their output by steps of their own.

These are the units whose ramps can bind, which get multipliers, and those of `convex.py`.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.market.balances import Balances, Nodes
from intrada.market.participants.base import SIDE_ROW, STEP_TYPE, Sweep, step_size
from intrada.market.participants.units.convex import (
    AIM,
    DOWN,
    PAID,
    STEP,
    UP,
    WIDTH,
    Convex,
    best_outputs,
    build_convex,
    reserve_prices,
)
from intrada.system import Flags, Floats, Ints, System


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
    multiplier_step: Floats
    multiplier: Floats  # (copy, hour + 1); positive on the rise, negative on the fall
    rests: Flags
    work: Floats  # (4, hour + 1): room for the kernels
    convex: Convex


def build_outputs(system: System, nodes: Nodes, apart: Flags) -> Outputs:
    fleet, units = system.fleet, np.flatnonzero(apart)
    asset, node = nodes.spread(fleet.zone[units])
    unit = units[asset]
    least, most, rise, fall, output = np.zeros((5, len(unit), system.hours))
    step, rate = np.zeros((2, len(unit), system.hours), STEP_TYPE)
    return Outputs(
        unit,
        node,
        fleet.high[unit].max(axis=1, initial=1e-3),
        np.nan_to_num(fleet.initial_output[unit]),
        fleet.marginal_cost[unit],
        *(least, most, rise, fall, output, step, rate),
        np.zeros((len(unit), system.hours + 1)),
        np.zeros(len(unit), dtype=bool),
        np.zeros((4, system.hours + 1)),
        build_convex(system, nodes, unit),
    )


@vector_kernel
def size_output_steps(outputs: Outputs, sweep: Sweep) -> None:
    """A copy that prices hold at its maximum rests until the next sizing, as steady supply."""
    price, scale, slope = sweep.price.energy, sweep.scale.energy, sweep.slope.energy
    least, most, cost, output = outputs.least, outputs.most, outputs.cost, outputs.output
    step, multiplier, multiplier_step = outputs.step, outputs.multiplier, outputs.multiplier_step
    rise, fall, hours, steady = outputs.rise, outputs.fall, output.shape[1], sweep.steady.energy
    reduced_cost, extent = outputs.work, outputs.work[3]
    for copy in range(len(outputs.node)):
        node, size, slot = outputs.node[copy], outputs.size[copy], outputs.convex.slot[copy]
        first = output[copy, 0] - outputs.before[copy]
        unrest = max(first - rise[copy, 0], 0.0) + max(-first - fall[copy, 0], 0.0)
        for t in range(hours):
            # Cost steps and reserves can tempt a unit at any price.
            tempted = max(cost[copy, t] + 0.25 * scale[node, t] - price[node, t], 1.0 * (slot >= 0))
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
            shift = multiplier[copy, t] - multiplier[copy, t + 1]
            reduced_cost[0, t] = cost[copy, t] + shift - price[node, t]
        if slot >= 0:
            _nearest_cost(outputs.convex, slot, sweep.price, node, reduced_cost)
        for t in range(hours):
            # A slow unit cannot use its whole range, and a step sized for that holds prices back.
            reach = max(0.02 * size, 2.0 * min(rise[copy, t], fall[copy, t]))
            extent[t] = min(0.5 * (most[copy, t] - least[copy, t]), reach)
            step[copy, t] = step_size(extent[t], scale[node, t], reduced_cost[0, t])
        for t in range(hours):
            slope[node, t] += 2.0 * step[copy, t]
        for t in range(hours):
            reach = max(0.02 * size, 2.0 * min(rise[copy, t], fall[copy, t]))
            around = step[copy, t] + step[copy, max(t - 1, 0)]
            inertia = min(0.5 * size, 4.0 * reach) / scale[node, t]
            multiplier_step[copy, t] = 1.0 / (4.0 * around + inertia)
        for way, total in enumerate((sweep.slope.reserve_up, sweep.slope.reserve_down)):
            for t in range(hours if slot >= 0 and outputs.convex.reserve_max[slot, way] > 0 else 0):
                total[node, t] += SIDE_ROW * step_size(
                    extent[t], scale[node, t], reduced_cost[1 + way, t]
                )


@vector_kernel
def _nearest_cost(convex: Convex, slot: int, price: Balances, node: int, reduced: Floats) -> None:
    """From the first MW's reduced cost, in row 0, to that of the MW nearest to the margin.

    The next two rows get the same among the MW that could be upward, or downward, reserve.
    """
    first, ramp_price, extra = convex.work[AIM], convex.ramp_price[slot], 0.0
    up, down = reserve_prices(convex, slot, price, node)
    for t in range(len(first)):
        first[t] = reduced[0, t] + ramp_price[t] - ramp_price[t + 1]
        reduced[0, t] = reduced[1 + UP, t] = reduced[1 + DOWN, t] = 1e9
    for k in range(convex.steps[slot] + 1):
        extra += convex.step_cost[slot, k - 1] if k else 0.0
        for t in range(len(first)):
            cost, paid = first[t] + extra, up[t] - ramp_price[t]
            both = abs(cost + paid - down[t])
            upper, lower = min(abs(cost + paid), both), min(abs(cost - down[t]), both)
            reduced[0, t] = min(min(reduced[0, t], abs(cost)), min(upper, lower))
            reduced[1 + UP, t] = min(reduced[1 + UP, t], upper)
            reduced[1 + DOWN, t] = min(reduced[1 + DOWN, t], lower)


@vector_kernel
def move_outputs(outputs: Outputs, price: Floats, supply: Floats) -> None:
    """One projected step of the outputs, (M5), then one of the multipliers, (M8)."""
    output, step, cost, multiplier = outputs.output, outputs.step, outputs.cost, outputs.multiplier
    least, most, rise, fall = outputs.least, outputs.most, outputs.rise, outputs.fall
    hours, multiplier_step = output.shape[1], outputs.multiplier_step
    ahead = outputs.work[0]
    for copy in range(len(outputs.node)):
        if outputs.rests[copy] or outputs.convex.slot[copy] >= 0:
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
            rate, change = multiplier_step[copy, t], ahead[t + 1] - ahead[t]
            limits = rise[copy, t], fall[copy, t]
            multiplier[copy, t] = _ramp_step(multiplier[copy, t], rate, change, limits)


@vector_kernel
def _ramp_step(multiplier: float, rate: float, change: float, limits: tuple[float, float]) -> float:
    moved = multiplier + rate * change
    return moved - min(max(moved, -rate * limits[1]), rate * limits[0])


@vector_kernel
def _room_for_reserve(outputs: Outputs, slot: int, up: Floats, down: Floats) -> None:
    convex, copy = outputs.convex, outputs.convex.copy[slot]
    output, share, before = outputs.output[copy], convex.share[slot], outputs.work[3]
    least, most, rise = outputs.least[copy], outputs.most[copy], outputs.rise[copy]
    most_up, most_down = convex.reserve_max[slot, UP], convex.reserve_max[slot, DOWN]
    before[0] = outputs.before[copy]
    for t in range(len(output)):
        before[t + 1] = output[t]
    for t in range(len(output)):
        up[t] = max(min(most_up * share[t], min(most[t], rise[t] + before[t]) - output[t]), 0.0)
    for t in range(len(output)):
        down[t] = max(min(most_down * share[t], output[t] - least[t]), 0.0)


@kernel
def fill_held(outputs: Outputs) -> None:
    """The most reserve that the present outputs leave room for."""
    convex = outputs.convex
    for slot in range(len(convex.copy)):
        if convex.reserve_max[slot, UP] + convex.reserve_max[slot, DOWN] > 0.0:
            _room_for_reserve(outputs, slot, convex.held[UP, slot], convex.held[DOWN, slot])


@vector_kernel
def move_convex(outputs: Outputs, price: Balances, supply: Balances) -> None:
    """`move_outputs` for the units with cost steps or reserves."""
    convex, hours, work = outputs.convex, outputs.output.shape[1], outputs.convex.work
    ahead, held = outputs.work[0], (outputs.work[1], outputs.work[2])
    for slot, copy in enumerate(convex.copy):
        if outputs.rests[copy]:
            continue
        node, output, step = outputs.node[copy], outputs.output[copy], outputs.step[copy]
        least, most, rise = outputs.least[copy], outputs.most[copy], outputs.rise[copy]
        multiplier, ramp_price = outputs.multiplier[copy], convex.ramp_price[slot]
        energy, cost, rate = price.energy[node], outputs.cost[copy], outputs.multiplier_step[copy]
        up, down = reserve_prices(convex, slot, price, node)
        share, ramp_share, fall = convex.share[slot], convex.ramp_share[slot], outputs.fall[copy]
        for t in range(hours):
            ramp_price[t] = ramp_share[t] * up[t]
        for t in range(hours):
            shift = multiplier[t] + ramp_price[t] - multiplier[t + 1] - ramp_price[t + 1]
            work[AIM, t] = output[t] - least[t] + step[t] * (energy[t] + down[t] - cost[t] - shift)
        for t in range(hours):
            work[STEP, t], work[WIDTH, t] = step[t], most[t] - least[t]
        for t in range(hours):
            work[PAID + UP, t], work[PAID + DOWN, t] = up[t] - ramp_price[t], down[t]
        best_outputs(convex, slot, share, work)
        ahead[0] = outputs.before[copy]
        for t in range(hours):
            new = least[t] + work[AIM, t]
            output[t], ahead[t + 1] = new, 2.0 * new - output[t]
        for t in range(hours):
            supply.energy[node, t] += ahead[t + 1]
        for t in range(hours):
            change = ahead[t + 1] - ahead[t]
            multiplier[t] = _ramp_step(multiplier[t], rate[t], change, (rise[t], fall[t]))
        most_up = convex.reserve_max[slot, UP]
        for t in range(hours if most_up > 0.0 else 0):
            # The ramp takes over the reserve price as far as it is the tighter limit.
            by_ramp = rise[t] - ahead[t + 1] + ahead[t]
            excess = min(most_up * share[t], most[t] - ahead[t + 1]) - by_ramp
            moved = ramp_share[t] + 0.5 * rate[t] * excess / (up[t] + 1e-9)
            ramp_share[t] = min(max(moved, 0.0), 1.0)
        if most_up + convex.reserve_max[slot, DOWN] > 0.0:
            _room_for_reserve(outputs, slot, held[UP], held[DOWN])
        for way, total in enumerate((supply.reserve_up, supply.reserve_down)):
            now, last = held[way], convex.held[way, slot]
            for t in range(hours if convex.reserve_max[slot, way] > 0.0 else 0):
                total[node, t] += 2.0 * now[t] - last[t]
                last[t] = now[t]
