import numpy as np
import pytest
from scipy.optimize import linprog
from support.storages import assert_feasible, random_storage

from intrada.storage.programme import Storage, operate


def linear_programme(storage, price, near, spread):
    """Columns: turbine, pump, spill, level, and the distances from the two references."""
    hours = len(price)
    eye, zero = np.eye(hours), np.zeros((hours, hours))
    flows = [eye / storage.turbine_efficiency, -eye * storage.pump_efficiency, eye]
    balance = np.hstack([*flows, eye - np.eye(hours, k=-1), zero, zero])
    trades, distances = np.eye(2 * hours, 6 * hours), np.eye(2 * hours, 6 * hours, k=4 * hours)
    limits = [storage.turbine_max, storage.pump_max, None, storage.energy_max, None, None]
    bounds = [(0, limit) for limit in limits for _ in range(hours)]
    bounds[4 * hours - 1] = (storage.final_level,) * 2
    return linprog(
        np.r_[-price, price, np.zeros(2 * hours), np.full(2 * hours, spread)],
        np.vstack([trades - distances, -trades - distances]),
        np.r_[near.ravel(), -near.ravel()],
        balance,
        storage.inflow + storage.initial_level * eye[0],
        bounds,
    ).fun


@pytest.mark.parametrize("spread", [0.0, 4.0])
def test_the_programme_equals_the_lp_to_a_tenth_of_a_cent(spread):
    rng = np.random.default_rng(1)
    for _ in range(60):
        hours = int(rng.choice([1, 5, 30]))
        storage, price = random_storage(rng, hours), np.round(rng.normal(15, 25, hours), -1)
        near = rng.uniform(-30, 220, (2, hours))
        found = operate(storage, price, tuple(near), spread)
        assert_feasible(storage, *found[1:])
        cost = found.value + spread * np.abs([found.turbine, found.pump] - near).sum()
        assert cost == pytest.approx(linear_programme(storage, price, near, spread), abs=1e-3)


def test_a_full_storage_burns_power_at_a_negative_price():
    found = operate(Storage(np.zeros(1), 10.0, 8.0, 5.0, 0.9, 0.9, 5.0, 5.0), np.array([-20.0]))
    assert (found.pump[0], found.turbine[0], found.spill[0]) == pytest.approx((8, 0, 7.2))


def test_a_level_out_of_reach_has_no_value():
    assert operate(Storage(np.ones(3), 5.0, 1.0, 50.0, 1.0, 1.0, 0.0, 6.1), np.ones(3))[0] == np.inf
