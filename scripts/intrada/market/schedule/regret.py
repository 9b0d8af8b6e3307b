"""Lost opportunity cost: what each plant loses, at the reported prices, by keeping its schedule."""

import numpy as np

from intrada.market.balances import RESERVES, Balances, Nodes
from intrada.market.iteration import Market
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.units.fleet import zone_prices
from intrada.market.schedule.quantities import held_reserve
from intrada.result.outcome import Quantities
from intrada.storage.programme import storage_of
from intrada.storage.risk import schedule_storage
from intrada.system import Fleet, Floats, Storages
from intrada.thermal.dp.fleet import fleet_optima
from intrada.thermal.evaluate import risk_objective
from intrada.thermal.problem import Tolerance

TIGHT = Tolerance(absolute=1.0, relative=1e-5)  # a plant's regret is overstated by no more


def lost_opportunity(market: Market, price: Balances, ahead: Quantities) -> tuple[Floats, Floats]:
    """By unit and by storage: the objective of its schedule above the bound on its best one."""
    fleet, storages, nodes = market.system.fleet, market.system.storages, market.nodes
    units, plants = market.units, market[StoragePlants]
    costs = units.costs(), plants.costs()
    for name in market.reserves:
        paid = nodes.expectation(getattr(price, name))[nodes.zone]
        price, holdings = price._replace(**{name: paid}), held_reserve(market, RESERVES.index(name))
        for cost, held, node in zip(costs, holdings, (units.node, plants.node), strict=True):
            cost -= (paid[node] * held).sum(axis=1)
    prices = zone_prices(nodes, price)
    thermal = _objectives(nodes, price, fleet, (costs[0], ahead.output, units.output))
    thermal -= fleet_optima(fleet, prices, TIGHT, units.threads)[1]
    schedule = costs[1], ahead.turbine - ahead.pump, plants.sold
    stores = _objectives(nodes, price, storages, schedule)
    for index, zone in enumerate(storages.zone):
        own = storage_of(storages, index), prices[zone], storages.alpha[index], storages.beta[index]
        stores[index] -= schedule_storage(*own, settle_ties=False).bound
    return np.maximum(thermal, 0.0), np.maximum(stores, 0.0)


def _objectives(
    nodes: Nodes, price: Balances, owners: Fleet | Storages, schedule: tuple[Floats, Floats, Floats]
) -> Floats:
    """Equations (10) and (12), from the cost by copy, the sale by owner and the output by copy."""
    (owner, node), (cost, sale, output) = nodes.spread(owners.zone), schedule
    revenue = (price.day_ahead[owners.zone] * sale).sum(axis=1)[owner]
    loss = cost - revenue - (price.energy[node] * (output - sale[owner])).sum(axis=1)
    first = np.searchsorted(owner, np.arange(1, len(owners.zone)))
    parts = np.split(loss, first), np.split(nodes.weight[node], first), owners.alpha, owners.beta
    return np.array([risk_objective(*own) for own in zip(*parts, strict=False)])
