"""The paper's price method: a subgradient on the multipliers of equations (6) and (7), (M17).

Units answer on or off. Market coupling, storages and curtailment are cleared inside each step, so
prices move along the imbalance that is left after them.
"""

from collections import deque

import numpy as np

from intrada.market.balances import Balances
from intrada.market.iteration import Market
from intrada.market.prices.answers import UnitAnswers
from intrada.market.prices.history import History
from intrada.market.prices.method import Multipliers
from intrada.market.prices.proximal import WINDOW, drift_between, mean_of
from intrada.settings.market import MarketSettings

# The paper gives no step rule. This one beat harmonic steps and Polyak's on a case of 90 units.
DECAY = 0.975  # a balance's usual imbalance moves its price by the price scale × DECAY ** iteration
NEWEST = 0.2  # share of the units' newest answer in the direction, as in the volume algorithm
MEMORY = 0.9  # share of the usual imbalance that outlasts an iteration with a smaller one
# Share of the step that the premium takes. Sales answer it all or nothing, unlike output.
PREMIUM_STEP = 0.1
# Under aversion to risk, the premium's step and the others' decay no further than this. The premium
# circles on one side of a jump in sales, so a step that kept shrinking would leave a mean imbalance
# of about (1 - DECAY) / 2 times that jump. The other prices must then be able to follow it.
LEAST_PREMIUM_DECAY, LEAST_DECAY = 0.05, 0.005
SWEEPS = 10  # of market coupling in each step, as in the default method


def subgradient(market: Market, settings: MarketSettings, history: History) -> Multipliers:
    """Iterate until prices drift by less than `price_tolerance`, or until `max_iterations`."""
    nodes, units, drift = market.nodes, UnitAnswers(market, settings), np.inf
    averse = market.system.zones.intraday[:, None] & bool(market.risk and market.risk.averse)
    recent: deque[Balances] = deque(maxlen=2 * WINDOW)
    usual, mean = np.zeros_like(nodes.demand), nodes.zeros()
    market.seat(units)
    for iteration in range(1, settings.max_iterations + 1):
        price = market.within_limits(market.price)
        commitments = units.ask(price)
        units.direction = answer = units.answer
        # What the units make but do not sell day-ahead. Without aversion to risk they do not mind.
        unsold = averse * (nodes.expectation(answer.energy) - answer.day_ahead)
        day_ahead, intraday = market.imbalance(history.zone)
        value = market.dual_value(price, units.value)
        gaps = day_ahead + unsold[history.zone], intraday - unsold[history.zone]
        history.record(iteration - 1, "price", value, *gaps)
        history.show(f"price iteration {iteration}")
        recent.append(price)
        decay = max(DECAY**iteration, LEAST_DECAY * averse.any())
        before, last = [*recent][:-WINDOW], [*recent][-WINDOW:]
        if decay > DECAY**iteration:  # prices now circle, and only their mean can settle
            drift = drift_between(market, mean_of(before), mean_of(last), history.zone)
        elif len(last) == WINDOW:
            drift = max(drift_between(market, old, price, history.zone) for old in last)
        if drift < settings.price_tolerance:
            break

        imbalance = np.abs(market.left_to_merit_order() - market.merit.supply)
        usual = np.maximum(imbalance, MEMORY * usual) + 1e-3
        damping = usual / (decay * market.scale.energy)
        share = max(NEWEST, 1.0 / iteration)
        pairs = zip(answer, mean, strict=True)
        units.direction = mean = Balances(*(old + share * (new - old) for new, old in pairs))
        # One step for all hours: an hour's own would be short just when its sales jump.
        step = PREMIUM_STEP * max(1, LEAST_PREMIUM_DECAY / decay)
        market.premium += step * unsold / nodes.expectation(damping).mean(axis=1, keepdims=True)
        for_reserves = (damping[: len(part)] for part in price[2:])
        market.sweep(SWEEPS, Balances(damping, np.zeros_like(unsold), *for_reserves))
    market.seat(market.units)
    market.units.impose(price, market.units.by_row(commitments))
    notes = {"iterations": iteration, "converged": drift < settings.price_tolerance}
    return Multipliers(price, price, {k: float(v) for k, v in (notes | units.counts).items()})
