"""The one question that every price method answers: the multipliers of the balances, (8)."""

from collections.abc import Callable
from typing import NamedTuple

from intrada.market.balances import Balances
from intrada.market.iteration import Market
from intrada.market.prices.history import History
from intrada.settings.market import MarketSettings


class Multipliers(NamedTuple):
    price: Balances
    neutral_price: Balances  # before aversion to risk entered; it gives the lower bound
    notes: dict[str, float]  # at least `iterations` and `converged`


# A method also leaves the market with commitments, whole or blended, for repair to begin with.
PriceMethod = Callable[[Market, MarketSettings, History], Multipliers]
