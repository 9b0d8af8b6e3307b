"""The lower bound of the whole horizon, (M13): the dual function at the slices' joined prices."""

import numpy as np

from intrada.market.auction import demand_value
from intrada.market.balances import RESERVES, Balances, Nodes, build_nodes
from intrada.market.horizon.slices import slice_edges
from intrada.market.iteration import Market
from intrada.market.participants import roster
from intrada.market.participants.network import ample_capacity
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.storage_bound import storage_values
from intrada.market.participants.units.fleet import unit_values
from intrada.market.prices.exact import exact_prices
from intrada.market.prices.history import History
from intrada.market.prices.proximal import proximal
from intrada.market.size import gets_exact_prices, solved_whole
from intrada.result.outcome import BoundPrices, Certificate
from intrada.settings.market import MarketSettings
from intrada.system import Floats, System


def certify(
    system: System, parts: list[BoundPrices], settings: MarketSettings, threads: int = 1
) -> Certificate:
    """`system` is the whole horizon, and `parts` are the prices of its slices."""
    system = system._replace(edges=slice_edges(system, settings))
    if len(parts) > 1 and gets_exact_prices(system, settings) and solved_whole(system, settings):
        parts = [_neutral_prices(system, settings)]
    nodes = build_nodes(system)
    energy, up, down = (np.hstack([part[way] for part in parts]) for way in range(3))
    _level_along_unlimited_lines(system, nodes, energy)
    needed = (
        paid if len(getattr(nodes, name)) else paid[:0]
        for name, paid in zip(RESERVES, (up, down), strict=True)
    )
    price = Balances(energy, nodes.expectation(energy), *needed)
    level_price, storage = _level_prices(system, parts), nodes.spread(system.storages.zone)[0]
    edge_price = np.zeros((len(storage), len(system.edges)))
    traded = system.intraday_storages[storage]
    edge_price[traded] = level_price.reshape(edge_price[traded].shape)
    terms = {
        "units": unit_values(system, nodes, price, threads),
        "storages": storage_values(system, nodes, price, edge_price, _shares(parts), threads),
        "zones": demand_value(nodes, price),
    }
    for kind in roster.PARTICIPANTS:
        if kind is not StoragePlants:
            value = kind(system, nodes).best_value(price)
            terms[kind.account] = terms.get(kind.account, 0.0) + value
    return Certificate(energy, up, down, system.edges, level_price, **terms)


def _shares(parts: list[BoundPrices]) -> Floats:
    """Empty if a slice needs no reserve where others do, since its rows are then other ones."""
    shares = [part.reserve_share for part in parts]
    return np.concatenate(shares, axis=-1) if len({*map(len, shares)}) == 1 else np.zeros(0)


def _neutral_prices(system: System, settings: MarketSettings) -> BoundPrices:
    """A small horizon that was sliced for its risk still has exact prices as a whole."""
    fleet = system.fleet._replace(beta=0.0 * system.fleet.beta)
    storages = system.storages._replace(beta=0.0 * system.storages.beta)
    market = Market(system._replace(fleet=fleet, storages=storages))
    start = proximal(
        market, settings.model_copy(update={"unit_solver": "dp"}), History(system.zones)
    )
    price = exact_prices(market, start, settings)[0].neutral_price
    return market.bound_prices(market.within_limits(price))


def _level_prices(system: System, parts: list[BoundPrices]) -> Floats:
    """Where two slices meet, a scenario pays what its water is worth more after the edge."""
    probability, kept = (
        system.zones.probability,
        system.storages.retention[system.intraday_storages],
    )
    columns = []
    for part, later in zip(parts, [*parts[1:], None], strict=True):
        columns.append(part.level_price)
        if later:
            columns.append(
                kept[:, None, None] * later.water_value[..., :1] - part.water_value[..., 1:]
            )
    price = np.concatenate(columns, axis=2)
    return price - np.einsum("s,kse->ke", probability, price)[:, None]


def _level_along_unlimited_lines(system: System, nodes: Nodes, price: Floats) -> None:
    """A line without a limit would earn without end if the price rose along it by rounding."""
    lines, unlimited = system.lines, system.lines.capacity > ample_capacity(system)
    floor = -system.penalties.surplus
    for _ in range(10 * len(nodes.zone_size)):
        largest = 0.0
        for line in np.flatnonzero(unlimited.any(axis=1)):
            source, sink = nodes.of_zone(lines.from_zone[line]), nodes.of_zone(lines.to_zone[line])
            if system.intraday_lines[line]:
                rise = unlimited[line] * np.maximum(price[sink] - price[source], 0.0)
                price[sink] -= rise
            else:
                ahead, now = (nodes.weight[end] @ price[end] for end in (source, sink))
                rise = unlimited[line] * np.maximum(now - ahead, 0.0)
                price[sink] -= (price[sink] - floor) * rise / np.maximum(now - floor, 1e-12)
            largest = max(largest, rise.max())
        if largest < 1e-12:
            break
