"""The Lagrangian (8) apart from the thermal units: demand, feed-in, lines and storages."""

import numpy as np

from intrada.market.balance import Balance
from intrada.storage.programme import operate, storage_of
from intrada.system import Floats


def network_value(balance: Balance, port_price: Floats) -> float:
    """Each of them at its best for these prices, with storages that are neutral to risk."""
    nodes, links, hydro = balance.nodes, balance.links, balance.hydro
    zones, count = balance.system.zones, len(nodes.zone)
    price = port_price[:count]
    sold_or_curtailed = np.minimum(-price[:, None], zones.curtailment_cost[nodes.zone, :, None])
    feed_in = (zones.curtailment_share[nodes.zone] * sold_or_curtailed).sum(axis=1)
    by_node = (price * nodes.demand + feed_in * zones.feed_in[nodes.zone]).sum(axis=1)
    for storage, node in zip(hydro.storage, hydro.node, strict=True):
        by_node[node] += operate(storage_of(balance.system.storages, storage), price[node]).value
    loss = port_price[links.source] - port_price[links.sink]
    by_link = np.minimum(links.low * loss, links.high * loss).sum(axis=1)
    weight = np.concatenate([nodes.weight, np.ones(len(zones.load))])
    day_ahead = port_price[count:]
    premium = ((day_ahead - nodes.expectation(price)) * zones.load).sum()
    return float((by_node * nodes.weight).sum() + (by_link * weight[links.source]).sum() + premium)
