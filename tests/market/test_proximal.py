"""The price iteration closes the balances, and not only settles."""

import numpy as np
import pytest
from support.cases import random_case

from intrada.case.arrays import to_system
from intrada.market.iteration import Market
from intrada.market.prices.history import History
from intrada.market.prices.proximal import proximal
from intrada.settings.market import MarketSettings


@pytest.mark.parametrize("seed", range(3))
def test_a_risk_averse_zone_with_large_borders_meets_its_day_ahead_load(seed):
    system = to_system(random_case(seed, intraday=("NO",), hours=24), 0.8, 0.5)
    system = system._replace(lines=system.lines._replace(capacity=10 * system.lines.capacity))
    market, history = Market(system), History(system.zones)
    proximal(market, MarketSettings(), history)
    day_ahead, _ = market.imbalance(history.zone)
    assert np.abs(day_ahead).sum() < 0.01 * system.zones.load[history.zone].sum()
