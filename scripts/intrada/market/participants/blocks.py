"""Thermal units without commitment, cheap enough for a whole year."""

import numpy as np

from intrada.market.balances import step_costs
from intrada.market.participants.base import Sweep
from intrada.market.participants.bids import Bidder, Bids
from intrada.system import FORCED_OFF, FORCED_ON

# Units of a zone are merged into this many offers, split at the widest gaps between their costs.
# That is about one per technology and age, and keeps a year's merit order in memory.
BLOCKS_PER_ZONE = 48


class UnitBlocks(Bidder):
    """Every unit offers its capacity at its average cost at full load. Reserves count as met."""

    def size_steps(self, sweep: Sweep) -> None:
        sweep.steady.reserve_up[:] += self.nodes.reserve_up
        sweep.steady.reserve_down[:] += self.nodes.reserve_down

    def bids(self) -> Bids:
        fleet = self.system.fleet
        mean_cost = fleet.marginal_cost.mean(axis=1)
        size = fleet.high.mean(axis=1, keepdims=True)
        steps = step_costs(fleet, size) / np.maximum(size, 1e-6)
        mean_cost += steps[:, 0] + fleet.no_load_cost / np.maximum(size[:, 0], 1e-6)
        groups = []
        for zone in np.unique(fleet.zone):
            units = np.flatnonzero(fleet.zone == zone)
            units = units[np.argsort(mean_cost[units], kind="stable")]
            gaps = np.argsort(-np.diff(mean_cost[units]), kind="stable")[: BLOCKS_PER_ZONE - 1]
            groups += np.split(units, np.sort(gaps) + 1)
        cost, minimum, headroom = np.zeros((3, len(groups), self.system.hours))
        for block, units in enumerate(groups):
            forced, high = fleet.forced[units], fleet.high[units]
            least = np.where(forced == FORCED_ON, fleet.low[units], 0.0)
            room = np.where(forced == FORCED_OFF, 0.0, high - least)
            no_load = np.where(forced == FORCED_ON, 0.0, fleet.no_load_cost[units, None])
            average = fleet.marginal_cost[units] + steps[units] + no_load / np.maximum(high, 1e-6)
            minimum[block], headroom[block] = least.sum(axis=0), room.sum(axis=0)
            cost[block] = (average * room).sum(axis=0) / np.maximum(headroom[block], 1e-9)
        zones = np.array([fleet.zone[units[0]] for units in groups], dtype=np.int64)
        copies, _ = self.nodes.spread(zones)
        return Bids(zones, cost, minimum[copies], (minimum + headroom)[copies])
