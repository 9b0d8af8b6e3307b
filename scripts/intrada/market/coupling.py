"""Market coupling: flows that follow price differences."""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.nodes import Nodes
from intrada.market.step_size import step_size
from intrada.system import Floats, Ints, System


class Borders(NamedTuple):
    """Both lines between two zones as one signed flow, from the lower zone number to the higher."""

    from_zone: Ints
    to_zone: Ints
    low: Floats  # (border, hour)
    high: Floats
    of_line: Ints
    sign: Floats  # (line,)


class Links(NamedTuple):
    """A border, or a border in one scenario if both its zones trade intraday.

    The ends are ports: a node, or the number of nodes plus a zone for that zone's day-ahead market.
    """

    border: Ints
    source: Ints
    sink: Ints
    low: Floats  # (link, hour)
    high: Floats
    flow: Floats
    step: Floats


def build_borders(system: System) -> Borders:
    lines = system.lines
    ends = np.sort(np.column_stack([lines.from_zone, lines.to_zone]), axis=1)
    pairs, of_line = np.unique(ends, axis=0, return_inverse=True)
    forward = lines.from_zone < lines.to_zone
    low, high = np.zeros((2, len(pairs), system.hours))
    # No flow can usefully exceed all demand and supply, and a finite limit gives a step size.
    ample = _ample_capacity(system)
    high[of_line[forward]] = np.minimum(lines.capacity[forward], ample)
    low[of_line[~forward]] = -np.minimum(lines.capacity[~forward], ample)
    sign = np.where(forward, 1.0, -1.0)
    return Borders(pairs[:, 0].copy(), pairs[:, 1].copy(), low, high, of_line, sign)


def _ample_capacity(system: System) -> float:
    zones, storages = system.zones, system.storages
    hourly = (np.abs(zones.load) + zones.feed_in).sum(axis=0) + system.fleet.high.sum(axis=0)
    errors = np.abs(zones.forecast_error).sum(axis=0).max(initial=0.0)
    return float(hourly.max() + errors + storages.turbine_max.sum() + storages.pump_max.sum())


def build_links(borders: Borders, nodes: Nodes, system: System) -> Links:
    intraday = system.zones.intraday
    traded_again = intraday[borders.from_zone] & intraday[borders.to_zone]
    counts = np.where(traded_again, len(system.zones.probability), 1)
    border = np.repeat(np.arange(len(counts)), counts)
    scenario = np.arange(len(border)) - (np.cumsum(counts) - counts)[border]
    source, sink = (
        np.where(traded_again[border], nodes.first[zone] + scenario, len(nodes.zone) + zone)
        for zone in (borders.from_zone[border], borders.to_zone[border])
    )
    low, high = borders.low[border], borders.high[border]
    return Links(border, source, sink, low, high, np.zeros_like(low), np.zeros_like(low))


@vector_kernel
def size_link_steps(
    links: Links, price: Floats, scale: Floats, reach: Floats, slope: Floats
) -> None:
    """`reach` caps a link's extent by what its ends can absorb, for borders that never bind."""
    for link in range(len(links.border)):
        source, sink = links.source[link], links.sink[link]
        low, high, step = links.low[link], links.high[link], links.step[link]
        most = min(reach[source], reach[sink])
        for t in range(len(step)):
            step[t] = step_size(
                min(0.5 * (high[t] - low[t]), most),
                max(scale[source, t], scale[sink, t]),
                price[sink, t] - price[source, t],
            )
            slope[source, t] += 2.0 * step[t]
            slope[sink, t] += 2.0 * step[t]


@vector_kernel
def move_flows(links: Links, price: Floats, injection: Floats) -> None:
    """One projected step. `injection` gains the new flows, one step ahead."""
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
            injection[source, t] -= ahead[t]
        for t in range(hours):
            injection[sink, t] += ahead[t]
