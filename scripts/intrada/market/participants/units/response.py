"""How units answer prices, equation (9): the worth of each on-hour, the best path, a step to it."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.market.balances import Balances
from intrada.market.merit_order import MeritOrder
from intrada.market.participants.units.commitments import (
    HEADROOM,
    ON,
    START,
    START_COST,
    Commitments,
    at_row,
    commit,
    ramp_limits,
)
from intrada.market.participants.units.convex import (
    AIM,
    DOWN,
    PAID,
    POINT,
    STEP,
    UP,
    WHOLE,
    WIDTH,
    best_outputs,
    reserve_prices,
)
from intrada.market.participants.units.outputs import Outputs
from intrada.system import Flags, Floats, Ints, States
from intrada.thermal.dp.paths import shortest_path
from intrada.thermal.rules import Rule

# A blend within this share of a path counts as following it. Blends only ever approach a path, so
# some margin is needed; this one is well below what diving calls fractional.
AGREEMENT = 0.01
# Least share of the way that a blend moves, so that a tiny advantage prevails within 50 answers.
LEAST_STEP = 0.02


class View(NamedTuple):
    """The market as the units see it."""

    price: Balances
    weight: Floats  # (unit, scenario): its own weights, (M9)
    forced: States  # (row, hour)


class Scratch(NamedTuple):
    terms: Floats  # (ON to START, hour): cost per unit of each; then a row of zeros
    path: Floats  # (ON to START_COST, hour)
    on: States
    work: Floats


@vector_kernel
def price_hours(rows: Commitments, row: int, view: View, outputs: Outputs, terms: Floats) -> None:
    """Fill the cost of an on-hour and of a MW of headroom, (M3)."""
    unit, first, stop = rows.unit[row], rows.first[row], rows.stop[row]
    cost, low, high, price = rows.marginal_cost, rows.low, rows.high, view.price.energy
    multiplier, copy = outputs.multiplier, rows.output_at[row] - first
    hours = terms.shape[1]
    # Until the last loop, START holds the weighted price.
    for t in range(hours):
        terms[ON, t] = terms[HEADROOM, t] = terms[START, t] = 0.0
    for node in range(first, stop):
        weight = view.weight[unit, node - first] if stop - first > 1 else 1.0
        if rows.output_at[row] >= 0 and outputs.convex.slot[copy + node] >= 0:
            _price_convex(outputs, copy + node, view.price, high[unit], weight, terms)
        elif rows.output_at[row] >= 0:
            for t in range(hours):
                shift = multiplier[copy + node, t] - multiplier[copy + node, t + 1]
                terms[ON, t] += weight * shift
                terms[HEADROOM, t] += weight * min(cost[unit, t] + shift - price[node, t], 0.0)
                terms[START, t] += weight * price[node, t]
        else:
            for t in range(hours):
                terms[HEADROOM, t] += weight * min(cost[unit, t] - price[node, t], 0.0)
                terms[START, t] += weight * price[node, t]
    no_load, ahead = rows.rules[unit].no_load_cost, at_row(view.price, rows, row)
    for t in range(hours):
        # The day-ahead sale is at its maximum where it earns more than waiting for intraday.
        forward = min(terms[START, t] - ahead[t], 0.0) * (high[unit, t] - low[unit, t])
        minimum = low[unit, t] * (cost[unit, t] + terms[ON, t] - ahead[t])
        terms[ON, t] = no_load + minimum + forward
        terms[START, t] = 0.0
    convex = outputs.convex
    slot = convex.slot[rows.output_at[row]] if rows.output_at[row] >= 0 else -1
    for k in range(convex.steps[slot] if slot >= 0 else 0):
        for t in range(hours):
            terms[ON, t] += convex.step_cost[slot, k] * max(
                low[unit, t] - convex.step_above[slot, k], 0.0
            )


@vector_kernel
def _price_convex(
    outputs: Outputs, copy: int, price: Balances, high: Floats, weight: float, terms: Floats
) -> None:
    """One scenario's part of `price_hours`: headroom is worth what it earns on average, (M15)."""
    convex, node, hours = outputs.convex, outputs.node[copy], len(high)
    slot, multiplier, energy = convex.slot[copy], outputs.multiplier[copy], price.energy[node]
    up, down = reserve_prices(convex, slot, price, node)
    work, low, ramp_price = convex.work, convex.low[slot], convex.ramp_price[slot]
    loss, best, width, value = outputs.work[0], work[AIM], work[WIDTH], work[POINT]
    for t in range(hours):
        shift = multiplier[t] + ramp_price[t] - multiplier[t + 1] - ramp_price[t + 1]
        terms[ON, t] += weight * shift
        loss[t] = outputs.cost[copy, t] + shift - energy[t]
    for t in range(hours):
        terms[START, t] += weight * energy[t]
        width[t] = max(high[t] - low[t], 0.0)
    for t in range(hours):
        # A proximal step without end finds the minimum.
        work[STEP, t], best[t] = 1e12, 1e12 * (down[t] - loss[t])
    for t in range(hours):
        work[PAID + UP, t], work[PAID + DOWN, t] = max(up[t] - ramp_price[t], 0.0), down[t]
    best_outputs(convex, slot, work[WHOLE], work)
    most_up, most_down = convex.reserve_max[slot, UP], convex.reserve_max[slot, DOWN]
    for t in range(hours):
        held = work[PAID + UP, t] * min(most_up, width[t] - best[t])
        value[t] = loss[t] * best[t] - held - down[t] * min(most_down, best[t])
    for k in range(convex.steps[slot]):
        above, extra = convex.step_above[slot, k], convex.step_cost[slot, k]
        for t in range(hours):
            value[t] += extra * max(best[t] - max(above - low[t], 0.0), 0.0)
    for t in range(hours):
        terms[HEADROOM, t] += weight * value[t] / max(width[t], 1e-9)


@kernel
def _price_ramps(rows: Commitments, row: int, view: View, outputs: Outputs, terms: Floats) -> float:
    """Add what the multipliers pay for the ramps that a commitment opens. Returns a constant."""
    unit, at, count = rows.unit[row], rows.output_at[row], rows.stop[row] - rows.first[row]
    rule, low = rows.rules[unit], rows.low[unit]
    up, down, first, last = ramp_limits(rule, outputs.size[at])
    before, multiplier, constant = outputs.before[at], outputs.multiplier, 0.0
    ramp_price = outputs.convex.ramp_price
    for copy in range(count):
        weight = view.weight[unit, copy] if count > 1 else 1.0
        slot = outputs.convex.slot[at + copy]
        for t in range(len(low)):
            value = weight * multiplier[at + copy, t]
            for_reserve = weight * ramp_price[slot, t] if slot >= 0 else 0.0
            if value == 0.0 and for_reserve == 0.0:
                continue
            rise, fall = max(value, 0.0) + for_reserve, max(-value, 0.0)
            stay = -rise * up - fall * down
            stop = rise * (low[t - 1] if t > 0 else before) - fall * last
            terms[ON, t] += stay - stop
            terms[START, t] += stop - stay - rise * first + fall * low[t]
            if t > 0:
                terms[ON, t - 1] += stop
            else:
                constant += stop - (rise - fall) * before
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
def _distance(state: Floats, path: Floats) -> float:
    total = 0.0
    for t in range(state.shape[1]):
        total += abs(state[ON, t] - path[ON, t]) + abs(state[START_COST, t] - path[START_COST, t])
        total += abs(state[HEADROOM, t] - path[HEADROOM, t])
    return total


@kernel
def _blend(
    rule: Rule, state: Floats, scratch: Scratch, size: float, inertia: Floats, activity: Floats
) -> None:
    """Turn `scratch.path` into a proximal step towards it, stretch by stretch, (M4).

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
    asked: Ints,
    view: View,
    inertia: Balances,
    supply: tuple[MeritOrder, Outputs],
    scratch: Scratch,
    effects: tuple[Balances, Flags],
) -> float:
    """Move the rows that are asked towards their best paths.

    `inertia` is the advantage, in €/MWh, at which a unit changes over in one step. `effects` gain
    the MW per €/MWh by which the moving rows can react, and whether each row moved. Returns the
    sum of the paths' values.
    """
    (merit, outputs), (activity, moved), total = supply, effects, 0.0
    for row in asked:
        unit, state = rows.unit[row], rows.state[row]
        rule = rows.rules[unit]
        price_hours(rows, row, view, outputs, scratch.terms)
        value = 0.0
        if rows.output_at[row] >= 0:
            value = _price_ramps(rows, row, view, outputs, scratch.terms)
        value += best_path(rule, rows.low[unit], rows.high[unit], view.forced[row], scratch)
        total += rows.weight[row] * value
        moved[row] = _distance(state, scratch.path) > 0.0
        if moved[row]:
            held, reacts = at_row(inertia, rows, row), at_row(activity, rows, row)
            _blend(rule, state, scratch, rows.size[row], held, reacts)
            commit(rows, row, scratch.path, merit, outputs)
    return total


@kernel
def round_rows(
    rows: Commitments,
    chosen: Ints,
    view: View,
    price_impact: Balances,
    supply: tuple[MeritOrder, Outputs],
    scratch: Scratch,
    added: Balances,
) -> bool:
    """Give each chosen row in turn its best path, counting how far that would move prices, (M14).

    `price_impact` is in €/MWh per MW, and `added` sums the MW by which rows were rounded up: what
    one gains, the next tends to give back. False if a row has no path.
    """
    merit, outputs = supply
    terms, path = scratch.terms, scratch.path
    for row in chosen:
        unit, on = rows.unit[row], rows.state[row, ON]
        high, impact, more = (
            rows.high[unit],
            at_row(price_impact, rows, row),
            at_row(added, rows, row),
        )
        price_hours(rows, row, view, outputs, terms)
        if rows.output_at[row] >= 0:
            _price_ramps(rows, row, view, outputs, terms)
        for t in range(len(on)):
            terms[ON, t] += high[t] * impact[t] * (more[t] + high[t] * (0.5 - on[t]))
        if best_path(rows.rules[unit], rows.low[unit], high, view.forced[row], scratch) == np.inf:
            return False
        for t in range(len(on)):
            more[t] += high[t] * (path[ON, t] - on[t])
        commit(rows, row, path, merit, outputs)
    return True
