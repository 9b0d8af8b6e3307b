"""Exact convex-hull prices, by Dantzig-Wolfe column generation.

The master is the market with each unit confined to mixes of the runs that it has proposed
(`runs.py`). Its duals are prices, at which `dp` gives each unit's best commitment. Once no unit can
do better than in the master, those duals maximise the risk-neutral dual function.
"""

import highspy
import numpy as np

from intrada.market.balances import Balances
from intrada.market.iteration import Market
from intrada.market.linear import BALANCES, LinearMarket, by_node
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.units.commitments import ON
from intrada.market.prices.method import Multipliers
from intrada.market.prices.runs import RunNetwork
from intrada.market.size import gets_exact_prices
from intrada.settings.market import MarketSettings
from intrada.system import Floats, States
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.problem import Prices, Tolerance, unit_of

# MW that each balance gets or sheds for nothing. Among optimal prices, that selects those nearest
# to 0: the cost of the last MW served rather than a penalty. It is 100 times HiGHS's tolerance.
TIE_BREAK = 1e-5
# The units' first runs answer these multiples of the iteration's prices. The outer two save rounds
# where ramps bind.
SEEDS = (1.0, 0.98, 1.02)
# Simplex iterations × rows of the master after which `auto` gives up; about a minute.
MOST_WORK = 1e10
PRIMAL_SIMPLEX = 4


def exact_prices(
    market: Market, multipliers: Multipliers, settings: MarketSettings
) -> tuple[Multipliers, Floats]:
    """Finish the price iteration, if the case is small enough.

    Where sellers are averse to risk, the exact prices serve only the lower bound.

    Args:
        market: After the price iteration.
        multipliers: What that has found.
        settings: `exact_prices` says when to finish it.

    Returns:
        The multipliers, and by row and hour the share of the units' blends that is on.
    """
    found = None
    if gets_exact_prices(market.system, settings):
        most_work = np.inf if settings.exact_prices == "always" else MOST_WORK
        found = _generate_columns(market, multipliers.neutral_price, most_work)
    blend = market.units.rows.state[:, ON].copy()
    if found is None:
        return multipliers, blend
    price, optimal_blend = found
    multipliers = multipliers._replace(neutral_price=price)
    if market.risk and market.risk.averse:
        return multipliers, blend
    notes = multipliers.notes | {"converged": 1.0, "price_drift": 0.0}
    return multipliers._replace(price=price, notes=notes), optimal_blend


def _generate_columns(
    market: Market, start: Balances, most_work: float
) -> tuple[Balances, Floats] | None:
    master, fleet, rows = LinearMarket(market.system), market.system.fleet, market.units.rows
    balances, weight = master.balances, market.nodes.weight
    master.add_entries(balances, master.add_columns(0.0, -TIE_BREAK, TIE_BREAK, balances >= 0), 1.0)
    networks = []
    for u, at in zip(rows.unit, map(slice, rows.first, rows.stop), strict=True):
        unit = unit_of(fleet, u)._replace(beta=0.0, intraday_start=False)
        networks.append((RunNetwork(master, unit, weight[at], balances[:, at]), at))
    for factor in SEEDS:
        price = factor * by_node(start, 0.0)
        for network, at in networks:
            network.add(_best_commitment(network, price[:, at])[0])

    work, grown = 0, True
    while grown:
        if work > most_work or master.run() != highspy.HighsModelStatus.kOptimal:
            return None
        master.set_options(simplex_strategy=PRIMAL_SIMPLEX)  # new runs leave the basis feasible
        work += master.highs.getInfo().simplex_iteration_count * master.row_count
        dual = np.array(master.highs.getSolution().row_dual)
        price, grown = np.where(balances >= 0, dual[balances] / weight[:, None], 0.0), False
        for network, at in networks:
            on, value = _best_commitment(network, price[:, at])
            if network.share * value < dual[network.source] - 1e-6:
                grown |= network.add(on)

    market[StoragePlants].edge_price[:] = master.auction[StoragePlants].level_price(dual)
    exact, values = start.copy(), np.array(master.highs.getSolution().col_value)
    for name, part in zip(BALANCES, price, strict=True):
        if len(getattr(exact, name, ())):
            getattr(exact, name)[:] = part
    blend = np.reshape([network.blend(values) for network, _ in networks], (-1, price.shape[-1]))
    return market.without_premium(exact), blend


def _best_commitment(network: RunNetwork, price: Floats) -> tuple[States, float]:
    """A unit's answer to the prices of its nodes, and its expected cost less revenue."""
    probability = network.weight / network.share
    up, down = (price[k].clip(0.0) if (network.rows[k] >= 0).any() else None for k in (1, 2))
    prices = Prices(probability @ price[0], price[0], probability, up, down)
    found = solve_dp(network.unit, prices, Tolerance(0.0, 0.0))
    return found.commitment[0], found.objective
