"""A dispatched market as the `Outcome` of its slice."""

import numpy as np

from intrada.market.balances import Balances
from intrada.market.iteration import Market
from intrada.market.prices.history import History
from intrada.market.schedule.quantities import by_market, commitments, quantities, reserves
from intrada.market.schedule.regret import lost_opportunity
from intrada.result.outcome import Outcome


def read_outcome(
    market: Market, price: Balances, cost: float, bound: float, history: History
) -> Outcome:
    """All but the notes and the prices of the bound."""
    day_ahead, intraday = quantities(market, price)
    up, down = reserves(market, price)
    history.record(int(history.rows[-1]["iteration"]) + 1, "dispatch", cost, np.zeros(1), 0.0)
    # The two can differ by rounding alone, and a lower number is a bound too.
    bound = min(bound, cost) if bound - cost < 1e-8 * abs(cost) + 1e-3 else bound
    return Outcome(
        price.day_ahead,
        by_market(market, price.energy, np.arange(len(price.day_ahead)))[1],
        *commitments(market),
        day_ahead,
        intraday,
        cost,
        bound,
        *lost_opportunity(market, price, day_ahead),
        history.columns(bound),
        {},
        up,
        down,
    )
