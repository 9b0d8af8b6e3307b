"""How good a result is: the lower bound, and what each plant loses by following its schedule."""

import numpy as np

from intrada.market.commitments import ON, START_COST
from intrada.market.dispatch import Dispatch
from intrada.market.dual import network_value
from intrada.market.hydro import PUMP, TURBINE
from intrada.market.state import Market
from intrada.result.outcome import Quantities
from intrada.storage.programme import storage_of
from intrada.storage.risk import schedule_storage
from intrada.system import Fleet, Floats, Ints, Storages
from intrada.thermal.dp.fleet import fleet_optima
from intrada.thermal.evaluate import risk_objective
from intrada.thermal.problem import Tolerance

TIGHT = Tolerance(absolute=1.0, relative=1e-5)


def lower_bound(market: Market, price: Floats, threads: int) -> float:
    """The risk-neutral dual function at these intraday prices, with no premium on top."""
    fleet, price = market.system.fleet, market.without_premium(price)
    neutral = fleet._replace(beta=np.zeros_like(fleet.beta))
    _, bounds = fleet_optima(neutral, market.zone_prices(price), Tolerance(0.0, 0.0), threads)
    return float(bounds.sum()) + network_value(market.balance, price)


def lost_opportunity(
    market: Market, price: Floats, found: Dispatch, day_ahead: Quantities, threads: int
) -> tuple[Floats, Floats]:
    """By unit and by storage: the objective of its schedule above the bound on its best one."""
    fleet, storages, rows = market.system.fleet, market.system.storages, market.rows
    prices = market.zone_prices(price)
    unit, _ = market.nodes.spread(fleet.zone)
    fixed = fleet.no_load_cost[rows.unit] * rows.state[:, ON].sum(axis=1)
    fixed += rows.state[:, START_COST].sum(axis=1)
    cost = np.repeat(fixed, rows.stop - rows.first) + (
        fleet.marginal_cost[unit] * found.output
    ).sum(axis=1)
    units = _objectives(market, price, fleet, cost, day_ahead.output, found.output)
    units -= fleet_optima(fleet, prices, TIGHT, threads)[1]

    sold = found.hydro[:, TURBINE] - found.hydro[:, PUMP]
    stores = _objectives(
        market, price, storages, np.zeros(len(sold)), day_ahead.turbine - day_ahead.pump, sold
    )
    for index, zone in enumerate(storages.zone):
        risk = storages.alpha[index], storages.beta[index]
        stores[index] -= schedule_storage(storage_of(storages, index), prices[zone], *risk).bound
    return np.maximum(units, 0.0), np.maximum(stores, 0.0)


def _objectives(
    market: Market,
    price: Floats,
    owners: Fleet | Storages,
    cost: Floats,
    sale: Floats,
    output: Floats,
) -> Floats:
    """Equations (10) and (12). `cost` and `output` have a row per owner and node."""
    nodes = market.nodes
    owner, node = nodes.spread(owners.zone)
    revenue = price[len(nodes.zone) + owners.zone][owner] * sale[owner]
    loss = cost - (revenue + price[node] * (output - sale[owner])).sum(axis=1)
    first: Ints = np.searchsorted(owner, np.arange(len(owners.zone) + 1))
    weight = nodes.weight[node]
    return np.array(
        [
            risk_objective(loss[start:stop], weight[start:stop], alpha, beta)
            for start, stop, alpha, beta in zip(
                first[:-1], first[1:], owners.alpha, owners.beta, strict=True
            )
        ]
    )
