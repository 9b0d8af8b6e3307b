"""Among flows that serve the balances equally well, the ones that carry the least power."""

import numpy as np

from intrada.market.iteration import Market
from intrada.market.participants.network import Network
from intrada.market.programme import Programme
from intrada.market.schedule.routing import grid_of, least_flows


def untangle_flows(market: Market) -> None:
    """Every net position stays, in both markets. No flow is then left that goes round a circle."""
    network, nodes, programme = market[Network], market.nodes, Programme()
    firm, physical = network.links["day_ahead"], network.links["energy"]
    if not (len(firm.border) and len(physical.border)):
        for links in (firm, physical, network.forward):
            least_flows(links, grid_of(links, len(nodes.zone)))
        return
    # A firm flow can give way to traded ones only in all scenarios at once, which takes an LP.
    zeros, markets = nodes.zeros(), market.system.zones.intraday
    energy = programme.add_rows(zeros.energy, zeros.energy)
    day_ahead = np.full(zeros.day_ahead.shape, -1)  # elsewhere it is the energy balance
    day_ahead[markets] = programme.add_rows(zeros.day_ahead[markets], zeros.day_ahead[markets])
    parts = []
    for links, rows, weight in (
        (firm, day_ahead, 1.0),
        (physical, energy, nodes.weight[physical.source, None]),
        (network.forward, day_ahead[markets], 1.0),
    ):
        for sign, limit in ((1.0, links.high), (-1.0, links.low)):
            flow = np.maximum(sign * links.flow, 0.0)
            column = programme.add_columns(flow, 0.0, sign * limit, weight)
            for place, way in ((links.sink, sign), (links.source, -sign)):
                programme.add_entries(rows[place], column, way)
                if links is firm:
                    link, node = nodes.spread(place)
                    programme.add_entries(energy[node], column[link], way)
            parts.append(flow)
    programme.apply()
    for links, along, against in zip(
        (firm, physical, network.forward), parts[::2], parts[1::2], strict=True
    ):
        links.flow[:] = along - against
