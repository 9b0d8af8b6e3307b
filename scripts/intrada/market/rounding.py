"""From a blend of paths to one path."""

import numpy as np

from intrada.compiled import kernel
from intrada.market.commitments import ON, Commitments, commit
from intrada.market.merit_order import MeritOrder
from intrada.market.ramping import Ramping
from intrada.market.response import Scratch, best_path, price_hours, price_ramps
from intrada.system import Fleet, Floats, Ints, States
from intrada.thermal.rules import Rules


@kernel
def round_rows(
    rows: Commitments,
    chosen: Ints,
    forced: States,
    fleet: Fleet,
    rules: Rules,
    price: Floats,
    risk_weight: Floats,
    price_impact: Floats,
    merit: MeritOrder,
    ramping: Ramping,
    scratch: Scratch,
) -> bool:
    """Give each chosen row in turn its best path, counting how far that would move prices.

    `price_impact` is in €/MWh per MW, by port. What one row is rounded up, the next tends to be
    rounded down. False if a row has no path.
    """
    added = np.zeros(price.shape)
    low, high, state = fleet.low, fleet.high, rows.state
    terms, path = scratch.terms, scratch.path
    for row in chosen:
        unit, port = rows.unit[row], rows.port[row]
        price_hours(rows, row, fleet, price, risk_weight, ramping, terms)
        if rows.ramping_at[row] >= 0:
            price_ramps(rows, row, rules[unit], low[unit], risk_weight, ramping, terms)
        for t in range(price.shape[1]):
            size = high[unit, t]
            halfway = added[port, t] + size * (0.5 - state[row, ON, t])
            terms[ON, t] += size * price_impact[port, t] * halfway
        if best_path(rules[unit], low[unit], high[unit], forced[row], scratch) == np.inf:
            return False
        for t in range(price.shape[1]):
            added[port, t] += high[unit, t] * (path[ON, t] - state[row, ON, t])
        commit(rows, row, path, rules, low, merit, ramping)
    return True
