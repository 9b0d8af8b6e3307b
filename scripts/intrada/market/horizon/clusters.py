"""A fleet of a few hundred units that stands in for thousands, in plans of a whole year.

A blend of one large unit's paths is the same as many like units on different paths. So the prices
keep what starts and minimum loads do to them, which a merit order alone would miss.
"""

from typing import Any

import numpy as np
from scipy import sparse

from intrada.market.balances import step_costs
from intrada.system import FORCED_OFF, FORCED_ON, FREE, Fleet, Floats

# Units of a zone are merged if their costs at full load lie within about this share of each other.
# It is near the difference between two age classes of one technology.
COST_BAND = 0.1


def clustered(fleet: Fleet) -> Fleet:
    """Like units merged. Ramps and initial states are dropped, and cost curves are straightened."""
    usable = fleet.forced != FORCED_OFF
    size = np.maximum(
        np.mean(fleet.high, axis=1, where=usable | ~usable.any(axis=1)[:, None]), 1e-6
    )
    extra = step_costs(fleet, size[:, None])[:, 0] / size
    cost = fleet.marginal_cost.mean(axis=1) + extra + fleet.no_load_cost / size
    band = np.rint(np.arcsinh(cost) / COST_BAND)
    must_run = np.ceil(3.0 * (fleet.forced == FORCED_ON).mean(axis=1))
    kind = fleet.zone, band, must_run, np.rint(np.log2(fleet.min_up)), fleet.low.any(axis=1)
    _, first, group = np.unique(
        np.column_stack(kind), axis=0, return_index=True, return_inverse=True
    )
    members = sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))

    def summed(values: Floats) -> Floats:
        return members @ np.asarray(values, dtype=np.float64)

    high, share = summed(fleet.high * usable), usable.mean(axis=1)
    forced = np.where(
        2.0 * summed(fleet.high * (fleet.forced == FORCED_ON)) > high, FORCED_ON, FREE
    )
    mean = members.multiply(size / summed(size)[group]).tocsr()
    merged = Fleet._make(field[first] for field in fleet)
    fixed = "no_load_cost", "start_cost_hot", "start_cost_warm", "start_cost_cold", "stop_cost"
    limits = "ramp_up", "ramp_down", "startup_limit", "shutdown_limit"
    scalars: dict[str, Any] = {name: summed(getattr(fleet, name) * share) for name in fixed}
    scalars |= {name: np.full(len(first), np.inf) for name in limits}
    return merged._replace(
        low=summed(fleet.low * usable),
        high=high,
        forced=np.where(high > 0, forced, FORCED_OFF).astype(np.int8),
        marginal_cost=mean @ fleet.marginal_cost + (mean @ extra)[:, None],
        step_cost=np.zeros_like(merged.step_cost),
        min_up=np.where((forced == FREE).all(axis=1) & (high > 0).all(axis=1), merged.min_up, 1),
        min_down=np.where((forced == FREE).all(axis=1), merged.min_down, 1),
        initial_hours=np.zeros_like(merged.initial_hours),
        intraday_start=np.zeros_like(merged.intraday_start),
        initial_output=np.full(len(first), np.nan),
        **scalars,
    )
