"""Market coupling: flows that follow price differences, within the lines' transfer limits."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.balances import Balances, Nodes, add_at
from intrada.market.participants.base import STEP_TYPE, Participant, Sweep, step_size
from intrada.market.programme import Redispatch
from intrada.system import Floats, Ints, System


class Links(NamedTuple):
    """Signed flows between the places of one balance: zones, or nodes."""

    border: Ints
    source: Ints
    sink: Ints
    reach: Floats  # MW that the smaller end can absorb; sizes the step if no limit ever binds
    low: Floats  # (link, hour)
    high: Floats
    flow: Floats
    step: Floats

    def add_supply(self, supply: Floats) -> None:
        add_at(supply, self.sink, self.flow)
        add_at(supply, self.source, -self.flow)


class Network(Participant):
    """Both lines between two zones are one border, whose flow runs towards the higher zone number.

    Between two intraday zones it is traded again, and has a link in each scenario.
    """

    account = "lines"

    def __init__(self, system: System, nodes: Nodes) -> None:
        super().__init__(system, nodes)
        lines, intraday = system.lines, system.zones.intraday
        ends = np.sort(np.column_stack([lines.from_zone, lines.to_zone]), axis=1)
        pairs, self.border_of_line = np.unique(ends, axis=0, return_inverse=True)
        forward = lines.from_zone < lines.to_zone
        self.sign_of_line = np.where(forward, 1.0, -1.0)
        low, high = np.zeros((2, len(pairs), system.hours))
        capacity = np.minimum(lines.capacity, ample_capacity(system))
        high[self.border_of_line[forward]] = capacity[forward]
        low[self.border_of_line[~forward]] = -capacity[~forward]
        reach = nodes.zone_size[pairs].min(axis=1)

        def links(border: Ints, source: Ints, sink: Ints) -> Links:
            flow = np.zeros((len(border), system.hours))
            limits = reach[border], low[border], high[border]
            return Links(border, source, sink, *limits, flow, flow.astype(STEP_TYPE))

        self.traded_again = intraday[pairs[:, 0]] & intraday[pairs[:, 1]]
        firm, again = np.flatnonzero(~self.traded_again), np.flatnonzero(self.traded_again)
        (copy, source), (_, sink) = (nodes.spread(zone) for zone in pairs[again].T)
        self.links = {
            "day_ahead": links(firm, *pairs[firm].T.copy()),
            "energy": links(again[copy], source, sink),
        }
        # What is traded day-ahead on those borders is financial, and left to the risk equilibrium.
        self.forward = links(again, *(np.cumsum(intraday) - 1)[pairs[again].T.copy()])
        self.state = tuple(links.flow for links in self.links.values())

    def size_steps(self, sweep: Sweep) -> None:
        for name, links in self.links.items():
            _size_steps(links, *(getattr(values, name) for values in sweep[:3]))

    def move(self, sweep: Sweep) -> None:
        for name, links in self.links.items():
            if len(links.border):
                move_flows(links, getattr(sweep.price, name), getattr(sweep.supply, name))

    def add_supply(self, supply: Balances) -> None:
        for name, links in self.links.items():
            links.add_supply(getattr(supply, name))

    def best_value(self, price: Balances) -> Floats:
        """By line: less the congestion rent."""
        value = np.zeros((2, len(self.traded_again)))
        for name, links in self.links.items():
            loss = getattr(price, name)[links.source] - getattr(price, name)[links.sink]
            weight = self.nodes.weight[links.source] if name == "energy" else 1.0
            for way, limit in zip(value, (links.high, links.low), strict=True):
                np.add.at(way, links.border, weight * np.minimum(limit * loss, 0.0).sum(axis=1))
        return value[(self.sign_of_line < 0).astype(int), self.border_of_line]

    def add_columns(self, programme: Redispatch) -> None:
        for name, links in self.links.items():
            source, sink = links.source, links.sink
            price, clear = getattr(programme.price, name), getattr(programme.clear, name)
            pull = (price[sink] - price[source]) / np.maximum(clear[sink], clear[source])
            premium = programme.premium
            cost = premium[source] - premium[sink] if name == "day_ahead" else 0.0
            free = getattr(programme.free, name)[source] & getattr(programme.free, name)[sink]
            flow = programme.add_columns(links.flow, links.low, links.high, cost, free, pull)
            programme.supply(name, sink, flow, 1.0)
            programme.supply(name, source, flow, -1.0)


def ample_capacity(system: System) -> float:
    """No flow can usefully exceed all that can take power, and a finite limit gives a step size."""
    zones = system.zones
    errors = (np.abs(zones.forecast_error) + np.abs(zones.feed_in_error)).max(axis=1, initial=0.0)
    hourly = (np.abs(zones.load) + zones.feed_in).sum(axis=0) + errors.sum(axis=0)
    return float(hourly.max() + system.storages.pump_max.sum())


@vector_kernel
def _size_steps(links: Links, price: Floats, scale: Floats, slope: Floats) -> None:
    for link in range(len(links.border)):
        source, sink = links.source[link], links.sink[link]
        low, high, step = links.low[link], links.high[link], links.step[link]
        for t in range(len(step)):
            step[t] = step_size(
                min(0.5 * (high[t] - low[t]), links.reach[link]),
                max(scale[source, t], scale[sink, t]),
                price[sink, t] - price[source, t],
            )
        for t in range(len(step)):
            slope[source, t] += 2.0 * step[t]
        for t in range(len(step)):
            slope[sink, t] += 2.0 * step[t]


@vector_kernel
def move_flows(links: Links, price: Floats, supply: Floats) -> None:
    """One projected step, (M5). `supply` gains the new flows, one step ahead."""
    low, high, flow, step = links.low, links.high, links.flow, links.step
    hours = flow.shape[1]
    ahead = np.empty(hours)
    for link in range(len(links.border)):
        source, sink = links.source[link], links.sink[link]
        for t in range(hours):
            old = flow[link, t]
            new = old + step[link, t] * (price[sink, t] - price[source, t])
            new = min(max(new, low[link, t]), high[link, t])
            flow[link, t] = new
            ahead[t] = 2.0 * new - old
        for t in range(hours):
            supply[source, t] -= ahead[t]
        for t in range(hours):
            supply[sink, t] += ahead[t]
