"""The commitments of the fleet, and what they offer to the price step.

During the price iteration a commitment is a blend of feasible paths, so it may be fractional.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.market.merit_order import MeritOrder, change_offer
from intrada.market.nodes import Nodes
from intrada.market.ramping import Ramping
from intrada.system import Fleet, Floats, Ints
from intrada.thermal.rules import Rule, Rules

ON, HEADROOM, START, START_COST = range(4)


class Commitments(NamedTuple):
    """A row per unit, or per unit and scenario if it starts intraday."""

    unit: Ints
    first: Ints  # the row holds at the nodes first to stop
    stop: Ints
    port: Ints  # its node if it has only one, else its zone's day-ahead market
    ramping_at: Ints  # its first copy among the ramp-bound units, or -1
    size: Floats
    weight: Floats  # probability of its nodes
    state: Floats  # (row, ON to START_COST, hour)


def build_commitments(fleet: Fleet, nodes: Nodes, ramping: Ramping) -> Commitments:
    copy_unit, copy_node = nodes.spread(fleet.zone)
    leads = fleet.intraday_start[copy_unit] | (copy_node == nodes.first[nodes.zone[copy_node]])
    unit, first = copy_unit[leads], copy_node[leads]
    zone = fleet.zone[unit]
    stop = np.where(fleet.intraday_start[unit], first + 1, nodes.first[zone + 1])
    single = stop == first + 1
    ramping_at = np.searchsorted(ramping.unit, unit) + first - nodes.first[zone]
    return Commitments(
        unit=unit,
        first=first,
        stop=stop,
        port=np.where(single, first, len(nodes.zone) + zone),
        ramping_at=np.where(np.isin(unit, ramping.unit), ramping_at, -1),
        size=fleet.high.max(axis=1, initial=1e-3)[unit],
        weight=np.where(single, nodes.weight[first], 1.0),
        state=np.zeros((len(unit), 4, nodes.demand.shape[1])),
    )


@kernel
def commit(
    rows: Commitments,
    row: int,
    new: Floats,
    rules: Rules,
    low: Floats,
    merit: MeritOrder,
    ramping: Ramping,
) -> None:
    """Replace a row's state, and pass the change on to the price step."""
    unit, state = rows.unit[row], rows.state[row]
    first, stop, hours = rows.first[row], rows.stop[row], new.shape[1]
    if rows.ramping_at[row] < 0:
        minimum, headroom = np.empty(hours), np.empty(hours)
        for t in range(hours):
            minimum[t] = low[unit, t] * (new[ON, t] - state[ON, t])
            headroom[t] = new[HEADROOM, t] - state[HEADROOM, t]
        change_offer(merit, unit, first, stop, minimum, headroom)
    else:
        for copy in range(rows.ramping_at[row], rows.ramping_at[row] + stop - first):
            _limit_output(ramping, copy, rules[unit], low[unit], new)
    for part in range(4):
        for t in range(hours):
            state[part, t] = new[part, t]


@kernel
def ramp_limits(rule: Rule, size: float) -> tuple[float, float, float, float]:
    """Ramp up, ramp down, start-up and shut-down limit, none above the unit's size."""
    size = max(size, rule.initial_output) if rule.initial_output > 0.0 else size
    return (
        min(rule.ramp_up, size),
        min(rule.ramp_down, size),
        min(rule.startup_limit, size),
        min(rule.shutdown_limit, size),
    )


@kernel
def _limit_output(ramping: Ramping, copy: int, rule: Rule, low: Floats, state: Floats) -> None:
    """The ramp inequalities, in the form that is tight for fractional commitments too."""
    up, down, first, last = ramp_limits(rule, ramping.size[copy])
    least, most, output = ramping.least[copy], ramping.most[copy], ramping.output[copy]
    rise, fall = ramping.rise[copy], ramping.fall[copy]
    was_on, was_low = 1.0, ramping.before[copy]
    for t in range(len(low)):
        room = most[t] - least[t]
        used = (output[t] - least[t]) / room if room > 1e-9 else 0.5
        least[t] = low[t] * state[ON, t]
        most[t] = least[t] + state[HEADROOM, t]
        output[t] = least[t] + used * state[HEADROOM, t]
        start = state[START, t]
        stay = state[ON, t] - start
        stop = was_on - stay
        rise[t] = up * stay + first * start - was_low * stop
        fall[t] = max(down * stay + last * stop - low[t] * start, -rise[t])
        was_on, was_low = state[ON, t], low[t]
    if np.isnan(rule.initial_output):
        rise[0] = fall[0] = 1e9
