"""The final day-ahead sales of intraday zones: hedged at the reported prices, and in balance."""

import numpy as np

from intrada.market.balances import Balances
from intrada.market.merit_order import AT_LIMIT
from intrada.market.prices.equilibrium import RiskEquilibrium
from intrada.market.programme import Programme
from intrada.system import Floats

# Steps of the risk equilibrium at fixed prices; about as many as the price iteration took.
SWEEPS = 200


def settle_sales(risk: RiskEquilibrium, price: Balances) -> Floats:
    """Set the sales and flows in `risk`. Returns the demand that they cannot meet."""
    risk.update(price)
    if risk.averse:
        risk.sweep(price, SWEEPS)
    else:
        risk.sell_expected_output()
    risk.close()
    if np.abs(risk.shortfall()).max() > 10 * AT_LIMIT:
        risk.sellers.least[-len(risk.zones) :] = 0.0
        _reroute(risk)
        risk.close()
    short = risk.shortfall()
    return np.where(np.abs(short) > 10 * AT_LIMIT, short, 0.0)


def _reroute(risk: RiskEquilibrium) -> None:
    """Let intraday neighbours with room to spare cover what a zone cannot."""
    links, short, programme = risk.links, risk.shortfall(), Programme()
    (down, up), penalties = risk.room(), risk.auction.system.penalties
    balances = programme.add_rows(short, short)
    for room, cost, sign in (
        (up, 1.0, 1.0),
        (down, 1.0, -1.0),
        (np.inf, 1.0 + penalties.unserved, 1.0),
        (np.inf, 1.0 + penalties.surplus, -1.0),
    ):
        column = programme.add_columns(np.zeros_like(short), 0.0, room, cost)
        programme.add_entries(balances, column, sign)
    flow = programme.add_columns(links.flow, links.low, links.high, 0.0)
    programme.add_entries(balances[links.sink], flow, 1.0)
    programme.add_entries(balances[links.source], flow, -1.0)
    programme.apply()
