"""What a member of a sweep would gain by starting from the prices of its base study."""

import time

import numpy as np

from intrada.benchmarks.runs import Record
from intrada.market.clearing import clear
from intrada.settings.market import MarketSettings
from intrada.system import System


def time_warm_start(base: System, member: System, settings: MarketSettings) -> Record:
    """Each is one slice, with the same zones and scenarios."""
    prices = clear(base, settings).bound_prices
    assert prices
    record, found = {}, []
    for name, start in (("cold", None), ("warm", prices.energy)):
        started = time.perf_counter()
        found.append(outcome := clear(member, settings, start=start))
        record[f"{name}_seconds"] = time.perf_counter() - started
        record[f"{name}_iterations"] = outcome.notes["iterations"]
    apart = np.abs(found[0].price_day_ahead - found[1].price_day_ahead)
    return record | {"prices_apart": float(apart.mean())}
