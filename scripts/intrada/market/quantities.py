"""From nodes and links back to the zones, lines and two markets of a result."""

import numpy as np

from intrada.market.day_ahead import settle_sales
from intrada.market.dispatch import Dispatch
from intrada.market.hydro import LEVEL, PUMP, SPILL, TURBINE
from intrada.market.state import Market
from intrada.result.outcome import Quantities
from intrada.system import Flags, Floats, Ints, States


def commitments(market: Market, found: Dispatch) -> tuple[States, States]:
    """Of all units, with zeros for those that start intraday; and of those, by scenario."""
    system, unit = market.system, market.rows.unit
    late = system.fleet.intraday_start[unit]
    first_stage = np.zeros(system.fleet.low.shape, dtype=np.int8)
    first_stage[unit[~late]] = found.on[~late]
    return first_stage, found.on[late].reshape(-1, len(system.zones.probability), system.hours)


def quantities(market: Market, found: Dispatch, price: Floats) -> tuple[Quantities, Quantities]:
    """The day-ahead and the intraday ones."""
    system, balance, nodes = market.system, market.balance, market.nodes
    borders, intraday = balance.borders, system.zones.intraday
    shape = (-1, len(system.zones.probability), system.hours)

    def split(values: Floats, asset: Ints, traded: Flags) -> tuple[Floats, Floats]:
        ahead = np.zeros((len(traded), system.hours))
        ahead[~traded] = values[~traded[asset]]
        return ahead, values[traded[asset]].reshape(shape)

    coupled = intraday[borders.from_zone] & intraday[borders.to_zone]
    storage, traded = balance.hydro.storage, system.intraday_storages
    pairs = [
        split(found.output, nodes.spread(system.fleet.zone)[0], system.intraday_units),
        *(split(found.hydro[:, part], storage, traded) for part in (TURBINE, PUMP, SPILL, LEVEL)),
        split(found.flow, balance.links.border, coupled),
        *(
            split(part, nodes.zone, intraday)
            for part in (found.curtailed, found.unserved, found.surplus)
        ),
    ]
    ahead, later = (Quantities(*market_side) for market_side in zip(*pairs, strict=True))
    if market.hedging:
        _add_sales(market, ahead, price)
    lines = system.intraday_lines
    position = np.cumsum(coupled)[borders.of_line[lines]] - 1
    return (
        ahead._replace(flow=np.maximum(borders.sign[:, None] * ahead.flow[borders.of_line], 0.0)),
        later._replace(
            flow=np.maximum(borders.sign[lines, None, None] * later.flow[position], 0.0)
        ),
    )


def _add_sales(market: Market, ahead: Quantities, price: Floats) -> None:
    hedging = market.hedging
    assert hedging
    short = settle_sales(hedging, market.rows, price[: len(market.nodes.zone)])
    ends = np.cumsum([len(hedging.units), len(hedging.storages)])
    units, storages, feed_in = np.split(hedging.sellers.sale, ends)
    ahead.output[hedging.units] = units
    ahead.turbine[hedging.storages] = np.maximum(storages, 0.0)
    ahead.pump[hedging.storages] = np.maximum(-storages, 0.0)
    ahead.flow[hedging.borders] = hedging.links.flow
    ahead.curtailed[hedging.zones] = np.maximum(
        market.system.zones.feed_in[hedging.zones] - feed_in, 0.0
    )
    ahead.unserved[hedging.zones] = np.maximum(short, 0.0)
    ahead.surplus[hedging.zones] = np.maximum(-short, 0.0)
