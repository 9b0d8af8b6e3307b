"""Units with cost steps or reserves, whose cost of output is convex and piecewise linear, (M15).

A unit holds all the reserve that its output leaves room for. So upward reserve at the price r is a
cost step of r, `reserve_max` below the unit's ceiling, and downward reserve is its mirror image.
Where the ramp leaves less room than the ceiling, a share of r falls on the ramp instead.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import inlined, vector_kernel
from intrada.market.balances import Balances, Nodes
from intrada.system import Flags, Floats, Ints, System

UP, DOWN = range(2)
# Rows of `Convex.work`. The caller of `best_outputs` fills those up to PAID and the one after it,
# with what upward and downward reserve earn.
AIM, STEP, WIDTH, PAID, START, POINT, BEST, WHOLE = 0, 1, 2, 3, 5, 6, 7, 8


class Convex(NamedTuple):
    """A slot for each such unit at each node of its zone. Output is counted from the minimum."""

    slot: Ints  # by copy among the `Outputs`; -1 for those with one marginal cost and no reserve
    copy: Ints  # by slot, as are the rest
    reserve_max: Floats  # (slot, UP or DOWN); 0 where the zone needs none
    steps: Ints  # how many cost steps are in use
    step_above: Floats  # (slot, cost step)
    step_cost: Floats
    unpaid: Floats  # (hour,): zeros
    work: Floats  # (AIM to WHOLE, hour); the last row holds ones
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
        np.zeros(system.hours),
        np.ones((WHOLE + 1, system.hours)),
        fleet.low[unit],
        np.zeros(shape),
        np.zeros((2, *shape)),
        np.zeros(shape),
        np.zeros((len(unit), system.hours + 1)),
    )


@vector_kernel
def best_outputs(convex: Convex, slot: int, share: Floats, work: Floats) -> None:
    """Move `work[AIM]` to the proximal point of the convex cost, from where its first slope leads.

    `share` is the part of the unit's range that is open. A cost step at b takes `step` × its
    height off the aim, but not below b. The reserves' two steps may lie anywhere among the others.
    """
    hours, low = work.shape[1], convex.low[slot]
    most_up, most_down = convex.reserve_max[slot, UP], convex.reserve_max[slot, DOWN]
    aim, step, width, up, down = work[AIM], work[STEP], work[WIDTH], work[PAID], work[PAID + 1]
    for past in range(4):  # neither reserve's step, the upward one, the downward one, both
        past_up, past_down = past % 2, past // 2
        if (past_up and most_up == 0.0) or (past_down and most_down == 0.0):
            continue
        start, point, best, extra = work[START], work[POINT], work[BEST], 0.0
        for t in range(hours):
            point[t] = start[t] = aim[t] - step[t] * (past_up * up[t] + past_down * down[t])
        for k in range(convex.steps[slot]):
            above, extra = convex.step_above[slot, k], extra + convex.step_cost[slot, k]
            for t in range(hours):
                place = max(above - low[t], 0.0) * share[t]
                point[t] = min(point[t], max(place, start[t] - step[t] * extra))
        for t in range(hours):
            place = max(past_up * (width[t] - most_up * share[t]), past_down * most_down * share[t])
            best[t] = min(best[t] if past else width[t], max(place, point[t]))
    for t in range(hours):
        aim[t] = max(work[BEST, t], 0.0)


@inlined
def reserve_prices(convex: Convex, slot: int, price: Balances, node: int) -> tuple[Floats, Floats]:
    """The node's upward and downward prices, or zeros where the unit holds no such reserve."""
    up = price.reserve_up[node] if convex.reserve_max[slot, UP] > 0.0 else convex.unpaid
    down = price.reserve_down[node] if convex.reserve_max[slot, DOWN] > 0.0 else convex.unpaid
    return up, down
