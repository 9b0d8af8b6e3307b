"""The balances that a market must meet, and the places at which each holds."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.system import Fleet, Floats, Ints, System

# €/MWh; sizes the steps where no unit has a cost. Any usual price serves.
USUAL_PRICE = 30.0
# Times the median cost, at which a cost is cut off in the typical price. Hardly a European unit is
# so dear, while the backstops of PGLib-UC's California would make every step 40 times too long.
DEAREST = 20.0
RESERVES = ("reserve_up", "reserve_down")


class Balances(NamedTuple):
    """A price or a quantity for every balance, by place and hour.

    A day-ahead quantity is firm: it is delivered in every scenario, so it counts in each energy
    balance of its zone. Its price is the expected energy price plus the zone's risk premium.
    """

    energy: np.ndarray  # by node, equation (7)
    day_ahead: np.ndarray  # by zone, equation (6)
    reserve_up: np.ndarray = np.zeros((0, 0))  # by node; without rows if no zone needs it
    reserve_down: np.ndarray = np.zeros((0, 0))

    def reserves_at(self, nodes: int | slice) -> tuple[Floats | None, Floats | None]:
        up, down = (part[nodes] if len(part) else None for part in self[2:])
        return up, down

    def for_reserves(self, held: Floats, node: Ints) -> Floats | float:
        """What these prices pay each asset at its node for its upward and downward reserve."""
        pairs = zip(self[2:], held, strict=True)
        return sum((paid[node] * part).sum(axis=1) for paid, part in pairs if len(paid))

    def copy(self) -> "Balances":
        return Balances(*(part.copy() for part in self))


class Nodes(NamedTuple):
    """A node is a zone, or one scenario of a zone that has an intraday market."""

    first: Ints  # zone z has the nodes first[z] to first[z + 1]
    zone: Ints
    weight: Floats  # the scenario's probability, or 1
    demand: Floats  # (node, hour): load less feed-in, and the forecast error
    reserve_up: Floats  # the needs, laid out as in `Balances`
    reserve_down: Floats
    zone_size: Floats  # MW; with `typical_price`, the scale of the price step
    typical_price: float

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

    def needs(self) -> Balances:
        """What the balances by node must meet. The day-ahead ones follow from them."""
        needs = (
            self.demand,
            np.zeros_like(self.demand[self.first[:-1]]),
            self.reserve_up,
            self.reserve_down,
        )
        return Balances(*needs).copy()

    def zeros(self) -> Balances:
        by_zone = np.zeros((len(self.zone_size), self.demand.shape[1]))
        up, down = np.zeros(self.reserve_up.shape), np.zeros(self.reserve_down.shape)
        return Balances(np.zeros(self.demand.shape), by_zone, up, down)


def build_nodes(system: System) -> Nodes:
    zones, fleet = system.zones, system.fleet
    counts = np.where(zones.intraday, len(zones.probability), 1)
    zone = np.repeat(np.arange(len(counts)), counts)
    weight, intraday = np.ones(len(zone)), zones.intraday[zone]
    weight[intraday] = np.tile(zones.probability, int(zones.intraday.sum()))
    demand = (zones.load - zones.feed_in)[zone]
    demand[intraday] += zones.forecast_error.reshape(-1, system.hours)

    up, down = (
        need[zone if need.any() else zone[:0]] for need in (zones.reserve_up, zones.reserve_down)
    )

    # A unit counts only as far as the system could use it, so a backstop may have any size.
    high = fleet.high.mean(axis=1)
    capacity = np.minimum(high, np.abs(zones.load).sum(axis=0).mean())
    fixed = fleet.no_load_cost + step_costs(fleet, high[:, None])[:, 0]
    costs = np.abs(fleet.marginal_cost.mean(axis=1) + fixed / np.maximum(high, 1e-9))
    typical = _typical_price(costs, capacity) if costs @ capacity else USUAL_PRICE
    size = np.maximum(np.abs(zones.load), zones.feed_in).mean(axis=1)
    size = np.maximum(size, np.bincount(fleet.zone, capacity, len(size)))
    size = np.maximum(size, 0.2 * size.mean() + 1e-3)  # a transit zone has no size of its own
    return Nodes(np.append(0, np.cumsum(counts)), zone, weight, demand, up, down, size, typical)


def _typical_price(costs: Floats, capacity: Floats) -> float:
    """The mean cost of the capacity, in which a unit far above the margin counts as less dear."""
    median = np.quantile(costs, 0.5, weights=capacity, method="inverted_cdf")
    counted = np.minimum(costs, DEAREST * median) if median else costs
    return max(float(counted @ capacity / capacity.sum()), 0.01)


def step_costs(fleet: Fleet, output: Floats, unit: Ints | slice = slice(None)) -> Floats:
    """What the cost steps of these units add to their output, by hour."""
    cost = np.zeros(output.shape)
    for above, extra in zip(fleet.step_above[unit].T, fleet.step_cost[unit].T, strict=True):
        cost += extra[:, None] * np.maximum(output - above[:, None], 0.0)
    return cost


@kernel
def add_at(total: Floats, place: Ints, values: Floats) -> None:
    """`np.add.at` for whole rows, which numpy does element by element."""
    for row in range(len(place)):
        for t in range(values.shape[1]):
            total[place[row], t] += values[row, t]
