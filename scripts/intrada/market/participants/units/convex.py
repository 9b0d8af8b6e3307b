"""Units with cost steps or reserves, whose cost of output is convex and piecewise linear, (M15).

A unit holds all the reserve that its output leaves room for. So upward reserve at the price r is a
cost step of r, `reserve_max` below the unit's ceiling, and downward reserve is its mirror image.
Where the ramp leaves less room than the ceiling, a share of r falls on the ramp instead.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.market.balances import Nodes
from intrada.system import Flags, Floats, Ints, System

UP, DOWN = range(2)


class Convex(NamedTuple):
    """A slot for each such unit at each node of its zone. Output is counted from the minimum."""

    slot: Ints  # by copy among the `Outputs`; -1 for those with one marginal cost and no reserve
    copy: Ints  # by slot, as are the rest
    reserve_max: Floats  # (slot, UP or DOWN); 0 where the zone needs none
    steps: Ints  # how many cost steps are in use
    step_above: Floats  # (slot, cost step)
    step_cost: Floats
    low: Floats  # (slot, hour): the minimum of a running unit
    share: Floats  # of the unit's range that its commitment opens; it scales steps and reserves
    held: Floats  # (UP or DOWN, slot, hour)
    ramp_share: Floats  # of the upward reserve price
    ramp_price: Floats  # (slot, hour + 1): that share of the price


def reserve_limits(system: System) -> Floats:
    """By unit, and UP or DOWN."""
    fleet, zones = system.fleet, system.zones
    needed = np.column_stack([zones.reserve_up.any(axis=1), zones.reserve_down.any(axis=1)])
    most = np.minimum(fleet.reserve_max, (fleet.high - fleet.low).max(axis=1, initial=0.0))
    return needed[fleet.zone] * most[:, None] if needed.any() else np.zeros((len(most), 2))


def is_convex(system: System) -> Flags:
    return system.fleet.step_cost.sum(axis=1) + reserve_limits(system).sum(axis=1) > 0


def build_convex(system: System, nodes: Nodes, copy_unit: Ints) -> Convex:
    fleet, chosen = system.fleet, is_convex(system)[copy_unit]
    unit, used = copy_unit[chosen], fleet.step_cost > 0
    steps = (used * np.arange(1, used.shape[1] + 1)).max(axis=1, initial=0)
    shape = len(unit), system.hours
    return Convex(
        np.where(chosen, np.cumsum(chosen) - 1, -1),
        np.flatnonzero(chosen),
        reserve_limits(system)[unit],
        steps[unit],
        np.ascontiguousarray(fleet.step_above[unit]),
        np.ascontiguousarray(fleet.step_cost[unit]),
        fleet.low[unit],
        np.zeros(shape),
        np.zeros((2, *shape)),
        np.zeros(shape),
        np.zeros((len(unit), system.hours + 1)),
    )


@kernel
def best_output(
    aim: float,
    step: float,
    kinks: tuple[float, float, float, float],
    curve: tuple[float, float, int],
    above: Floats,
    extra: Floats,
) -> float:
    """The proximal point of a convex cost, from `aim`, where its first slope alone would lead.

    `kinks` has the place and height of two further cost steps. `curve` has the unit's minimum, the
    share of its range that is open, and the number of its own steps.
    """
    first, first_cost, second, second_cost = kinks
    if second < first:
        first, first_cost, second, second_cost = second, second_cost, first, first_cost
    low, share, count = curve
    aim_between = aim - step * first_cost
    aim_beyond = aim_between - step * second_cost
    before, between, beyond, back = aim, aim_between, aim_beyond, 0.0
    for k in range(count):
        place = max(above[k] - low, 0.0) * share
        back += step * extra[k]
        before = min(before, max(place, aim - back))
        between = min(between, max(place, aim_between - back))
        beyond = min(beyond, max(place, aim_beyond - back))
    return min(before, max(first, between), max(second, beyond))


@kernel
def cost_of_steps(
    output: float, curve: tuple[float, float, int], above: Floats, extra: Floats
) -> float:
    """What the steps add to output above the minimum."""
    low, share, count = curve
    cost = 0.0
    for k in range(count):
        cost += extra[k] * max(output - max(above[k] - low, 0.0) * share, 0.0)
    return cost


@kernel
def reserve_prices(price: Floats, node: int, limit: float, hours: int) -> Floats:
    """The node's prices of one reserve, or zeros for a unit that holds none of it."""
    return price[node] if limit > 0.0 else np.zeros(hours)
