"""Edges that let slices be solved apart and still join into one feasible horizon.

A witness is any feasible schedule of the whole horizon. Each slice begins in the witness's state,
and must end so that whatever the next slice may do from that state is allowed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intrada.errors import SolverError
from intrada.system import FORCED_OFF, FORCED_ON, NEVER, Flags, Fleet, Floats, Ints, States
from intrada.thermal.dp.paths import shortest_path, workspace
from intrada.thermal.envelope import envelope, follow
from intrada.thermal.rules import SLACK, UNLIMITED, path_rules

HOURLY = ("low", "high", "forced", "marginal_cost")
TOKEN_START_COST = (
    1e-3  # in units of `on_cost`, which is about 1: only breaks ties, to fewer starts
)


class Witness(NamedTuple):
    on: States  # (unit, hour)
    output: Floats  # (unit, hour)


class Edge(NamedTuple):
    """What two neighbouring slices agree on, per unit."""

    hours: Ints  # the later slice's initial_hours
    output: Floats  # and its initial_output
    carries_on: Flags  # it may not stop the unit in its first hour
    low: Floats  # the range of output in the earlier slice's last hour
    high: Floats
    first_low: Floats  # and in the later slice's first hour
    first_high: Floats


def witness(
    fleet: Fleet,
    on_cost: NDArray[np.floating],
    wished_output: NDArray[np.floating],
    start_costs: bool = False,
) -> Witness:
    """The feasible schedule of least cost.

    Args:
        fleet: The units, over the whole horizon.
        on_cost: By unit and hour, the cost of being on.
        wished_output: By unit and hour, the output to follow as far as the ramps allow.
        start_costs: Whether the units' own start and stop costs count too.
    """
    rules = path_rules(fleet)
    if not start_costs:
        for name in ("start_cost_hot", "start_cost_warm", "start_cost_cold"):
            rules[name] = TOKEN_START_COST
        rules["stop_cost"] = 0.0
    # Headroom has no value here, so a limit that admits every `low` needs no attention.
    top = fleet.low.max(axis=1, initial=0.0)
    for length, limit in (
        ("head", "startup_limit"),
        ("tail", "shutdown_limit"),
        ("opening_head", "opening_limit"),
    ):
        rules[length][rules[limit] >= top] = 0
    hours = fleet.low.shape[1]
    found = Witness(np.empty(fleet.low.shape, np.int8), np.empty(fleet.low.shape))
    work, (zero, floor, ceiling) = workspace(hours), np.zeros((3, hours))
    for unit, (rule, on, output) in enumerate(zip(rules, *found, strict=True)):
        low, high, forced = (np.ascontiguousarray(rows[unit]) for rows in fleet[:3])
        cost, wish = (np.array(rows[unit], np.float64) for rows in (on_cost, wished_output))
        value = shortest_path(
            rule, low, high, forced, cost, zero, zero, zero, work, on, floor, ceiling
        )
        if not np.isfinite(value):
            raise SolverError(f"thermal unit number {unit + 1} has no feasible schedule")
        envelope(rule, low, high, on, floor, ceiling)
        follow(rule, on, floor, ceiling, wish, output)
    return found


def edge_at(fleet: Fleet, witness: Witness, hour: int) -> Edge | None:
    """The edge just before this hour. The horizon's own ends have none."""
    if not 0 < hour < fleet.low.shape[1]:
        return None
    on, output = witness.on[:, hour - 1] != 0, witness.output[:, hour - 1]
    switched = witness.on[:, hour - 1 :: -1] != on[:, None]
    unbroken = np.where(on == (fleet.initial_hours > 0), np.abs(fleet.initial_hours), 0) + hour
    unbroken[fleet.initial_hours == 0] = NEVER
    age = np.where(switched.any(axis=1), switched.argmax(axis=1), unbroken)

    low, high, first_low, first_high = _share_ramps(fleet, witness, hour)
    # Leaving a stop open would cap the last hour, which is only worth it if the witness stops.
    stops = on & (witness.on[:, hour] == 0)
    high[stops] = np.minimum(high, np.maximum(fleet.shutdown_limit, output))[stops]
    carries_on = on & ~stops & (fleet.shutdown_limit < np.minimum(high, fleet.high[:, hour - 1]))
    state = np.where(on, age, -age), np.where(on, output, np.nan)
    return Edge(*state, carries_on, low, high, first_low, first_high)


def _share_ramps(fleet: Fleet, witness: Witness, hour: int) -> Floats:
    """Ranges for the hours on both sides of an edge, within a ramp of each other throughout.

    Each side gets half of the ramp that the witness leaves unused, and what the other cannot use.
    So both keep room for reserve and for following the scenarios.
    """
    up, down = np.minimum(fleet.ramp_up, UNLIMITED), np.minimum(fleet.ramp_down, UNLIMITED)
    before = witness.output[:, hour - 1]
    least = np.maximum(fleet.low[:, hour], before - down)
    most = np.minimum(fleet.high[:, hour], before + up)
    after = np.where(witness.on[:, hour], witness.output[:, hour], before.clip(least, most))
    middle = (before + after) / 2
    first_high = np.minimum(most, np.maximum(middle + up / 2, fleet.low[:, hour - 1] + up))
    first_low = np.maximum(least, np.minimum(middle - down / 2, fleet.high[:, hour - 1] - down))
    ranges = np.array(
        [
            np.minimum(first_high - up, before),
            np.maximum(first_low + down, before),
            np.minimum(first_low, after),
            np.maximum(first_high, after),
        ]
    )
    may_run = (fleet.forced[:, hour] != FORCED_OFF) & (least <= most + 2 * SLACK)
    unbound = np.array([-np.inf, np.inf, -np.inf, np.inf])[:, None]
    return np.where(may_run & (witness.on[:, hour - 1] != 0), ranges, unbound)


def between(fleet: Fleet, first: Edge | None, last: Edge | None) -> Fleet:
    """The fleet of one slice's hours, bound by the edges at its two ends."""
    low, high, forced = fleet.low.copy(), fleet.high.copy(), fleet.forced.copy()
    if first is not None:
        fleet = fleet._replace(initial_hours=first.hours, initial_output=first.output)
        forced[first.carries_on, 0] = FORCED_ON
        low[:, 0] = np.maximum(low[:, 0], first.first_low)
        high[:, 0] = np.minimum(high[:, 0], first.first_high)
    if last is not None:
        # A hold longer than the slice is completed by the edge before it.
        on = last.hours > 0
        hold = np.minimum(np.abs(last.hours), np.where(on, fleet.min_up, fleet.min_down))
        held = np.arange(low.shape[1], 0, -1) <= hold[:, None]
        forced[held & on[:, None]] = FORCED_ON
        forced[held & ~on[:, None]] = FORCED_OFF
        low[:, -1] = np.maximum(low[:, -1], last.low)
        high[:, -1] = np.minimum(high[:, -1], last.high)
        high[on, -1] = np.maximum(high[on, -1], low[on, -1])
    return fleet._replace(low=low, high=high, forced=forced)


def cut(fleet: Fleet, witness: Witness, start: int, stop: int) -> Fleet:
    """The slice [start, stop) of a fleet. Any of its schedules joins any of its neighbours'."""
    window = {name: getattr(fleet, name)[:, start:stop].copy() for name in HOURLY}
    edges = edge_at(fleet, witness, start), edge_at(fleet, witness, stop)
    return between(fleet._replace(**window), *edges)
