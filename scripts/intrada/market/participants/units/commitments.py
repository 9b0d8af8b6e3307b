"""The commitments of the fleet, and what they offer to the price step.

During the price iteration a commitment is a blend of feasible paths, so it may be fractional.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import inlined, kernel
from intrada.market.balances import Balances, Nodes
from intrada.market.merit_order import MeritOrder, change_offer
from intrada.market.participants.units.outputs import Outputs
from intrada.system import Fleet, Floats, Ints
from intrada.thermal.rules import Rule, Rules

ON, HEADROOM, START, START_COST = range(4)


class Commitments(NamedTuple):
    """A row per unit, or per unit and scenario if it starts intraday."""

    unit: Ints
    zone: Ints
    first: Ints  # the row holds at the nodes first to stop
    stop: Ints
    output_at: Ints  # its first copy among the `Outputs`, or -1 if it is in the merit order
    size: Floats
    weight: Floats  # probability of its nodes
    state: Floats  # (row, ON to START_COST, hour)
    change: Floats  # (ON or HEADROOM, hour): room for `commit` to work in
    # By unit:
    rules: Rules
    low: Floats
    high: Floats
    marginal_cost: Floats


def build_commitments(fleet: Fleet, rules: Rules, nodes: Nodes, outputs: Outputs) -> Commitments:
    copy_unit, copy_node = nodes.spread(fleet.zone)
    leads = fleet.intraday_start[copy_unit] | (copy_node == nodes.first[nodes.zone[copy_node]])
    unit, first = copy_unit[leads], copy_node[leads]
    zone = fleet.zone[unit]
    stop = np.where(fleet.intraday_start[unit], first + 1, nodes.first[zone + 1])
    output_at = np.searchsorted(outputs.unit, unit) + first - nodes.first[zone]
    output_at[~np.isin(unit, outputs.unit)] = -1
    size = fleet.high.max(axis=1, initial=1e-3)[unit]
    weight = np.where(stop == first + 1, nodes.weight[first], 1.0)
    state = np.zeros((len(unit), 4, nodes.demand.shape[1]))
    change = np.zeros((2, state.shape[2]))
    by_unit = rules, fleet.low, fleet.high, fleet.marginal_cost
    return Commitments(unit, zone, first, stop, output_at, size, weight, state, change, *by_unit)


@inlined
def at_row(values: Balances, rows: Commitments, row: int) -> Floats:
    """The balance in which a commitment counts: day-ahead if it holds in several scenarios."""
    if rows.stop[row] - rows.first[row] > 1:
        return values.day_ahead[rows.zone[row]]
    return values.energy[rows.first[row]]


@kernel
def commit(rows: Commitments, row: int, new: Floats, merit: MeritOrder, outputs: Outputs) -> None:
    """Replace a row's state, and pass the change on to the price step."""
    unit, state, low = rows.unit[row], rows.state[row], rows.low
    first, stop, hours = rows.first[row], rows.stop[row], new.shape[1]
    if rows.output_at[row] < 0:
        minimum, headroom = rows.change[ON], rows.change[HEADROOM]
        for t in range(hours):
            minimum[t] = low[unit, t] * (new[ON, t] - state[ON, t])
            headroom[t] = new[HEADROOM, t] - state[HEADROOM, t]
        change_offer(merit, unit, first, stop, minimum, headroom)
    else:
        for copy in range(rows.output_at[row], rows.output_at[row] + stop - first):
            _limit_output(outputs, copy, rows.rules[unit], low[unit], new)
            slot = outputs.convex.slot[copy]
            for t in range(hours if slot >= 0 else 0):
                span = max(rows.high[unit, t] - low[unit, t], 1e-9)
                outputs.convex.share[slot, t] = new[HEADROOM, t] / span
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
def _limit_output(outputs: Outputs, copy: int, rule: Rule, low: Floats, state: Floats) -> None:
    """The ramp inequalities, in the form that is tight for fractional commitments too."""
    up, down, first, last = ramp_limits(rule, outputs.size[copy])
    least, most, output = outputs.least[copy], outputs.most[copy], outputs.output[copy]
    rise, fall = outputs.rise[copy], outputs.fall[copy]
    was_on, was_low = 1.0, outputs.before[copy]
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
