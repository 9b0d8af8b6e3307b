"""Given prices, in the form that the unit solvers take."""

import numpy as np

from intrada.case.prices import PricedCase
from intrada.system import Ints
from intrada.thermal.problem import Prices, day_ahead_only


def by_zone(priced: PricedCase) -> list[Prices]:
    """Every scenario gets the expected price of a reserve."""
    case, found = priced.case, []
    intraday = dict(zip(case.intraday_zones, priced.intraday, strict=True))
    for number, zone in enumerate(case.zones):
        prices = day_ahead_only(priced.day_ahead[number])
        if zone in intraday:
            prices = Prices(prices.day_ahead, intraday[zone], np.array(case.scenarios, np.float64))
        up, down = (
            np.broadcast_to(paid[number], prices.intraday.shape) if paid[number].any() else None
            for paid in (priced.reserve_up, priced.reserve_down)
        )
        found.append(prices._replace(reserve_up=up, reserve_down=down))
    return found


def at(prices: Prices, periods: Ints) -> Prices:
    """The `prices` of these `periods`. A reserve that is not paid in them has none."""
    up, down = (
        None if paid is None or not paid[:, periods].any() else paid.take(periods, axis=1)
        for paid in (prices.reserve_up, prices.reserve_down)
    )
    intraday = prices.intraday.take(periods, axis=1)
    return Prices(prices.day_ahead[periods], intraday, prices.probability, up, down)
