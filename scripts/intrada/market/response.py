"""How units answer prices, equation (9): the worth of each on-hour, the best path, a step to it."""

from typing import NamedTuple

from intrada.compiled import kernel, vector_kernel
from intrada.market.commitments import (
    HEADROOM,
    ON,
    START,
    START_COST,
    Commitments,
    commit,
    ramp_limits,
)
from intrada.market.merit_order import MeritOrder
from intrada.market.ramping import Ramping
from intrada.system import Flags, Fleet, Floats, States
from intrada.thermal.dp.paths import shortest_path
from intrada.thermal.rules import Rule, Rules

AGREEMENT = 0.01  # a blend this close to a path counts as following it
LEAST_STEP = 0.02


class Scratch(NamedTuple):
    terms: Floats  # (ON to START, hour): cost per unit of each; then a row of zeros
    path: Floats  # (ON to START_COST, hour)
    on: States
    work: Floats


@vector_kernel
def price_hours(
    rows: Commitments,
    row: int,
    fleet: Fleet,
    price: Floats,
    risk_weight: Floats,
    ramping: Ramping,
    terms: Floats,
) -> None:
    """Fill the cost of an on-hour and of a MW of headroom, under the unit's scenario weights."""
    unit, first, stop, port = rows.unit[row], rows.first[row], rows.stop[row], rows.port[row]
    cost, low, high = fleet.marginal_cost, fleet.low, fleet.high
    multiplier, copy = ramping.multiplier, rows.ramping_at[row] - first
    bound = rows.ramping_at[row] >= 0
    hours = terms.shape[1]
    # Until the last loop, START holds the weighted price.
    for t in range(hours):
        terms[ON, t] = terms[HEADROOM, t] = terms[START, t] = 0.0
    for node in range(first, stop):
        weight = risk_weight[unit, node - first] if stop - first > 1 else 1.0
        if bound:
            for t in range(hours):
                shift = multiplier[copy + node, t] - multiplier[copy + node, t + 1]
                terms[ON, t] += weight * shift
                terms[HEADROOM, t] += weight * min(cost[unit, t] + shift - price[node, t], 0.0)
                terms[START, t] += weight * price[node, t]
        else:
            for t in range(hours):
                terms[HEADROOM, t] += weight * min(cost[unit, t] - price[node, t], 0.0)
                terms[START, t] += weight * price[node, t]
    no_load = fleet.no_load_cost[unit]
    for t in range(hours):
        # The day-ahead sale is at its maximum where it earns more than waiting for intraday.
        forward = min(terms[START, t] - price[port, t], 0.0) * (high[unit, t] - low[unit, t])
        minimum = low[unit, t] * (cost[unit, t] + terms[ON, t] - price[port, t])
        terms[ON, t] = no_load + minimum + forward
        terms[START, t] = 0.0


@kernel
def price_ramps(
    rows: Commitments,
    row: int,
    rule: Rule,
    low: Floats,
    risk_weight: Floats,
    ramping: Ramping,
    terms: Floats,
) -> float:
    """Add what the multipliers pay for the ramps that a commitment opens. Returns a constant."""
    at, count = rows.ramping_at[row], rows.stop[row] - rows.first[row]
    up, down, first, last = ramp_limits(rule, ramping.size[at])
    before, multiplier, constant = ramping.before[at], ramping.multiplier, 0.0
    for copy in range(count):
        weight = risk_weight[rows.unit[row], copy] if count > 1 else 1.0
        constant -= weight * multiplier[at + copy, 0] * before
        for t in range(len(low)):
            value = weight * multiplier[at + copy, t]
            if value == 0.0:
                continue
            rise, fall = max(value, 0.0), max(-value, 0.0)
            stay = -rise * up - fall * down
            stop = rise * (low[t - 1] if t > 0 else before) - fall * last
            terms[ON, t] += stay - stop
            terms[START, t] += stop - stay - rise * first + fall * low[t]
            if t > 0:
                terms[ON, t - 1] += stop
            else:
                constant += stop
    return constant


@kernel
def best_path(rule: Rule, low: Floats, high: Floats, forced: States, scratch: Scratch) -> float:
    """Fill `scratch.path` with the cheapest state for `scratch.terms`."""
    terms, path, on = scratch.terms, scratch.path, scratch.on
    value = shortest_path(
        rule,
        low,
        high,
        forced,
        terms[ON],
        terms[HEADROOM],
        terms[START],
        terms[START_COST],
        scratch.work,
        on,
        path[HEADROOM],
        path[START_COST],
    )
    for t in range(len(on)):
        path[ON, t] = on[t]
    path[START, 0] = on[0] if rule.initial_hours < 0 else 0.0
    for t in range(1, len(on)):
        path[START, t] = max(path[ON, t] - path[ON, t - 1], 0.0)
    return value


@vector_kernel
def state_cost(terms: Floats, state: Floats) -> float:
    cost = 0.0
    for t in range(terms.shape[1]):
        cost += terms[ON, t] * state[ON, t] + terms[HEADROOM, t] * state[HEADROOM, t]
        cost += terms[START, t] * state[START, t] + state[START_COST, t]
    return cost


@vector_kernel
def distance(state: Floats, path: Floats) -> float:
    total = 0.0
    for t in range(state.shape[1]):
        total += abs(state[ON, t] - path[ON, t]) + abs(state[START_COST, t] - path[START_COST, t])
        total += abs(state[HEADROOM, t] - path[HEADROOM, t])
    return total


@kernel
def _blend(
    rule: Rule, state: Floats, scratch: Scratch, size: float, inertia: Floats, activity: Floats
) -> None:
    """Turn `scratch.path` into a proximal step towards it, stretch by stretch.

    Where state and path agree for long enough, what precedes and what follows are independent. Each
    stretch moves by its own regret over `size` × `inertia` × its squared distance.
    """
    terms, path = scratch.terms, scratch.path
    hours = state.shape[1]
    forgets = rule.min_down
    if rule.start_cost_cold > rule.start_cost_hot:
        forgets = max(forgets, rule.cold_after)
    begin, agreed, regret, weight, differs, was_on = 0, 0, 0.0, 0.0, False, -1.0
    for t in range(hours):
        apart = state[ON, t] - path[ON, t]
        room, start = state[HEADROOM, t] - path[HEADROOM, t], state[START, t] - path[START, t]
        regret += terms[ON, t] * apart + terms[HEADROOM, t] * room + terms[START, t] * start
        regret += state[START_COST, t] - path[START_COST, t]
        weight += inertia[t] * apart * apart
        if abs(apart) + abs(start) + abs(room) / size >= AGREEMENT:
            agreed, differs = 0, True
        else:
            agreed = agreed + 1 if path[ON, t] == was_on else 1
        was_on = path[ON, t]
        if t == hours - 1 or agreed >= (rule.min_up if was_on > 0.0 else forgets):
            if differs:
                share = min(max(regret / max(size * weight, 1e-9), LEAST_STEP), 1.0)
                for hour in range(begin, t + 1):
                    gap = abs(state[ON, hour] - path[ON, hour])
                    activity[hour] += size * min(4.0 * gap, 1.0) / inertia[hour]
                    for part in range(4):
                        path[part, hour] += (1.0 - share) * (state[part, hour] - path[part, hour])
            begin, regret, weight, differs = t + 1, 0.0, 0.0, False


@kernel
def respond(
    rows: Commitments,
    asked: Flags,
    forced: States,
    fleet: Fleet,
    rules: Rules,
    price: Floats,
    risk_weight: Floats,
    inertia: Floats,
    merit: MeritOrder,
    ramping: Ramping,
    scratch: Scratch,
    activity: Floats,
    moved: Flags,
) -> float:
    """Move the rows that are asked towards their best paths, and return the sum of those paths.

    `inertia` is the advantage, in €/MWh by port, at which a unit changes over in one step.
    `activity` gains the MW per €/MWh by which the moving rows can react.
    """
    total = 0.0
    low, high, state = fleet.low, fleet.high, rows.state
    for row in range(len(asked)):
        if not asked[row]:
            continue
        unit, port = rows.unit[row], rows.port[row]
        rule = rules[unit]
        price_hours(rows, row, fleet, price, risk_weight, ramping, scratch.terms)
        value = 0.0
        if rows.ramping_at[row] >= 0:
            value = price_ramps(rows, row, rule, low[unit], risk_weight, ramping, scratch.terms)
        value += best_path(rule, low[unit], high[unit], forced[row], scratch)
        total += rows.weight[row] * value
        moved[row] = distance(state[row], scratch.path) > 0.0
        if moved[row]:
            _blend(rule, state[row], scratch, rows.size[row], inertia[port], activity[port])
            commit(rows, row, scratch.path, rules, low, merit, ramping)
    return total
