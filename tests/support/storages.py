"""Seeded random storages."""

import numpy as np

from intrada.storage.programme import Storage


def random_storage(rng, hours):
    turbine, energy = rng.uniform(50, 200), rng.choice([0.0, 150.0, 900.0, 1e6])
    pump = rng.choice([0.0, 0.8 * turbine])
    inflow = rng.uniform(0, rng.choice([0.0, 60.0, 400.0]), hours)
    first, into = rng.uniform(0, energy), rng.choice([0.85, 1.0])
    reach = min(energy, first + inflow.sum() + hours * pump * into)
    last = rng.choice([first, reach, rng.uniform(0, reach)])
    numbers = (turbine, pump, energy, rng.choice([0.9, 1.0]), into, first, last)
    return Storage(inflow, *map(float, numbers))


def assert_feasible(storage, turbine, pump, spill, level):
    change = storage.inflow - turbine / storage.turbine_efficiency - spill
    change += pump * storage.pump_efficiency
    np.testing.assert_allclose(storage.initial_level + np.cumsum(change), level, atol=1e-6)
    np.testing.assert_allclose(level[-1], storage.final_level, atol=1e-6)
    limits = (storage.turbine_max, storage.pump_max, np.inf, storage.energy_max)
    for values, limit in zip((turbine, pump, spill, level), limits, strict=True):
        assert np.all((values >= 0) & (values <= limit))
