"""The final day-ahead sales of intraday zones: hedged at the reported prices, and in balance."""

import numpy as np

from intrada.market.changes import Changes
from intrada.market.commitments import Commitments
from intrada.market.dispatch import NEGLIGIBLE
from intrada.market.hedging import Hedging
from intrada.system import SURPLUS_COST, UNSERVED_COST, Floats

SWEEPS = 200


def settle_sales(hedging: Hedging, rows: Commitments, price: Floats) -> Floats:
    """Set the sales and flows in `hedging`. Returns the demand that they cannot meet."""
    hedging.update(rows, price)
    if hedging.risk_averse:
        hedging.sweep(price, SWEEPS)
    else:
        hedging.sell_expected_output()
    hedging.close()
    if np.abs(hedging.shortfall()).max() > NEGLIGIBLE:
        hedging.sellers.least[-len(hedging.zones) :] = 0.0
        _reroute(hedging)
        hedging.close()
    short = hedging.shortfall()
    return np.where(np.abs(short) > NEGLIGIBLE, short, 0.0)


def _reroute(hedging: Hedging) -> None:
    """Let intraday neighbours with room to spare cover what a zone cannot."""
    links, short, changes = hedging.links, hedging.shortfall(), Changes()
    down, up = hedging.room()
    balances = changes.add_rows(short, short)
    for room, cost, sign in (
        (up, 1.0, 1.0),
        (down, 1.0, -1.0),
        (np.inf, UNSERVED_COST, 1.0),
        (np.inf, SURPLUS_COST, -1.0),
    ):
        column = changes.add_columns(np.zeros_like(short), 0.0, room, cost)
        changes.add_entries(balances, column, sign)
    flow = changes.add_columns(links.flow, links.low, links.high, 0.0)
    changes.add_entries(balances[links.sink], flow, 1.0)
    changes.add_entries(balances[links.source], flow, -1.0)
    changes.apply()
