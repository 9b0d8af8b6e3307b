"""The paper's price method: a subgradient on the multipliers of equations (6) and (7).

Units answer on or off. Market coupling, storages and curtailment are cleared inside each step, so
prices move along the imbalance that is left after them.
"""

import numpy as np

from intrada.market.balances import Balances
from intrada.market.iteration import Market
from intrada.market.prices.answers import UnitAnswers
from intrada.market.prices.history import History
from intrada.market.prices.method import Multipliers
from intrada.market.prices.proximal import WINDOW, drift_between
from intrada.settings.market import MarketSettings

# The paper gives no step rule. A balance's usual imbalance moves its price by FIRST_STEP times
# the price scale at first, and by DECAY times as much in each further iteration.
FIRST_STEP = 2.0
DECAY = 0.96
SWEEPS = 10  # of market coupling in each step


def subgradient(market: Market, settings: MarketSettings, history: History) -> Multipliers:
    """Iterate until prices drift by less than `price_tolerance`, or until `max_iterations`."""
    nodes, units, drift = market.nodes, UnitAnswers(market, settings), np.inf
    averse = market.system.zones.intraday[:, None] & bool(market.risk and market.risk.averse)
    market.seat(units)
    recent: list[Balances] = []
    usual = np.zeros_like(nodes.demand)
    for iteration in range(1, settings.max_iterations + 1):
        price = market.within_limits(market.price)
        commitments = units.ask(price)
        units.direction = answer = units.answer
        # What the units make but do not sell day-ahead. Without aversion they do not mind.
        unsold = averse * (nodes.expectation(answer.energy) - answer.day_ahead)
        usual = np.maximum(np.abs(market.left_to_merit_order() - market.merit.supply), 0.9 * usual)
        damping = (usual + 1e-3) / (FIRST_STEP * DECAY**iteration * market.scale.energy)
        market.premium += 0.1 * unsold / nodes.expectation(damping)
        market.sweep(
            SWEEPS, Balances(damping, 0 * unsold, *(damping[: len(part)] for part in price[2:]))
        )
        day_ahead, intraday = market.imbalance(history.zone)
        gaps = day_ahead + unsold[history.zone], intraday - unsold[history.zone]
        history.record(iteration - 1, "price", market.dual_value(price, units.value), *gaps)
        history.show(f"price iteration {iteration}")
        recent = [*recent[1 - WINDOW :], price]
        if len(recent) == WINDOW:
            drift = max(drift_between(market, old, price, history.zone) for old in recent)
        if drift < settings.price_tolerance:
            break
    market.seat(market.units)
    market.units.impose(price, market.units.by_row(commitments))
    notes = {"iterations": iteration, "converged": drift < settings.price_tolerance}
    return Multipliers(price, price, {k: float(v) for k, v in (notes | units.counts).items()})
