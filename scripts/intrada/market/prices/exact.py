"""Exact convex-hull prices, by Dantzig-Wolfe column generation.

The master is the market with each unit confined to mixes of the runs that it has proposed
(`runs.py`). Its duals are prices, at which `dp` gives each unit's best commitment. Once no unit can
do better than in the master, those duals maximise the risk-neutral dual function.
"""

from typing import NamedTuple

import highspy
import numpy as np

from intrada.market.linear import without_units
from intrada.market.nodes import build_nodes
from intrada.market.prices.runs import RunNetwork
from intrada.system import Floats, States, System
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.problem import Prices, Tolerance, unit_of

# MW that each balance gets or sheds for nothing. Among optimal prices, that selects those nearest
# to 0: the cost of the last MW served rather than a penalty. It is 100 times HiGHS's tolerance.
TIE_BREAK = 1e-5
# MW; a larger unit counts as this large, which keeps the master well scaled. A start cost of
# 100,000 € then moves its price by 0.01 €/MWh.
LARGEST_UNIT = 1e7
# The units' first runs are their answers to these multiples of the iteration's prices.
SEEDS = (1.0, 0.98, 1.02)
PRIMAL_SIMPLEX = 4


class ExactPrices(NamedTuple):
    price: Floats  # (balance, node, hour): energy, upward and downward reserve
    blend: Floats  # (commitment, hour): the share of the optimal mix that is on
    rounds: int


def exact_prices(system: System, start: Floats, most_work: float = np.inf) -> ExactPrices | None:
    nodes, fleet = build_nodes(system.zones), system.fleet
    fleet = fleet._replace(high=np.minimum(fleet.high, np.maximum(fleet.low, LARGEST_UNIT)))
    master, rows = without_units(system)
    weight = nodes.weight[:, None]
    master.add_entries(rows, master.add_columns(0.0, -TIE_BREAK, TIE_BREAK, rows >= 0), 1.0)
    networks = []
    for u, zone in enumerate(fleet.zone):
        unit = unit_of(fleet, u)._replace(beta=0.0, intraday_start=False)
        own = np.arange(nodes.first[zone], nodes.first[zone + 1])
        for at in own[:, None] if fleet.intraday_start[u] else [own]:
            networks.append((RunNetwork(master, unit, nodes.weight[at], rows[:, at]), at))
    for factor in SEEDS:
        for network, at in networks:
            network.add(_best(network, factor * start[:, at])[0])

    work = rounds = 0
    while work < most_work:
        if master.run() != highspy.HighsModelStatus.kOptimal:
            return None
        master.set_options(simplex_strategy=PRIMAL_SIMPLEX)  # new runs leave the basis feasible
        rounds += 1
        work += master.highs.getInfo().simplex_iteration_count * master.row_count
        solution = master.highs.getSolution()
        dual, values = np.array(solution.row_dual), np.array(solution.col_value)
        price = np.where(rows >= 0, dual[rows] / weight, 0.0)
        grown = False
        for network, at in networks:
            on, value = _best(network, price[:, at])
            if network.share * value < dual[network.source] - 1e-6:
                grown |= network.add(on)
        if not grown:
            blend = np.array([network.blend(values) for network, _ in networks])
            return ExactPrices(price, blend, rounds)
    return None


def _best(network: RunNetwork, price: Floats) -> tuple[States, float]:
    """A unit's best commitment at the prices of its nodes, and its expected cost less revenue."""
    probability = network.weight / network.share
    up, down = (price[k].clip(0.0) if (network.rows[k] >= 0).any() else None for k in (1, 2))
    prices = Prices(probability @ price[0], price[0], probability, up, down)
    found = solve_dp(network.unit, prices, Tolerance(0.0, 0.0))
    return found.commitment[0], found.objective
