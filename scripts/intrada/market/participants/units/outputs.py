"""Units that stay out of the merit order, and move their output by steps of their own.

These are the units whose ramps can bind, which get multipliers, and those of `convex.py`.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.market.balances import Balances, Nodes
from intrada.market.participants.base import SIDE_ROW, Sweep, step_size
from intrada.market.participants.units.convex import (
    DOWN,
    UP,
    Convex,
    best_output,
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
    convex: Convex


def build_outputs(system: System, nodes: Nodes, apart: Flags) -> Outputs:
    fleet, units = system.fleet, np.flatnonzero(apart)
    asset, node = nodes.spread(fleet.zone[units])
    unit = units[asset]
    least, most, rise, fall, output, step, rate = np.zeros((7, len(unit), system.hours))
    return Outputs(
        unit,
        node,
        fleet.high[unit].max(axis=1, initial=1e-3),
        np.nan_to_num(fleet.initial_output[unit]),
        fleet.marginal_cost[unit],
        *(least, most, rise, fall, output, step, rate),
        np.zeros((len(unit), system.hours + 1)),
        np.zeros(len(unit), dtype=bool),
        build_convex(system, nodes, unit),
    )


@vector_kernel
def size_output_steps(outputs: Outputs, sweep: Sweep) -> None:
    """A copy that prices hold at its maximum rests until the next sizing, as steady supply."""
    price, scale, slope = sweep.price.energy, sweep.scale.energy, sweep.slope.energy
    least, most, cost, output = outputs.least, outputs.most, outputs.cost, outputs.output
    step, multiplier, multiplier_step = outputs.step, outputs.multiplier, outputs.multiplier_step
    rise, fall, hours, steady = outputs.rise, outputs.fall, output.shape[1], sweep.steady.energy
    reduced_cost, extent = np.empty((3, hours)), np.empty(hours)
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
            slope[node, t] += 2.0 * step[copy, t]
            around = step[copy, t] + step[copy, max(t - 1, 0)]
            inertia = min(0.5 * size, 4.0 * reach) / scale[node, t]
            multiplier_step[copy, t] = 1.0 / (4.0 * around + inertia)
        for way, total in enumerate((sweep.slope.reserve_up, sweep.slope.reserve_down)):
            for t in range(hours if slot >= 0 and outputs.convex.reserve_max[slot, way] > 0 else 0):
                total[node, t] += SIDE_ROW * step_size(
                    extent[t], scale[node, t], reduced_cost[1 + way, t]
                )


@kernel
def _nearest_cost(convex: Convex, slot: int, price: Balances, node: int, reduced: Floats) -> None:
    """From the first MW's reduced cost, in row 0, to that of the MW nearest to the margin.

    The next two rows get the same among the MW that could be upward, or downward, reserve.
    """
    hours, extra, ramp_price = reduced.shape[1], convex.step_cost[slot], convex.ramp_price[slot]
    up = reserve_prices(price.reserve_up, node, convex.reserve_max[slot, UP], hours)
    down = reserve_prices(price.reserve_down, node, convex.reserve_max[slot, DOWN], hours)
    for t in range(hours):
        cost = reduced[0, t] + ramp_price[t] - ramp_price[t + 1]
        paid, plain, upper, lower = up[t] - ramp_price[t], 1e9, 1e9, 1e9
        for k in range(convex.steps[slot] + 1):
            cost += extra[k - 1] if k else 0.0
            both = abs(cost + paid - down[t])
            plain, upper = min(plain, abs(cost)), min(upper, abs(cost + paid), both)
            lower = min(lower, abs(cost - down[t]), both)
        reduced[0, t], reduced[1 + UP, t], reduced[1 + DOWN, t] = (
            min(plain, upper, lower),
            upper,
            lower,
        )


@vector_kernel
def move_outputs(outputs: Outputs, price: Floats, supply: Floats) -> None:
    """One projected step of the outputs, (M5), then one of the multipliers, (M8)."""
    output, step, cost, multiplier = outputs.output, outputs.step, outputs.cost, outputs.multiplier
    least, most, rise, fall = outputs.least, outputs.most, outputs.rise, outputs.fall
    hours, multiplier_step = output.shape[1], outputs.multiplier_step
    ahead = np.empty(hours + 1)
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


@kernel
def _ramp_step(multiplier: float, rate: float, change: float, limits: tuple[float, float]) -> float:
    moved = multiplier + rate * change
    return moved - min(max(moved, -rate * limits[1]), rate * limits[0])


@kernel
def fill_held(outputs: Outputs) -> None:
    """The most reserve that the present outputs leave room for."""
    convex, output, held = outputs.convex, outputs.output, outputs.convex.held
    for slot, copy in enumerate(convex.copy):
        up, down, before = (
            convex.reserve_max[slot, UP],
            convex.reserve_max[slot, DOWN],
            outputs.before[copy],
        )
        for t in range(output.shape[1] if up + down > 0.0 else 0):
            now, share = output[copy, t], convex.share[slot, t]
            room = min(outputs.most[copy, t] - now, outputs.rise[copy, t] + before - now)
            held[UP, slot, t] = max(min(up * share, room), 0.0)
            held[DOWN, slot, t] = max(min(down * share, now - outputs.least[copy, t]), 0.0)
            before = now


@vector_kernel
def move_convex(outputs: Outputs, price: Balances, supply: Balances) -> None:
    """`move_outputs` for the units with cost steps or reserves."""
    convex, hours = outputs.convex, outputs.output.shape[1]
    ahead, held = np.empty(hours + 1), np.empty((2, hours))
    for slot, copy in enumerate(convex.copy):
        if outputs.rests[copy]:
            continue
        node, output, step = outputs.node[copy], outputs.output[copy], outputs.step[copy]
        least, most, rise = outputs.least[copy], outputs.most[copy], outputs.rise[copy]
        multiplier, ramp_price = outputs.multiplier[copy], convex.ramp_price[slot]
        energy, cost, rate = price.energy[node], outputs.cost[copy], outputs.multiplier_step[copy]
        most_up, most_down = convex.reserve_max[slot, UP], convex.reserve_max[slot, DOWN]
        up = reserve_prices(price.reserve_up, node, most_up, hours)
        down = reserve_prices(price.reserve_down, node, most_down, hours)
        low, share, ramp_share = convex.low[slot], convex.share[slot], convex.ramp_share[slot]
        above, extra, count = convex.step_above[slot], convex.step_cost[slot], convex.steps[slot]
        for t in range(hours):
            ramp_price[t] = ramp_share[t] * up[t]
        ahead[0] = before = outputs.before[copy]
        for t in range(hours):
            old, width, new = output[t], most[t] - least[t], 0.0
            if width > 0.0:
                shift = multiplier[t] + ramp_price[t] - multiplier[t + 1] - ramp_price[t + 1]
                aim = old - least[t] + step[t] * (energy[t] + down[t] - cost[t] - shift)
                kinks = (
                    width - most_up * share[t],
                    up[t] - ramp_price[t],
                    most_down * share[t],
                    down[t],
                )
                new = best_output(aim, step[t], kinks, (low[t], share[t], count), above, extra)
                new = min(max(new, 0.0), width)
            output[t] = least[t] + new
            ahead[t + 1] = 2.0 * output[t] - old
            change = ahead[t + 1] - ahead[t]
            multiplier[t] = _ramp_step(
                multiplier[t], rate[t], change, (rise[t], outputs.fall[copy, t])
            )
            # The ramp takes over the reserve price as far as it is the tighter limit.
            excess = min(most_up * share[t], most[t] - ahead[t + 1]) - (rise[t] - change)
            ramp_share[t] = min(
                max(ramp_share[t] + 0.5 * rate[t] * excess / (up[t] + 1e-9), 0.0), 1.0
            )
            held[UP, t] = max(
                min(most_up * share[t], width - new, rise[t] + before - output[t]), 0.0
            )
            held[DOWN, t] = min(most_down * share[t], new)
            before = output[t]
        for t in range(hours):
            supply.energy[node, t] += ahead[t + 1]
        for way, total in enumerate((supply.reserve_up, supply.reserve_down)):
            for t in range(hours if convex.reserve_max[slot, way] > 0.0 else 0):
                total[node, t] += 2.0 * held[way, t] - convex.held[way, slot, t]
                convex.held[way, slot, t] = held[way, t]
