"""Flows hour by hour along shortest paths, where a linear programme would be too slow."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from intrada.compiled import kernel
from intrada.market.merit_order import MeritOrder
from intrada.market.participants.network import Links
from intrada.system import Floats, Ints

DUST = 1e-9  # MW; less is no room, and no flow
LEAST_GAIN = 1e-6  # €/MWh that a trade must save
FAR = 10**6  # links; the distance of a place that cannot be reached
RISE, FALL, ROOM = 0, 1, 2  # rows of `margin`: the cost of the next and the last MW; their sizes


class Grid(NamedTuple):
    """Each link as two arcs, sorted by the place that they leave, and one hour's state."""

    first_arc: Ints  # by place
    link: Ints  # by arc
    way: Floats  # 1 along the link, -1 against it
    head: Ints
    tail: Ints
    member: Ints  # the places, grouped by the part of the grid that they are in
    first_member: Ints  # by part
    flow: Floats  # by link
    low: Floats
    high: Floats
    distance: Ints  # by place, from the last search
    arrival: Ints  # the arc that the path ends with
    queue: Ints


def grid_of(links: Links, places: int) -> Grid:
    count, tail = len(links.source), np.concatenate([links.source, links.sink])
    head, order = np.concatenate([links.sink, links.source]), np.argsort(tail, kind="stable")
    parts, part = connected_components(
        sparse.csr_array((np.ones(len(tail)), (tail, head)), (places, places))
    )
    member = np.argsort(part, kind="stable")
    return Grid(
        np.searchsorted(tail[order], np.arange(places + 1)),
        order % max(count, 1),
        np.where(order < count, 1.0, -1.0),
        head[order],
        tail[order],
        member,
        np.searchsorted(part[member], np.arange(parts + 1)),
        flow=np.zeros(count),
        low=np.zeros(count),
        high=np.zeros(count),
        distance=np.zeros(places, np.int64),
        arrival=np.zeros(places, np.int64),
        queue=np.zeros(2 ** int(4 * len(tail)).bit_length(), np.int64),
    )


@kernel
def _room(grid: Grid, arc: int, least_flow: bool) -> tuple[float, int]:
    """The MW that an arc can take and its length. Undoing a flow shortens a path."""
    link, way = grid.link[arc], grid.way[arc]
    flow = way * grid.flow[link]
    if least_flow and flow < -DUST:
        return -flow, -1
    return (grid.high[link] if way > 0.0 else -grid.low[link]) - flow, int(least_flow)


@kernel
def _search(grid: Grid, part: int, origin: int, least_flow: bool) -> None:
    """Fill the distances from `origin` along arcs with room, by Bellman and Ford's method."""
    for at in range(grid.first_member[part], grid.first_member[part + 1]):
        grid.distance[grid.member[at]] = FAR
    grid.distance[origin], grid.queue[0], done, queued, ring = 0, origin, 0, 1, len(grid.queue) - 1
    while done < queued:
        place = grid.queue[done & ring]
        done += 1
        for arc in range(grid.first_arc[place], grid.first_arc[place + 1]):
            room, length = _room(grid, arc, least_flow)
            head, further = grid.head[arc], grid.distance[place] + length
            if room > DUST and further < grid.distance[head]:
                grid.distance[head], grid.arrival[head] = further, arc
                grid.queue[queued & ring] = head
                queued += 1


@kernel
def _send(grid: Grid, origin: int, target: int, most: float, least_flow: bool) -> float:
    """Along the last search's path, as much as fits."""
    place = target
    while place != origin:
        most = min(most, _room(grid, grid.arrival[place], least_flow)[0])
        place = grid.tail[grid.arrival[place]]
    place = target
    while place != origin:
        arc = grid.arrival[place]
        grid.flow[grid.link[arc]] += grid.way[arc] * most
        place = grid.tail[arc]
    return most


@kernel
def least_flows(links: Links, grid: Grid) -> None:
    """The least sum of flows with the same net positions, by successive shortest paths."""
    export = np.zeros(len(grid.member))
    for t in range(links.flow.shape[1]):
        for place in range(len(export)):
            export[place] = 0.0
        for link in range(len(grid.flow)):
            export[links.source[link]] += links.flow[link, t]
            export[links.sink[link]] -= links.flow[link, t]
            grid.flow[link], grid.low[link] = 0.0, links.low[link, t]
            grid.high[link] = links.high[link, t]
        for part in range(len(grid.first_member) - 1):
            members = grid.member[grid.first_member[part] : grid.first_member[part + 1]]
            for origin in members:
                while export[origin] > DUST:
                    _search(grid, part, origin, True)
                    target, nearest = origin, FAR
                    for place in members:
                        if export[place] < -DUST and grid.distance[place] < nearest:
                            target, nearest = place, grid.distance[place]
                    if nearest == FAR:
                        break
                    sent = _send(grid, origin, target, min(export[origin], -export[target]), True)
                    export[origin] -= sent
                    export[target] += sent
        for link in range(len(grid.flow)):
            links.flow[link, t] = grid.flow[link]


@kernel
def _find_margin(merit: MeritOrder, node: int, t: int, beyond: float, margin: Floats) -> None:
    """Where a node stands that supplies so much `beyond` the foot of its marginal step."""
    steps, k = merit.steps[node], merit.marginal[node, t]
    costs, widths = merit.cost_at[node] + t * steps, merit.width_at[node] + t * steps
    while k > 0 and beyond <= 1e3 * DUST:
        k -= 1
        beyond += merit.width[widths + k]
    while k < steps - 1 and beyond > merit.width[widths + k] + 1e3 * DUST:
        beyond -= merit.width[widths + k]
        k += 1
    margin[FALL, node], margin[ROOM + FALL, node] = merit.cost[costs + k], beyond
    while k < steps - 1 and beyond >= merit.width[widths + k] - 1e3 * DUST:
        beyond -= merit.width[widths + k]
        k += 1
    margin[RISE, node] = merit.cost[costs + k]
    margin[ROOM + RISE, node] = merit.width[widths + k] - beyond


@kernel
def cheapest_flows(links: Links, grid: Grid, merit: MeritOrder) -> None:
    """Trade between the merit orders, which must meet their balances, until no trade saves.

    The cheapest seller serves the dearest buyer that it can reach. Once it finds none, neither it
    nor any node that it reaches will trade again.
    """
    count = len(grid.member)
    beyond, margin, settled = np.zeros(count), np.zeros((4, count)), np.zeros(count)
    for t in range(links.flow.shape[1]):
        for link in range(len(grid.flow)):
            grid.flow[link], grid.low[link] = links.flow[link, t], links.low[link, t]
            grid.high[link] = links.high[link, t]
        for node in range(count):
            beyond[node], settled[node] = merit.supply[node, t] - merit.below[node, t], 0.0
            _find_margin(merit, node, t, beyond[node], margin)
        for part in range(len(grid.first_member) - 1):
            members = grid.member[grid.first_member[part] : grid.first_member[part + 1]]
            while True:
                seller, cost = -1, np.inf
                for node in members:
                    if not settled[node] and margin[RISE, node] < cost:
                        seller, cost = node, margin[RISE, node]
                if seller < 0:
                    break
                _search(grid, part, seller, False)
                buyer, cost = seller, cost + LEAST_GAIN
                for node in members:
                    if grid.distance[node] < FAR and margin[FALL, node] > cost:
                        buyer, cost = node, margin[FALL, node]
                most = min(margin[ROOM + RISE, seller], margin[ROOM + FALL, buyer])
                if buyer == seller or most <= DUST:
                    for node in members:
                        settled[node] += grid.distance[node] < FAR
                    continue
                sent = _send(grid, seller, buyer, most, False)
                for node, change in ((seller, sent), (buyer, -sent)):
                    beyond[node] += change
                    _find_margin(merit, node, t, beyond[node], margin)
        for link in range(len(grid.flow)):
            links.flow[link, t] = grid.flow[link]
