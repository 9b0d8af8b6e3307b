"""From nodes and links back to the zones, lines and two markets of a result."""

import numpy as np

from intrada.market.balances import RESERVES, Balances
from intrada.market.iteration import Market
from intrada.market.merit_order import AT_LIMIT
from intrada.market.participants.bids import Curtailment, Surplus, Unserved
from intrada.market.participants.network import Network
from intrada.market.participants.storage import StoragePlants
from intrada.market.schedule.day_ahead import settle_sales
from intrada.market.schedule.ties import untangle_flows
from intrada.result.outcome import Holdings, Quantities, Reserve
from intrada.system import Floats, Ints, States


def commitments(market: Market) -> tuple[States, States]:
    """Of all units, with zeros for those that start intraday; and of those, by scenario."""
    system, unit, on = market.system, market.units.rows.unit, market.units.on
    late = system.fleet.intraday_start[unit]
    first_stage = np.zeros(system.fleet.low.shape, dtype=np.int8)
    first_stage[unit[~late]] = on[~late]
    return first_stage, on[late].reshape(-1, len(system.zones.probability), system.hours)


def by_market(market: Market, values: Floats, zone: Ints) -> tuple[Floats, Floats]:
    """From a row per asset and node: those outside intraday zones, and those inside by scenario."""
    zones, (asset, _) = market.system.zones, market.nodes.spread(zone)
    traded, ahead = zones.intraday[zone], np.zeros((len(zone), market.system.hours))
    ahead[~traded] = values[~traded[asset]]
    return ahead, values[traded[asset]].reshape(-1, *zones.forecast_error.shape[1:])


def quantities(market: Market, price: Balances) -> tuple[Quantities, Quantities]:
    """The day-ahead and the intraday ones."""
    system, risk = market.system, market.risk
    short = settle_sales(risk, price) if risk else np.zeros(0)
    untangle_flows(market)
    zones, schedule = np.arange(len(system.zones.load)), market[StoragePlants].schedule
    pairs = [
        by_market(market, market.units.output, system.fleet.zone),
        *(by_market(market, part, system.storages.zone) for part in schedule.swapaxes(0, 1)),
        _flows(market),
        *(by_market(market, market[k].by_node(), zones) for k in (Curtailment, Unserved, Surplus)),
    ]
    ahead, later = (Quantities(*side) for side in zip(*pairs, strict=True))
    if risk:
        ends = np.cumsum([len(risk.units), len(risk.storages)])
        ahead.output[risk.units], storages, feed_in = np.split(risk.sellers.sale, ends)
        for table, rows, values in (
            (ahead.turbine, risk.storages, storages),
            (ahead.pump, risk.storages, -storages),
            (ahead.curtailed, risk.zones, system.zones.feed_in[risk.zones] - feed_in),
            (ahead.unserved, risk.zones, short),
            (ahead.surplus, risk.zones, -short),
        ):
            table[rows] = np.maximum(values, 0.0)
    return ahead, later


def held_reserve(market: Market, way: int) -> tuple[Floats, Floats]:
    """By copy of a unit and of a storage. Where there is more than enough, all hold less."""
    need, missing = getattr(market.nodes, RESERVES[way]), market.missing[2 + way]
    share = np.minimum(need / np.maximum(need - missing, 1e-9), 1.0)
    units, storages = (
        party.held(way) * share[party.node] for party in (market.units, market[StoragePlants])
    )
    return units, storages


def reserves(market: Market, price: Balances) -> list[Reserve | None]:
    """Upward and downward."""
    system, found = market.system, list[Reserve | None]([None, None])
    owners = system.fleet.zone, system.storages.zone, np.arange(len(system.zones.load))
    for way in map(RESERVES.index, market.reserves):
        missing = market.missing[2 + way]
        parts = *held_reserve(market, way), np.where(missing > 10 * AT_LIMIT, missing, 0.0)
        pairs = [by_market(market, *part) for part in zip(parts, owners, strict=True)]
        sides = (Holdings(*side) for side in zip(*pairs, strict=True))
        found[way] = Reserve(market.nodes.expectation(price[2 + way]), *sides)
    return found


def _flows(market: Market) -> tuple[Floats, Floats]:
    network, system = market[Network], market.system
    border, sign, again = network.border_of_line, network.sign_of_line, system.intraday_lines
    ahead = np.zeros((len(network.traded_again), system.hours))
    for links in (network.links["day_ahead"], network.forward):
        ahead[links.border] = links.flow
    later = network.links["energy"].flow.reshape(-1, *system.zones.forecast_error.shape[1:])
    later = later[np.cumsum(network.traded_again)[border[again]] - 1] * sign[again, None, None]
    return np.maximum(sign[:, None] * ahead[border], 0.0), np.maximum(later, 0.0)
