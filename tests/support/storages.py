"""Seeded random storages, and the model's rules for one, written apart from the product."""

import numpy as np
from scipy.optimize import linprog

from intrada.storage.programme import Storage


def plain_storage(inflow, *numbers, **options):
    hours = len(inflow)
    options = {name: float(value) for name, value in options.items()}
    return Storage(inflow, np.ones(hours), np.arange(hours) // 24, *map(float, numbers), **options)


def random_storage(rng, hours):
    """A storage without options, which can reach its final level."""
    turbine, energy = rng.uniform(50, 200), rng.choice([0.0, 150.0, 900.0, 1e6])
    pump = rng.choice([0.0, 0.8 * turbine])
    inflow = rng.uniform(0, rng.choice([0.0, 60.0, 400.0]), hours)
    first, into = rng.uniform(0, energy), rng.choice([0.85, 1.0])
    reach = min(energy, first + inflow.sum() + hours * pump * into)
    last = rng.choice([first, reach, rng.uniform(max(first - hours * turbine, 0), reach)])
    return plain_storage(inflow, turbine, pump, energy, rng.choice([0.9, 1.0]), into, first, last)


def with_options(rng, storage):
    """Each option with even odds. The final level may then be out of reach."""
    hours = len(storage.inflow)
    options = {
        "availability": rng.choice([0.0, 0.4, 1.0, 1.0], hours),
        "day": (np.arange(hours) + 50) // 7,
        "min_level": 0.6 * min(storage.initial_level, storage.final_level),
        "retention": rng.choice([0.9, 0.999]),
        "mean_discharge": storage.turbine_max * rng.uniform(0.05, 0.5),
        "turbine_cost": rng.choice([3.0, 10.0]),
        "reserve_max": rng.choice([0.0, 30.0]),
        "reserve_periods": 4.0,
        "extra_spill": rng.choice([15.0, np.inf]),
        "pump_max": storage.turbine_max * 1.5,
    }
    return storage._replace(**{key: value for key, value in options.items() if rng.random() < 0.5})


def rules(storage):
    """(A, b) of A x <= b and of A x = b, for x = turbine, pump, spill, level, up, down >= 0."""
    s, hours = storage, len(storage.inflow)
    turbine, pump, spill, level, up, down = np.split(np.eye(6 * hours), 6)
    days = (np.unique(s.day)[:, None] == s.day).astype(float)
    limits = [
        (turbine, s.turbine_max * s.availability),
        (pump, s.pump_max * s.availability),
        (turbine / (s.turbine_max or 1) + pump / (s.pump_max or 1), s.availability),
        (spill, s.inflow + s.extra_spill),
        (days @ turbine / s.turbine_efficiency, days.sum(axis=1) * s.mean_discharge),
        (up, s.reserve_max),
        (down, s.reserve_max),
        (turbine - pump + up, s.turbine_max * s.availability),
        (pump - turbine + down, s.pump_max * s.availability),
        (up * s.reserve_periods / s.turbine_efficiency - level, -s.min_level),
        (down * s.reserve_periods * s.pump_efficiency + level, s.energy_max),
    ]
    left = np.vstack([rows for rows, _ in limits])
    right = np.concatenate([np.broadcast_to(limit, len(rows)) for rows, limit in limits])
    change = level - s.retention * np.eye(hours, k=-1) @ level
    balance = change + turbine / s.turbine_efficiency - pump * s.pump_efficiency + spill
    water = s.inflow + s.retention * s.initial_level * (np.arange(hours) == 0)
    finite = np.isfinite(right)
    return left[finite], right[finite], np.vstack([balance, level[-1]]), np.r_[water, s.final_level]


def costs(storage, price, reserve_up=0.0, reserve_down=0.0, level_cost=0.0):
    parts = (storage.turbine_cost - price, price, 0.0, level_cost, -reserve_up, -reserve_down)
    return np.concatenate(np.broadcast_arrays(*parts))


def least_cost(storage, cost, near=None, spread=0.0):
    """The optimum of the LP, whose last columns are the distances from `near`."""
    left, right, balance, water = rules(storage)
    pairs = 2 * len(storage.inflow)
    near = np.zeros(pairs) if near is None else np.ravel(near)
    left, balance = (np.pad(matrix, ((0, 0), (0, pairs))) for matrix in (left, balance))
    trades, distances = np.eye(pairs, 4 * pairs), np.eye(pairs, 4 * pairs, k=3 * pairs)
    left = np.vstack([left, trades - distances, -trades - distances])
    cost = np.r_[cost, np.full(pairs, spread)]
    best = linprog(cost, left, np.r_[right, near, -near], balance, water)
    return best.fun if best.success else np.inf


def assert_feasible(storage, *quantities):
    left, right, balance, water = rules(storage)
    point = np.concatenate(quantities)
    assert point.min() >= 0
    assert (left @ point - right).max() <= 1e-6
    np.testing.assert_allclose(balance @ point, water, atol=1e-6)
