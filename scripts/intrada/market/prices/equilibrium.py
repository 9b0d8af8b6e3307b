"""The day-ahead balance of intraday zones, equation (6): who sells forward, and at what premium.

CVaR is a worst case over scenario weights. Each seller's weights lean towards the scenarios in
which it loses most; it sells day-ahead where the premium beats waiting under those weights; and the
premium moves until the sales meet the forecast. All three take primal-dual steps together,
equations (M9) to (M12).
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.auction import Auction
from intrada.market.balances import Balances, add_at, step_costs
from intrada.market.participants.network import Network, move_flows
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.units.commitments import HEADROOM, ON, START_COST, Commitments
from intrada.market.participants.units.fleet import ThermalUnits
from intrada.market.participants.units.outputs import Outputs
from intrada.system import Floats, Ints

# Advantage at which a sale crosses its range in one step, in standard deviations of the intraday
# price. Chosen by trial: shorter steps take longer, and longer ones circle.
PACE = 1.5


class Sellers(NamedTuple):
    """The units of intraday zones, then their storages, then each such zone's feed-in."""

    market: Ints  # position among the intraday zones
    least_weight: Floats  # of a scenario, as a multiple of its probability
    most_weight: Floats
    least: Floats  # (seller, hour): limits of the day-ahead sale
    most: Floats
    sale: Floats
    loss: Floats  # (seller, scenario), were all output sold intraday
    weight: Floats  # (seller, scenario)


class RiskEquilibrium:
    def __init__(self, auction: Auction, units: ThermalUnits) -> None:
        system = auction.system
        fleet, storages, zones = system.fleet, system.storages, system.zones
        self.auction, self.thermal = auction, units
        self.zones = np.flatnonzero(zones.intraday)
        self.units = np.flatnonzero(system.intraday_units)
        self.storages = np.flatnonzero(system.intraday_storages)
        self.seller_of_unit = np.where(
            system.intraday_units, np.cumsum(system.intraday_units) - 1, -1
        )

        def joined(name: str, feed_in: np.ndarray) -> np.ndarray:
            owners = getattr(fleet, name)[self.units], getattr(storages, name)[self.storages]
            return np.concatenate([*owners, feed_in])

        neutral = np.zeros(len(self.zones))
        alpha, beta = joined("alpha", neutral), joined("beta", neutral)
        least, most, sale = np.zeros((3, len(beta), system.hours))
        weight = np.tile(zones.probability, (len(beta), 1))
        self.sellers = Sellers(
            np.searchsorted(self.zones, joined("zone", self.zones)),
            1.0 / (1.0 + beta),
            (1.0 + beta / (1.0 - alpha)) / (1.0 + beta),
            least,
            most,
            sale,
            np.zeros_like(weight),
            weight,
        )
        self.averse = bool((beta > 0).any())
        self.links = auction[Network].forward
        self.premium = np.zeros((len(self.zones), system.hours))
        self.need = np.zeros_like(self.premium)

    def by_scenario(self, values: Floats) -> Floats:
        """From (node, hour) to (intraday zone, scenario, hour)."""
        zones = self.auction.system.zones
        return values[zones.intraday[self.auction.nodes.zone]].reshape(zones.forecast_error.shape)

    def expected(self, values: Floats) -> Floats:
        return np.einsum("isn,s->in", values, self.auction.system.zones.probability)

    def update(self, price: Balances) -> None:
        """Take over the physical schedule, valued at these prices."""
        auction, sellers, units = self.auction, self.sellers, self.thermal
        system, plants = auction.system, auction[StoragePlants]
        zones, storages = system.zones, system.storages
        sellers.loss[:] = 0.0
        place = self.seller_of_unit, auction.nodes.first
        _value_units(units.rows, units.outputs, price.energy, place, sellers)
        if len(units.convex):
            self._value_steps_and_reserves(price)
        feed_in = len(self.units) + len(self.storages)
        stores = slice(len(self.units), feed_in)
        loss = plants.losses(price)
        sellers.loss[stores] = loss[plants.traded].reshape(-1, len(zones.probability))
        usable = storages.availability[self.storages]
        sellers.least[stores] = -usable * storages.pump_max[self.storages, None]
        sellers.most[stores] = usable * storages.turbine_max[self.storages, None]
        # Feed-in does not speculate: it withholds day-ahead only what a scenario curtails.
        lowest = self.by_scenario(price.energy).min(axis=1)
        curtailed = lowest[:, None] < 0.5 - zones.curtailment_cost[self.zones, :, None]
        share = (zones.curtailment_share[self.zones] * curtailed).sum(axis=1)
        sellers.most[feed_in:] = forecast = zones.feed_in[self.zones]
        withheld = share * forecast + np.maximum(zones.forecast_error.min(axis=1), 0.0)
        sellers.least[feed_in:] = np.maximum(forecast - withheld, 0.0)
        imports = auction.nodes.zeros()
        auction[Network].add_supply(imports)
        self.need = (zones.load - imports.day_ahead)[self.zones]
        np.clip(sellers.sale, sellers.least, sellers.most, out=sellers.sale)

    def _value_steps_and_reserves(self, price: Balances) -> None:
        units, nodes, convex = self.thermal, self.auction.nodes, self.thermal.outputs.convex
        unit, node, on = (
            units.unit[units.convex],
            units.node[units.convex],
            units.rows.state[units.row[units.convex], ON],
        )
        running = units.outputs.output[convex.copy] / np.maximum(on, 1e-9)
        loss = (on * step_costs(self.auction.system.fleet, running, unit)).sum(axis=1)
        loss -= price.for_reserves(convex.held, node)
        seller, scenario = self.seller_of_unit[unit], node - nodes.first[nodes.zone[node]]
        self.sellers.loss[seller[seller >= 0], scenario[seller >= 0]] += loss[seller >= 0]

    def sell_expected_output(self) -> None:
        """A start that meets the balance: flows as expected, and equal shares of every range."""
        flows = self.auction[Network].links["energy"].flow
        shape = self.auction.system.zones.forecast_error.shape[1:]
        self.links.flow[:] = self.expected(flows.reshape(-1, *shape))
        self.sellers.sale[:] = self.sellers.least
        self.sellers.sale[-len(self.zones) :] = self.sellers.most[-len(self.zones) :]
        self.close()

    def shortfall(self) -> Floats:
        """Day-ahead demand that the sales and flows leave open."""
        supply = self._by_market(self.sellers.sale)
        self.links.add_supply(supply)
        return self.need - supply

    def room(self) -> tuple[Floats, Floats]:
        """By how much each market's sales can fall and rise."""
        least, most, sale = self.sellers.least, self.sellers.most, self.sellers.sale
        return self._by_market(sale - least), self._by_market(most - sale)

    def close(self) -> None:
        """Share the shortfall among the sellers, by the room that each has left."""
        sellers, short = self.sellers, self.shortfall()
        down, up = self.room()
        rise = np.clip(short / np.maximum(up, 1e-12), 0.0, 1.0)[sellers.market]
        fall = np.clip(-short / np.maximum(down, 1e-12), 0.0, 1.0)[sellers.market]
        sale = sellers.sale
        sale += rise * (sellers.most - sale) - fall * (sale - sellers.least)

    def _by_market(self, values: Floats) -> Floats:
        total = np.zeros_like(self.premium)
        add_at(total, self.sellers.market, values)
        return total

    def uncovered(self) -> Floats:
        """By how much the commitments are too few, and too many, for any day-ahead balance.

        By zone and hour, and negative where there is room. Intraday neighbours count as willing.
        """
        self.update(self.auction.price)
        links, feed_in = self.links, self.sellers.least[-len(self.zones) :]
        most = self._by_market(self.sellers.most)
        least = self._by_market(self.sellers.least) - feed_in
        for limit, arriving, leaving in (
            (most, links.high, links.low),
            (least, links.low, links.high),
        ):
            add_at(limit, links.sink, arriving)
            add_at(limit, links.source, -leaving)
        return np.array([self.need - most, least - self.need])

    def sweep(self, price: Balances, count: int) -> None:
        sellers, links = self.sellers, self.links
        probability, penalties = (
            self.auction.system.zones.probability,
            self.auction.system.penalties,
        )
        scenario_price = self.by_scenario(price.energy)
        mean = self.expected(scenario_price)
        surprise = scenario_price - mean[:, None]
        scale = PACE * (
            np.sqrt(self.expected(surprise**2)) + 0.01 * self.auction.nodes.typical_price
        )
        # Step sizes from a bound on the norm of the matrix that ties sales to losses.
        scaled = surprise * np.sqrt(probability[:, None] / scale[:, None])
        norm = np.sqrt((np.einsum("isn,irn->isr", scaled, scaled) ** 2).sum(axis=(1, 2)))
        extent = sellers.most - sellers.least
        weight_step = 0.5 / np.maximum(extent.max(axis=1) * norm[sellers.market], 1e-9)
        slope = 2.0 * self._by_market(extent)
        extent = np.minimum(0.5 * (links.high - links.low), slope[links.source] + slope[links.sink])
        links.step[:] = extent / np.maximum(scale[links.source], scale[links.sink])
        slope = (slope + 1e-3) / scale
        np.add.at(slope, links.source, 2.0 * links.step)
        np.add.at(slope, links.sink, 2.0 * links.step)
        # Flows from other zones answer the premium too. Left out, they make a small zone circle.
        slope += self.auction.slope.day_ahead[self.zones]
        for _ in range(count):
            sold = np.zeros_like(self.need)
            move_flows(links, self.premium, sold)
            _move_sales(
                sellers, surprise, self.premium, 1.0 / scale, probability, weight_step, sold
            )
            self.premium += (self.need - sold) / slope  # (M12)
            np.clip(
                self.premium, -penalties.surplus - mean, penalties.unserved - mean, out=self.premium
            )


@vector_kernel
def _value_units(
    rows: Commitments, outputs: Outputs, price: Floats, place: tuple[Ints, Ints], sellers: Sellers
) -> None:
    """`place` has each unit's number as a seller, or -1, and each zone's first node."""
    state, cost, low, high = rows.state, rows.marginal_cost, rows.low, rows.high
    least, most, output = sellers.least, sellers.most, outputs.output
    hours = state.shape[2]
    for row in range(len(rows.unit)):
        unit, first = rows.unit[row], rows.first[row]
        seller, first_node, rule = place[0][unit], place[1][rows.zone[row]], rows.rules[unit]
        if seller < 0:
            continue
        no_load = rule.no_load_cost
        fixed, hours_on = 0.0, 0.0
        for t in range(hours):
            fixed += no_load * state[row, ON, t] + state[row, START_COST, t]
            hours_on += state[row, ON, t]
        if not rule.intraday_start:
            for t in range(hours):
                least[seller, t] = low[unit, t] * state[row, ON, t]
                most[seller, t] = high[unit, t] * state[row, ON, t]
        elif first == first_node:
            for t in range(hours):
                most[seller, t] = high[unit, t]
        if hours_on == 0.0:
            continue
        for node in range(first, rows.stop[row]):
            loss, copy = fixed, rows.output_at[row] + node - first
            if rows.output_at[row] >= 0:
                for t in range(hours):
                    loss += (cost[unit, t] - price[node, t]) * output[copy, t]
            else:
                for t in range(hours):
                    margin = cost[unit, t] - price[node, t]
                    loss += margin * low[unit, t] * state[row, ON, t]
                    loss += min(margin, 0.0) * state[row, HEADROOM, t]
            sellers.loss[seller, node - first_node] = loss


@vector_kernel
def _move_sales(
    sellers: Sellers,
    surprise: Floats,
    premium: Floats,
    pace: Floats,
    probability: Floats,
    weight_step: Floats,
    sold: Floats,
) -> None:
    """A step of each seller's sales, (M10), then one of its weights, (M11)."""
    least, most, sale, weight = sellers.least, sellers.most, sellers.sale, sellers.weight
    _, scenarios, hours = surprise.shape
    ahead, lean = np.empty(hours), np.empty(scenarios)
    for seller in range(len(sale)):
        market = sellers.market[seller]
        averse = sellers.least_weight[seller] < 1.0
        for t in range(hours):
            ahead[t] = premium[market, t]
        for s in range(scenarios if averse else 0):
            for t in range(hours):
                ahead[t] -= weight[seller, s] * surprise[market, s, t]
        for t in range(hours):
            old, extent = sale[seller, t], most[seller, t] - least[seller, t]
            new = old + extent * pace[market, t] * ahead[t]
            new = min(max(new, least[seller, t]), most[seller, t])
            sale[seller, t], ahead[t] = new, 2.0 * new - old
            sold[market, t] += ahead[t]
        if not averse:
            continue
        for s in range(scenarios):
            loss = sellers.loss[seller, s]
            for t in range(hours):
                loss += surprise[market, s, t] * ahead[t]
            lean[s] = weight[seller, s] / probability[s] + weight_step[seller] * loss
        _project(lean, probability, sellers.least_weight[seller], sellers.most_weight[seller])
        for s in range(scenarios):
            weight[seller, s] = probability[s] * lean[s]


@vector_kernel
def _project(lean: Floats, probability: Floats, least: float, most: float) -> None:
    """Shift and clip `lean` so that its mean is 1, by Newton steps inside a bracket."""
    left, right, shift = 1e300, -1e300, -1.0
    for s in range(len(lean)):
        left, right = min(left, lean[s] - most), max(right, lean[s] - least)
        shift += probability[s] * lean[s]
    for _ in range(60):
        excess, free = -1.0, 0.0
        for s in range(len(lean)):
            value = lean[s] - shift
            excess += probability[s] * min(max(value, least), most)
            free += probability[s] if least < value < most else 0.0
        if abs(excess) < 1e-9:
            break
        left, right = (shift, right) if excess > 0.0 else (left, shift)
        shift += excess / max(free, 1e-12)
        if not left < shift < right:
            shift = 0.5 * (left + right)
    for s in range(len(lean)):
        lean[s] = min(max(lean[s] - shift, least), most)
