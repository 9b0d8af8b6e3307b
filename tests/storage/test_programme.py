import numpy as np
import pytest
from support.storages import (
    assert_feasible,
    costs,
    least_cost,
    plain_storage,
    random_storage,
    with_options,
)

from intrada.storage.programme import operate

PAID = np.array([1e-3])  # a reserve price, which sends a storage to the LP


@pytest.mark.parametrize("spread", [0.0, 4.0, 1e4])
@pytest.mark.parametrize("options", [False, True])
def test_the_operation_equals_an_independent_lp_to_a_tenth_of_a_cent(options, spread):
    rng, feasible = np.random.default_rng(int(spread) + options), 0
    for _ in range(60):
        hours = int(rng.choice([1, 5, 20]))
        storage, price = random_storage(rng, hours), np.round(rng.normal(5, 30, hours), -1)
        near, terms = rng.uniform(-30, 220, (2, hours)), {}
        if options:
            storage = with_options(rng, storage)
            for name, least in (("reserve_up", 0), ("reserve_down", 0), ("level_cost", -9)):
                if rng.random() < 0.3:
                    terms[name] = rng.normal(2, 8, hours).clip(least)
        found = operate(storage, price, tuple(near), spread, **terms)
        cost = costs(storage, price, **terms)
        best = least_cost(storage, cost, near, spread)
        assert np.isfinite(found.value) == np.isfinite(best)
        if np.isfinite(best):
            feasible += 1
            assert_feasible(storage, *found[1:])
            assert found.value == pytest.approx(cost @ np.concatenate(found[1:]), abs=1e-4)
            distance = np.abs([found.turbine, found.pump] - near).sum()
            assert found.value + spread * distance == pytest.approx(best, abs=1e-3)
    assert feasible > 30


def test_a_battery_that_leaks_for_a_long_time_equals_the_product_s_lp():
    price = np.random.default_rng(0).normal(10, 40, 1500)
    battery = plain_storage(np.zeros(1500), 10, 10, 25, 0.9, 0.9, 5, 5, retention=0.6)
    by_lp = operate(battery, price, reserve_up=np.full(1500, 1e-12))
    assert operate(battery, price).value == pytest.approx(by_lp.value, abs=1e-3)


def test_a_full_battery_burns_only_its_losses_at_a_negative_price():
    found = operate(plain_storage(np.zeros(1), 10, 10, 5, 0.8, 0.75, 5, 5), np.array([-20.0]))
    assert (found.pump[0], found.turbine[0], found.spill[0]) == pytest.approx((6.25, 3.75, 0))


@pytest.mark.parametrize("reserve_up", [None, np.r_[0, 0, 0, PAID]])
def test_ties_are_settled_without_needless_trade_or_spill(reserve_up):
    battery = plain_storage(np.zeros(4), 10, 10, 50, 1, 1, 20, 20, reserve_max=1)
    idle = operate(battery, np.full(4, 30.0), reserve_up=reserve_up)
    assert idle.turbine[:3].sum() + idle.pump[:3].sum() == 0
    full = plain_storage(np.full(4, 15.0), 10, 10, 50, 1, 1, 50, 50)
    found = operate(full, np.zeros(4), reserve_up=reserve_up)
    assert found.pump[:3].sum() == 0
    assert found.turbine[:3] == pytest.approx(10)


def test_an_oversized_turbine_changes_nothing():
    price = np.random.default_rng(0).uniform(10, 90, 48)
    large, huge = (plain_storage(np.ones(48), size, 9, 40, 0.9, 0.9, 5, 5) for size in (1e3, 1e14))
    assert operate(huge, price).value == pytest.approx(operate(large, price).value, abs=1e-6)


@pytest.mark.parametrize("reserve_up", [None, PAID.repeat(3)])
@pytest.mark.parametrize(("first", "last"), [(0, 6.1), (20, 4.9)])
def test_a_level_out_of_reach_has_no_value(first, last, reserve_up):
    storage = plain_storage(np.ones(3), 5, 1, 50, 1, 1, first, last)
    assert operate(storage, np.ones(3), reserve_up=reserve_up).value == np.inf
