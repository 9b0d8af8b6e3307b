import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog
from support.storages import assert_feasible, costs, random_storage, rules, with_options
from support.units import random_prices

from intrada.storage.programme import operate
from intrada.storage.risk import schedule_storage


def one_linear_programme(storage, prices, alpha, beta):
    """Columns: each scenario's operation, the day-ahead sale, VaR and each scenario's excess."""
    scenarios, hours = prices.intraday.shape
    left, right, balance, water = rules(storage)
    paid = zip(prices.intraday, prices.reserve_up, prices.reserve_down, strict=True)
    loss = np.c_[
        block_diag(*(costs(storage, *p) for p in paid)), prices.intraday - prices.day_ahead
    ]
    more = ((0, 0), (0, hours + 1 + scenarios))
    left, balance = (np.pad(block_diag(*[m] * scenarios), more) for m in (left, balance))
    sale = np.outer(storage.availability, [-storage.pump_max, storage.turbine_max])
    return linprog(
        np.r_[prices.probability @ loss, beta, prices.probability * beta / (1 - alpha)],
        np.vstack([left, np.c_[loss, -np.ones(scenarios), -np.eye(scenarios)]]),
        np.r_[np.tile(right, scenarios), np.zeros(scenarios)],
        balance,
        np.tile(water, scenarios),
        [*[(0, None)] * (6 * hours * scenarios), *sale, (None, None), *[(0, None)] * scenarios],
    ).fun


@pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.0), (0.8, 0.5), (0.5, 3.0), (0.0, 1.0)])
def test_the_parts_equal_the_one_lp(alpha, beta):
    rng, checked = np.random.default_rng(int(10 * beta)), 0
    while checked < 4:
        storage = with_options(rng, random_storage(rng, 16))
        if np.isinf(operate(storage, np.zeros(16)).value):
            continue
        up, down = rng.uniform(-5, 9, (2, 6, 16)).clip(0) * (checked % 2)
        prices = random_prices(rng, 16, 6, spread=25.0)._replace(reserve_up=up, reserve_down=down)
        found = schedule_storage(storage, prices, alpha, beta)
        for rows in zip(*found[2:6], found.reserve_up, found.reserve_down, strict=True):
            assert_feasible(storage, *rows)
        best = one_linear_programme(storage, prices, alpha, beta)
        assert (found.objective, found.bound) == pytest.approx((best, best), abs=1e-3)
        checked += 1
