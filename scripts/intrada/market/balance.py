"""The price step: clear every node at given commitments, by preconditioned primal-dual sweeps.

Flows, storages and ramp-bound outputs take a projected step at the current prices. Each price then
moves along its merit order to meet what is left (Chambolle and Pock, with steps sized per hour).
"""

from dataclasses import dataclass

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.coupling import (
    Borders,
    Links,
    build_borders,
    build_links,
    move_flows,
    size_link_steps,
)
from intrada.market.hydro import (
    PUMP,
    TURBINE,
    Hydro,
    build_hydro,
    move_hydro,
    size_hydro_steps,
)
from intrada.market.merit_order import MeritOrder, settle
from intrada.market.nodes import Nodes, add_rows
from intrada.market.ramping import Ramping, build_ramping, move_ramping, size_ramping_steps
from intrada.system import Floats, System

SCALE = 0.1  # share of the typical price that counts as a large change
SWEEPS_PER_SIZING = 10
USUAL_PRICE = 30.0  # €/MWh


@dataclass
class Balance:
    """The state of the sweeps. Arrays by port have a row per node, then one per zone."""

    system: System
    nodes: Nodes
    borders: Borders
    links: Links
    hydro: Hydro
    ramping: Ramping
    merit: MeritOrder
    typical_price: float
    reach: Floats  # (port,): the size of the zone
    port_price: Floats
    scale: Floats  # (port, hour): the change of price that counts as large
    slope: Floats  # (port, hour): MW per €/MWh by which the explicit steps can react
    supply: Floats  # (node, hour): from the merit order
    premium: Floats  # (zone, hour): day-ahead price above the expected intraday price

    @property
    def price(self) -> Floats:
        return self.port_price[: len(self.nodes.zone)]

    def sweep(self, count: int, damping: Floats | None = None) -> None:
        """`damping`, in MW per €/MWh by node, holds prices near those that it began with."""
        if damping is None:
            damping = np.zeros_like(self.supply)
        anchored = self.nodes.demand + damping * self.price
        nodes, storages, price = self.nodes, self.system.storages, self.port_price
        injection = np.zeros_like(price)
        for done in range(count):
            if done % SWEEPS_PER_SIZING == 0:
                need = anchored.copy()
                self._size_steps(need)
            move_flows(self.links, price, injection)
            move_hydro(self.hydro, storages, price, injection)
            move_ramping(self.ramping, price, injection)
            _move_prices(
                nodes, self.merit, need, damping, self.slope, injection, price, self.supply
            )
            _day_ahead_prices(nodes, self.premium, price)

    def _size_steps(self, need: Floats) -> None:
        price, scale, slope = self.port_price, self.scale, self.slope
        _day_ahead_prices(self.nodes, self.premium, price)
        _price_scale(self.nodes, price, self.typical_price, scale)
        slope[:] = 0.0
        slope[: len(self.supply)] = 1e-3 * self.reach[: len(self.supply), None]
        slope /= scale
        size_link_steps(self.links, price, scale, self.reach, slope)
        size_hydro_steps(self.hydro, self.system.storages, price, scale, slope)
        size_ramping_steps(self.ramping, price, scale, slope, need)

    def imports(self) -> Floats:
        """Net imports by port."""
        imports = np.zeros_like(self.port_price)
        add_rows(imports, self.links.sink, self.links.flow)
        add_rows(imports, self.links.source, -self.links.flow)
        return imports

    def toll(self) -> Floats:
        """What the premiums at its ends cost a day-ahead flow, by link and hour."""
        premium = np.concatenate([np.zeros_like(self.supply), self.premium])
        return premium[self.links.source] - premium[self.links.sink]

    def left_to_merit_order(self) -> Floats:
        """Demand by node after imports, storages and ramp-bound units."""
        imports, count = self.imports(), len(self.supply)
        left = self.nodes.demand - imports[:count] - imports[count + self.nodes.zone]
        schedule = self.hydro.schedule
        add_rows(left, self.hydro.node, schedule[:, PUMP] - schedule[:, TURBINE])
        add_rows(left, self.ramping.node, -self.ramping.output)
        return left


def build_balance(system: System, nodes: Nodes, merit: MeritOrder) -> Balance:
    fleet, zones = system.fleet, system.zones
    capacity = fleet.high.mean(axis=1)
    costs = np.abs(fleet.marginal_cost.mean(axis=1)) * capacity + np.abs(fleet.no_load_cost)
    typical = (
        max(costs.sum() / capacity.sum(), 0.01) if costs.any() and capacity.any() else USUAL_PRICE
    )
    borders = build_borders(system)
    size = np.maximum(np.abs(zones.load), zones.feed_in).mean(axis=1)
    size = np.maximum(size, np.bincount(fleet.zone, capacity, len(size)))
    size = np.maximum(size, 0.2 * size.mean() + 1e-3)
    shape = (len(nodes.zone) + len(size), system.hours)
    return Balance(
        system=system,
        nodes=nodes,
        borders=borders,
        links=build_links(borders, nodes, system),
        hydro=build_hydro(system.storages, nodes, typical),
        ramping=build_ramping(fleet, nodes, np.zeros(len(fleet.zone), dtype=bool)),
        merit=merit,
        typical_price=typical,
        reach=np.concatenate([size[nodes.zone], size]),
        port_price=np.full(shape, typical),
        scale=np.ones(shape),
        slope=np.zeros(shape),
        supply=np.zeros_like(nodes.demand),
        premium=np.zeros_like(zones.load),
    )


@vector_kernel
def _day_ahead_prices(nodes: Nodes, premium: Floats, price: Floats) -> None:
    count, hours = nodes.demand.shape
    mean = np.empty(hours)
    for zone in range(len(premium)):
        for t in range(hours):
            mean[t] = premium[zone, t]
        for node in range(nodes.first[zone], nodes.first[zone + 1]):
            weight = nodes.weight[node]
            for t in range(hours):
                mean[t] += weight * price[node, t]
        for t in range(hours):
            price[count + zone, t] = mean[t]


@vector_kernel
def _price_scale(nodes: Nodes, price: Floats, typical: float, scale: Floats) -> None:
    """Larger where prices are extreme or differ between scenarios, since supply is steep there."""
    count, hours = nodes.demand.shape
    for zone in range(len(nodes.first) - 1):
        port = count + zone
        for t in range(hours):
            scale[port, t] = SCALE * (
                typical + 2.0 * max(abs(price[port, t] - typical) - typical, 0.0)
            )
        for node in range(nodes.first[zone], nodes.first[zone + 1]):
            for t in range(hours):
                away = abs(price[node, t] - price[port, t])
                scale[port, t] += nodes.weight[node] * away
        for node in range(nodes.first[zone], nodes.first[zone + 1]):
            for t in range(hours):
                scale[node, t] = scale[port, t]


@vector_kernel
def _move_prices(
    nodes: Nodes,
    merit: MeritOrder,
    demand: Floats,
    damping: Floats,
    slope: Floats,
    injection: Floats,
    price: Floats,
    supply: Floats,
) -> None:
    """The proximal step of every price. It uses up `injection`."""
    count, hours = demand.shape
    need, total = np.empty(hours), np.empty(hours)
    for node in range(count):
        port = count + nodes.zone[node]
        for t in range(hours):
            inertia = slope[node, t] + slope[port, t]
            total[t] = inertia + damping[node, t]
            left = demand[node, t] - injection[node, t] - injection[port, t]
            need[t] = left + inertia * price[node, t]
        settle(merit, node, need, total, price[node], supply[node])
    injection[:] = 0.0
