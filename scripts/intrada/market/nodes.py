"""The physical balances, equation (7): one node per zone, or per scenario in an intraday zone."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import Floats, Ints, Zones


class Nodes(NamedTuple):
    first: Ints  # zone z has the nodes first[z] to first[z + 1]
    zone: Ints
    weight: Floats  # the scenario's probability, or 1
    demand: Floats  # (node, hour): load and forecast error

    def of_zone(self, zone: int) -> slice:
        return slice(self.first[zone], self.first[zone + 1])

    def expectation(self, values: Floats) -> Floats:
        """From (node, hour) to (zone, hour)."""
        return np.add.reduceat(values * self.weight[:, None], self.first[:-1])

    def spread(self, zones: Ints) -> tuple[Ints, Ints]:
        """One copy of each asset at each node of its zone: the asset and node of every copy."""
        counts = np.diff(self.first)[zones]
        asset = np.repeat(np.arange(len(zones)), counts)
        scenario = np.arange(len(asset)) - (np.cumsum(counts) - counts)[asset]
        return asset, self.first[zones][asset] + scenario


def build_nodes(zones: Zones) -> Nodes:
    counts = np.where(zones.intraday, len(zones.probability), 1)
    zone = np.repeat(np.arange(len(counts)), counts)
    weight = np.ones(len(zone))
    demand = zones.load[zone]
    intraday = zones.intraday[zone]
    weight[intraday] = np.tile(zones.probability, int(zones.intraday.sum()))
    demand[intraday] += zones.forecast_error.reshape(-1, demand.shape[1])
    return Nodes(np.concatenate([[0], np.cumsum(counts)]), zone, weight, demand)


@kernel
def add_rows(total: Floats, place: Ints, values: Floats) -> None:
    """`np.add.at` for whole rows, which numpy does element by element."""
    for row in range(len(place)):
        for t in range(values.shape[1]):
            total[place[row], t] += values[row, t]
