"""Whether one unit has any schedule at all, by following every state that it can reach."""

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats

SLACK = 1e-9  # MW


@kernel
def first_impossible_hour(
    must_run: Floats, high: Floats, rules: tuple[float, ...], initial_hours: int, output: float
) -> int:
    """The first hour that no schedule survives, or -1. `output` is the initial one, or NaN.

    Of all pauses only the longest matters. Each run can reach an interval of outputs, and matters
    only while no other run is as free to stop and reaches all of that interval.
    """
    p_min, min_up, min_down, ramp_up, ramp_down, startup_limit, shutdown_limit = rules
    hours = len(must_run)
    may_stop, least, most = np.empty(hours + 2), np.empty(hours + 2), np.empty(hours + 2)
    runs = 0
    may_start = np.inf  # the hour from which a unit that is off may start; infinite if none is
    if initial_hours <= 0:
        may_start = min_down + initial_hours if initial_hours < 0 else 0.0
    if initial_hours >= 0:
        known = not np.isnan(output)
        may_stop[0] = min_up - initial_hours if initial_hours > 0 else 0.0
        least[0], most[0] = (output, output) if known else (-np.inf, np.inf)
        runs = 1
    for hour in range(hours):
        low = max(p_min, must_run[hour])
        can_start = may_start <= hour
        for run in range(runs):
            if may_stop[run] <= hour and least[run] <= shutdown_limit + SLACK:
                may_start = min(may_start, hour + min_down)
        if must_run[hour] > 0:
            may_start = np.inf
        kept = 0
        for run in range(runs + can_start):
            if run < runs:
                stop = may_stop[run]
                bottom = max(least[run] - ramp_down, low)
                top = min(most[run] + ramp_up, high[hour])
            else:
                stop, bottom, top = hour + min_up, low, min(startup_limit, high[hour])
            # Runs are in the order of their starts, so the one before may stop no later.
            covered = kept > 0 and least[kept - 1] <= bottom and most[kept - 1] >= top
            if bottom <= top + SLACK and not covered:
                may_stop[kept], least[kept], most[kept] = stop, bottom, top
                kept += 1
        runs = kept
        if runs == 0 and may_start == np.inf:
            return hour
    return -1
