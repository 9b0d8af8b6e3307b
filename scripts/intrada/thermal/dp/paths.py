"""A unit's commitment as a shortest path over runs and pauses.

A run over the hours [start, stop) costs the sum of `on_cost + gain × (cap - low)`, where `cap` is
`high`, lowered by the ramp up from the start and the ramp down to the stop. In a long run the two
ramps do not meet, so its cost is a term of the start plus a term of the stop, and one pass finds
the best. Short runs are priced one by one. Only runs that admit a feasible output are used.
"""

import numpy as np

from intrada.compiled import kernel
from intrada.system import FORCED_OFF, FORCED_ON, FREE, Floats, States
from intrada.thermal.rules import SLACK, UNLIMITED, ZERO, Rule, start_cost_after

# Rows of the workspace. It is one array because every further one costs a reference count per call.
BEFORE = 0  # cost of running at `high` in all earlier hours
HEAD = 1  # what a start in this hour adds to a long run
TAIL = 2  # what a stop in this hour adds to a long run
START = 3  # cheapest way to start in this hour
STOP = 4  # cheapest way to stop in this hour
START_FROM = 5  # the stop before that start
STOP_FROM = 6  # the start before that stop
PAUSE_COST = 7  # a stack of the stops that a start may follow: older ones are cheaper,
PAUSE_SINCE = 8  # younger ones leave the unit warmer
SINGLE = 9  # what both limits add to a run of this hour alone
ROWS = 10


@kernel
def workspace(hours: int) -> Floats:
    return np.empty((ROWS, hours + 1))


@kernel
def shortest_path(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    on_cost: Floats,
    gain: Floats,
    start_extra: Floats,
    stop_extra: Floats,
    work: Floats,
    on: States,
    headroom: Floats,
    start_cost: Floats,
) -> float:
    """Cost of the best path, or infinity if there is none. Fills the last three arrays.

    All costs must be finite. The extras are paid in the first on-hour and the first off-hour, but
    not for the state in hour 0 if that is free, and are no part of `start_cost`. That holds the
    cost of each start in its first on-hour, and of each stop in its first off-hour.
    """
    for t in range(len(low)):
        on[t], headroom[t], start_cost[t] = 0, 0.0, 0.0
    if _stays_off(rule, low, high, forced, on_cost, gain, start_extra, stop_extra):
        return 0.0
    value = _stays_on(rule, low, high, forced, on_cost, gain, start_extra, stop_extra)
    last, running = -1, True
    if value == np.inf:
        _price_ends(rule, low, high, on_cost, gain, work)
        value, last, running = _search(rule, low, high, forced, gain, start_extra, stop_extra, work)
    if value < np.inf:
        _trace(rule, low, high, work, last, running, on, headroom, start_cost)
    return value


@kernel
def path_at_values(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    fixed: Floats,
    within: Floats,
    first: Floats,
    last: Floats,
) -> tuple[float, States]:
    """The cost and the states of the best path where an on-hour's cost is not linear in its cap.

    An on-hour costs `fixed`, plus one of `within` a run, as its `first` hour or as its `last`. A
    run of one hour meets both limits, and pays for the tighter.
    """
    hours = len(low)
    on_cost, start_extra, stop_extra = np.zeros(hours), np.zeros(hours), np.zeros(hours + 1)
    on, zero, unused, work = forced.copy(), np.zeros(hours), np.zeros(hours), workspace(hours)
    for t in range(hours):
        on[t], on_cost[t] = 0, fixed[t] + within[t]
        start_extra[t], stop_extra[t + 1] = first[t] - within[t], last[t] - within[t]
    _price_ends(rule, low, high, on_cost, zero, work)
    for t in range(hours):
        work[SINGLE, t] -= min(start_extra[t], stop_extra[t + 1])
    value, switch, running = _search(rule, low, high, forced, zero, start_extra, stop_extra, work)
    if value < np.inf:
        _trace(rule, low, high, work, switch, running, on, unused, unused)
    return value, on


@kernel
def _stays_off(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    on_cost: Floats,
    gain: Floats,
    start_extra: Floats,
    stop_extra: Floats,
) -> bool:
    """A quick proof, good for many units, that no run could even repay a hot start."""
    if rule.initial_hours > 0:
        return False
    run = 0.0 if rule.initial_hours == 0 else np.inf
    for t in range(len(low)):
        if run + stop_extra[t] < 0.0 or forced[t] == FORCED_ON:
            return False
        fresh, margin = rule.start_cost_hot + start_extra[t], gain[t] * (high[t] - low[t])
        cost = on_cost[t] + (margin if margin < 0.0 else 0.0)
        run = (run if run < fresh else fresh) + (cost if forced[t] == FREE else np.inf)
    return run >= 0.0


@kernel
def _stays_on(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    on_cost: Floats,
    gain: Floats,
    start_extra: Floats,
    stop_extra: Floats,
) -> float:
    """The cost of running throughout if no pause could even repay a hot start, else infinity."""
    if rule.opening_end < len(low) or rule.opening_head > 0 or rule.reach > 0:
        return np.inf
    total, pause = 0.0, 0.0 if rule.initial_hours == 0 else np.inf
    for t in range(len(low)):
        restart = rule.start_cost_hot + start_extra[t]
        if pause + restart < 0.0 or forced[t] == FORCED_OFF or gain[t] > 0.0:
            return np.inf
        cost = on_cost[t] + gain[t] * (high[t] - low[t])
        total += cost
        pause = pause if pause < stop_extra[t] else stop_extra[t]
        pause += -cost if forced[t] == FREE else np.inf
    return total if pause > 0.0 else np.inf


@kernel
def _price_ends(
    rule: Rule, low: Floats, high: Floats, on_cost: Floats, gain: Floats, work: Floats
) -> None:
    hours = len(low)
    total = 0.0
    for t in range(hours):
        work[BEFORE, t] = total
        work[HEAD, t] = -total
        work[TAIL, t] = total
        total += on_cost[t] + gain[t] * (high[t] - low[t])
    work[BEFORE, hours] = total
    # Unsigned indices spare the test for negative ones, which lets these loops vectorise.
    for age in range(rule.head):
        cap = rule.startup_limit + age * rule.ramp_up
        for start in range(hours - age):
            at = np.uint64(start + age)
            work[HEAD, start] += _capped(cap, low[at], high[at], gain[at])
    for left in range(rule.tail):
        cap = rule.shutdown_limit + left * rule.ramp_down
        for t in range(hours - left):
            work[TAIL, np.uint64(t + left + 1)] += _capped(cap, low[t], high[t], gain[t])
    if rule.min_up == 1:
        cap = min(rule.startup_limit, rule.shutdown_limit)
        for t in range(hours):
            work[SINGLE, t] = on_cost[t] + gain[t] * (high[t] - low[t])
            work[SINGLE, t] += _capped(cap, low[t], high[t], gain[t])


@kernel
def _capped(cap: float, low: float, high: float, gain: float) -> float:
    """What it costs to hold an on-hour's output to `cap`."""
    cost = gain * (cap - high if cap < high else 0.0)
    return cost if cap >= low - SLACK else np.inf


@kernel
def _short_run(
    rule: Rule, low: Floats, high: Floats, gain: Floats, start: int, stop: int, first: float
) -> float:
    """What both ramps together add to a run whose first hour is capped at `first`."""
    cost = 0.0
    for t in range(start, stop):
        rising = first + (t - start) * rule.ramp_up
        falling = rule.shutdown_limit + (stop - 1 - t) * rule.ramp_down
        cost += _capped(min(rising, falling), low[t], high[t], gain[t])
    return cost


@kernel
def _earliest_start(rule: Rule, low: Floats, high: Floats, t: int, earliest: int) -> int:
    """A run through hour t cannot include an hour whose range is too far away to ramp from."""
    for back in range(1, min(rule.reach, t - earliest) + 1):
        rise, fall = low[t] - high[t - back], low[t - back] - high[t]
        if rise > back * rule.ramp_up + SLACK or fall > back * rule.ramp_down + SLACK:
            return t - back + 1
    return earliest


@kernel
def _cheapest_start(work: Floats, first: int, stop: int, best: float, at: int) -> tuple[float, int]:
    for start in range(first, stop):
        cost = work[START, start] + work[HEAD, start]
        if cost < best:
            best, at = cost, start
    return best, at


@kernel
def _search(
    rule: Rule,
    low: Floats,
    high: Floats,
    forced: States,
    gain: Floats,
    start_extra: Floats,
    stop_extra: Floats,
    work: Floats,
) -> tuple[float, int, bool]:
    """The best value, the hour of its last switch, and whether the unit then runs to the end.

    One loop, since its state must stay in registers: this is the market's innermost code.
    """
    hours = len(low)
    min_up, min_down, reach = rule.min_up, rule.min_down, rule.reach
    hot, warm, cold = rule.start_cost_hot, rule.start_cost_warm, rule.start_cost_cold
    stop_cost = rule.stop_cost
    warm_after, cold_after = float(rule.warm_after), float(rule.cold_after)
    long = max(min_up, rule.head + rule.tail)
    shortest = max(min_up, 2)
    opening_long = max(rule.opening_stop, rule.opening_head + rule.tail, 1)
    opening_end = rule.opening_end
    settled = max(opening_long, rule.idle_until)
    opening = 0.0
    for t in range(min(rule.opening_head, opening_end)):
        opening += _capped(rule.opening_limit + t * rule.ramp_up, low[t], high[t], gain[t])

    # The best long run that can stop now. A start of -1 stands for the opening run.
    run, run_start = np.inf, ZERO
    earliest = 0  # no run that began before this hour can still be under way
    pause_from = 0  # nor any pause
    top = hot_at = warm_at = np.uint64(0)  # the stack's height, and its best hot and warm stop
    one = np.uint64(1)
    for t in range(hours):
        now = np.uint64(t)
        # Stop in hour t.
        if t - long >= earliest:
            start = np.uint64(t - long)
            cost = work[START, start] + work[HEAD, start]
            run_start = t - long if cost < run else run_start
            run = cost if cost < run else run
        best, best_start = run + work[TAIL, now], run_start
        since, rested = t - min_down, t - min_down >= max(pause_from, 1)
        if t <= settled:
            if earliest == 0 and rule.opening_stop <= t <= opening_end and t > 0:
                if t == opening_long and opening <= run:
                    run, run_start = opening, -1
                cost = _short_run(rule, low, high, gain, ZERO, t, rule.opening_limit)
                if work[BEFORE, now] + cost <= best:
                    best, best_start = work[BEFORE, now] + cost, -1
            if t == rule.idle_until:
                since, rested = 0, pause_from == 0
        if min_up == 1 and t > earliest:
            cost = work[START, now - one] + work[SINGLE, now - one]
            best_start = t - 1 if cost < best else best_start
            best = cost if cost < best else best
        if long > shortest:
            for first in range(max(t - long + 1, earliest), t - shortest + 1):
                cost = work[START, first] + work[BEFORE, now] - work[BEFORE, first]
                cost += _short_run(rule, low, high, gain, first, t, rule.startup_limit)
                if cost < best:
                    best, best_start = cost, first
        work[STOP, now], work[STOP_FROM, now] = best + stop_cost + stop_extra[now], best_start
        if t == 0 and rule.opening_stop == 0:
            work[STOP, 0] = stop_cost + stop_extra[0] if rule.initial_hours > 0 else 0.0

        # Start in hour t.
        if rested:
            cost = work[STOP, np.uint64(since)]
            if top == 0 or cost < work[PAUSE_COST, 0]:
                top = hot_at = warm_at = np.uint64(0)
            if top == 0 or cost + hot < work[PAUSE_COST, 0] + cold:
                while top > 0 and cost < work[PAUSE_COST, top - one]:
                    top -= one
                work[PAUSE_COST, top] = cost
                work[PAUSE_SINCE, top] = since if since > 0 else rule.idle_since
                hot_at, warm_at = min(hot_at, top), min(warm_at, top)
                top += one
        best, best_stop = np.inf, 0.0
        if top > 0:
            best, best_stop = work[PAUSE_COST, 0] + cold, work[PAUSE_SINCE, 0]
            while warm_at < top and t - work[PAUSE_SINCE, warm_at] >= cold_after:
                warm_at += one
            if warm_at < top:
                if work[PAUSE_COST, warm_at] + warm < best:
                    best, best_stop = work[PAUSE_COST, warm_at] + warm, work[PAUSE_SINCE, warm_at]
                while hot_at < top and t - work[PAUSE_SINCE, hot_at] >= warm_after:
                    hot_at += one
                if hot_at < top and work[PAUSE_COST, hot_at] + hot < best:
                    best, best_stop = work[PAUSE_COST, hot_at] + hot, work[PAUSE_SINCE, hot_at]
        work[START, now], work[START_FROM, now] = best + start_extra[now], best_stop

        # End the runs or pauses that cannot last through hour t.
        if forced[now] != FREE:
            if forced[now] == FORCED_ON:
                pause_from, top = t + 1, np.uint64(0)
            else:
                earliest, run = t + 1, np.inf
        if reach > 0 or t == opening_end:
            later = _earliest_start(rule, low, high, t, earliest)
            if (later > earliest and run_start < later) or (t == opening_end and run_start < 0):
                run, run_start = _cheapest_start(work, later, t - long + 1, np.inf, later)
            earliest = later

    run, run_start = _cheapest_start(work, max(hours - long, earliest), hours, run, run_start)
    if earliest == 0 and opening_end == hours and opening <= run:
        run, run_start = opening, -1
    run += work[BEFORE, hours]
    idle, idle_since = (work[PAUSE_COST, 0], int(work[PAUSE_SINCE, 0])) if top else (np.inf, 0)
    for since in range(max(hours - min_down, pause_from), hours):
        if work[STOP, since] < idle:
            idle, idle_since = work[STOP, since], since
    return (run, run_start, True) if run < idle else (idle, idle_since, False)


@kernel
def _trace(
    rule: Rule,
    low: Floats,
    high: Floats,
    work: Floats,
    last: int,
    running: bool,
    on: States,
    headroom: Floats,
    start_cost: Floats,
) -> None:
    hours = len(low)
    stop = hours if running else last
    while stop > 0:
        start = last if stop == hours else int(work[STOP_FROM, stop])
        first = rule.startup_limit if start >= 0 else rule.opening_limit
        final = rule.shutdown_limit if stop < hours else UNLIMITED
        begin, up, down = max(start, 0), rule.ramp_up, rule.ramp_down
        for age in range(stop - begin):
            t = np.uint64(begin + age)
            rising, falling = first + age * up, final + (stop - begin - 1 - age) * down
            cap = rising if rising < falling else falling
            on[t], headroom[t] = 1, (cap if cap < high[t] else high[t]) - low[t]
        if stop < hours:
            start_cost[stop] = rule.stop_cost
        if start < 0:
            break
        stop = int(work[START_FROM, start])
        start_cost[start] = start_cost_after(rule, start - stop)
    if rule.initial_hours > 0 and not on[0]:
        start_cost[0] = rule.stop_cost
