"""The least expected cost less revenue of one unit at given prices, exactly.

The recursion goes forward in time and follows every run that may still be the best. In each
scenario, a run's cost so far is a convex, piecewise linear function of its latest output. A run is
dropped once another one is as cheap at every output.
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel

CLOSE = 1e-7  # MW or euros
OUTPUT, COST = 0, 1  # the rows of a function's corners


class Rules(NamedTuple):
    """Durations, ramps and the no-load cost are per step."""

    no_load_cost: float
    min_up: float
    min_down: float
    ramp_up: float
    ramp_down: float
    startup_limit: float
    shutdown_limit: float
    start_cost_hot: float
    start_cost_warm: float
    start_cost_cold: float
    stop_cost: float
    warm_after: float
    cold_after: float
    initial_hours: float
    initial_output: float
    reserve_max: float


class Offer(NamedTuple):
    """What the unit faces. Money is in euros per MW and step."""

    low: np.ndarray  # (step,)
    high: np.ndarray
    must_run: np.ndarray
    above: np.ndarray  # (cost step,)
    extra_cost: np.ndarray
    loss: np.ndarray  # (scenario, step): marginal cost less price
    price_up: np.ndarray
    price_down: np.ndarray
    probability: np.ndarray  # (scenario,)


def least_loss(rules: Rules, offer: Offer) -> float:
    """With one commitment for all scenarios. Infinite if the unit has no schedule."""
    steps, scenarios = len(offer.low), len(offer.probability)
    room = 32 + len(offer.above)
    while True:
        runs = int(min(rules.min_up + room, steps + 4))
        functions = np.empty((runs, scenarios, 2, room))
        corners = np.zeros((runs, scenarios), dtype=np.int64)
        try:
            return float(_recursion(rules, offer, functions, corners))
        except OverflowError:
            room *= 4


def least_loss_by_scenario(rules: Rules, offer: Offer) -> float:
    """With a commitment of its own in each scenario."""
    total = 0.0
    for s, probability in enumerate(offer.probability):
        own = {name: getattr(offer, name)[s : s + 1] for name in ("loss", "price_up", "price_down")}
        total += probability * least_loss(rules, offer._replace(probability=np.ones(1), **own))
    return total


@kernel
def _recursion(rules: Rules, offer: Offer, functions: np.ndarray, corners: np.ndarray) -> float:
    """The first `live` of `slots` hold the runs. A function's least cost is kept in `cost`."""
    steps, size = len(offer.low), len(functions)
    slots, cost, age = np.arange(size), np.zeros(size), np.zeros(size)
    stopped = np.full(steps + 1, np.inf)  # the least cost with a pause that begins in each step
    initial, live = rules.initial_hours, 0
    if initial >= 0:
        known = not np.isnan(rules.initial_output)
        _single_point(functions[0], corners[0], rules.initial_output if known else 0.0)
        age[0], live = initial if initial else np.inf, 1
    if initial >= rules.min_up and not rules.initial_output > rules.shutdown_limit + CLOSE:
        stopped[0] = rules.stop_cost
    never_on = 0.0 if initial <= 0 else np.inf
    # Pauses longer than `memory` are all alike, so only the cheapest is kept.
    memory = rules.min_down
    for limit in (rules.warm_after, rules.cold_after):
        memory = max(memory, limit) if limit <= steps else memory
    earliest, long_ago = 0, np.inf

    for t in range(steps):
        while t - earliest > memory:
            long_ago, earliest = min(long_ago, stopped[earliest]), earliest + 1
        start = long_ago + _start_cost(rules, memory + 1)
        start = min(start, never_on + _start_cost(rules, t - initial if initial else np.inf))
        for began in range(earliest, t):
            start = min(start, stopped[began] + _start_cost(rules, float(t - began)))
        if offer.must_run[t]:
            earliest, long_ago, never_on = t + 1, np.inf, np.inf
        if live + 2 > size:
            raise OverflowError
        if start < np.inf:
            _single_point(functions[slots[live]], corners[slots[live]], 0.0)
            cost[slots[live]], age[slots[live]] = start, 0.0
            live += 1

        for at in range(live):
            old, new = slots[at], slots[live]
            first = age[old] == 0
            ramps = not first and (t > 0 or not np.isnan(rules.initial_output))
            top = min(offer.high[t], rules.startup_limit) if first else offer.high[t]
            may_stop, last = age[old] + 1 >= rules.min_up, np.inf
            if may_stop and rules.shutdown_limit < top:
                limit = rules.shutdown_limit
                last = _advance(rules, offer, t, limit, ramps, functions, corners, old, new)
            more = _advance(rules, offer, t, top, ramps, functions, corners, old, new)
            if may_stop:
                last = last if rules.shutdown_limit < top else more
                stopped[t + 1] = min(stopped[t + 1], cost[old] + last + rules.stop_cost)
            cost[new], age[new] = cost[old] + more, age[old] + 1
            slots[at], slots[live] = new, old

        best = -1
        for run in slots[:live]:
            if age[run] >= rules.min_up and (best < 0 or cost[run] < cost[best]):
                best = run
        for at in range(live - 1, -1, -1):
            run = slots[at]
            if cost[run] == np.inf or (
                best >= 0
                and run != best
                and cost[best] <= cost[run]
                and _excess(offer, functions, corners, best, run) <= cost[run] - cost[best] + CLOSE
            ):
                live -= 1
                slots[at], slots[live] = slots[live], run

    least = min(never_on, long_ago)
    for began in range(earliest, steps):
        least = min(least, stopped[began])
    for run in slots[:live]:
        least = min(least, cost[run])
    return least


@kernel
def _start_cost(rules: Rules, pause: float) -> float:
    if pause < rules.min_down:
        return np.inf
    if pause < rules.warm_after:
        return rules.start_cost_hot
    return rules.start_cost_warm if pause < rules.cold_after else rules.start_cost_cold


@kernel
def _single_point(functions: np.ndarray, corners: np.ndarray, output: float) -> None:
    for s in range(len(corners)):
        functions[s, OUTPUT, 0], functions[s, COST, 0], corners[s] = output, 0.0, 1


@kernel
def _advance(
    rules: Rules,
    offer: Offer,
    t: int,
    top: float,
    ramps: bool,
    functions: np.ndarray,
    corners: np.ndarray,
    old: int,
    new: int,
) -> float:
    """Write the run `old` after step `t` to `new`, and return how much its least cost rises.

    Output and upward reserve stay below `top`.
    """
    rise, fall = (rules.ramp_up, rules.ramp_down) if ramps else (np.inf, np.inf)
    low, most, total = offer.low[t], rules.reserve_max, rules.no_load_cost
    lowest = max(low, functions[old, 0, OUTPUT, 0] - fall)
    highest = min(top, functions[old, 0, OUTPUT, corners[old, 0] - 1] + rise)
    if lowest > highest + CLOSE:
        return np.inf
    for s in range(len(offer.probability)):
        before, count, after = functions[old, s], corners[old, s], functions[new, s]
        up, down = offer.price_up[s, t], offer.price_down[s, t]
        # The new function can bend only where one of its limits or costs begins to act.
        after[OUTPUT, 0], after[OUTPUT, 1] = lowest, highest
        n = 2 if highest > lowest else 1
        cheapest = readiest = 0  # the best previous output, without and with upward reserve
        for k in range(count):
            x, y = before[OUTPUT, k], before[COST, k]
            n = _insert(after, _insert(after, n, x + rise), x - fall)
            n = _insert(after, n, x + rise - most) if up > 0 else n
            if y < before[COST, cheapest]:
                cheapest = k
            if y - up * x < before[COST, readiest] - up * before[OUTPUT, readiest]:
                readiest = k
        for above in offer.above:
            n = _insert(after, n, above)
        n = _insert(after, _insert(after, n, top - most), top - rise - fall) if up > 0 else n
        n = _insert(after, n, low + most) if down > 0 else n

        kept, least = 0, np.inf
        for k in range(n):
            x = after[OUTPUT, k]
            reach = min(top, x + most)
            previous = max(min(reach - rise, before[OUTPUT, readiest]), before[OUTPUT, cheapest])
            previous = min(max(previous, x - rise), x + fall)
            y = _at(before, count, previous) + offer.loss[s, t] * x
            y -= up * (min(reach, previous + rise) - x) + down * min(most, x - low)
            for step in range(len(offer.above)):
                y += offer.extra_cost[step] * max(x - offer.above[step], 0.0)
            if kept > 1:
                x0, y0 = after[OUTPUT, kept - 2], after[COST, kept - 2]
                chord = y0 + (y - y0) * (after[OUTPUT, kept - 1] - x0) / (x - x0)
                if chord <= after[COST, kept - 1] + 0.01 * CLOSE:
                    kept -= 1  # that was no corner
            after[OUTPUT, kept], after[COST, kept] = x, y
            kept, least = kept + 1, min(least, y)
        for k in range(kept):
            after[COST, k] -= least
        corners[new, s] = kept
        total += offer.probability[s] * least
    return total


@kernel
def _insert(function: np.ndarray, count: int, output: float) -> int:
    """Add an output to the sorted corners, if it is new and lies between the outer ones."""
    if not function[OUTPUT, 0] < output < function[OUTPUT, count - 1]:
        return count
    at = 1
    while function[OUTPUT, at] < output:
        at += 1
    if min(output - function[OUTPUT, at - 1], function[OUTPUT, at] - output) < 0.01 * CLOSE:
        return count
    if count == function.shape[1]:
        raise OverflowError
    for k in range(count, at, -1):
        function[OUTPUT, k] = function[OUTPUT, k - 1]
    function[OUTPUT, at] = output
    return count + 1


@kernel
def _at(function: np.ndarray, count: int, output: float) -> float:
    for k in range(1, count):
        if output < function[OUTPUT, k]:
            x, y = function[OUTPUT, k - 1], function[COST, k - 1]
            return float(y + (function[COST, k] - y) * (output - x) / (function[OUTPUT, k] - x))
    return float(function[COST, count - 1])


@kernel
def _excess(
    offer: Offer, functions: np.ndarray, corners: np.ndarray, one: int, other: int
) -> float:
    """The most by which the functions of `one` exceed those of `other`, in expectation."""
    lowest, highest = functions[one, 0, OUTPUT, 0], functions[one, 0, OUTPUT, corners[one, 0] - 1]
    total = 0.0
    for s in range(len(offer.probability)):
        most = -np.inf
        for k in range(corners[other, s]):
            x, y = functions[other, s, OUTPUT, k], functions[other, s, COST, k]
            if not lowest <= x <= highest:
                return np.inf
            most = max(most, _at(functions[one, s], corners[one, s], x) - y)
        total += offer.probability[s] * most
    return total
