import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.storages import assert_feasible, random_storage
from support.units import random_prices

from intrada.storage.risk import schedule_storage


def one_linear_programme(storage, prices, alpha, beta):
    scenario, hour = (
        pd.RangeIndex(size, name=name)
        for name, size in zip(("s", "t"), prices.intraday.shape, strict=True)
    )
    model = linopy.Model()
    limits = (storage.turbine_max, storage.pump_max, np.inf, storage.energy_max)
    turbine, pump, spill, level = (model.add_variables(0, x, [scenario, hour]) for x in limits)
    sale = model.add_variables(-storage.pump_max, storage.turbine_max, [hour])
    var, eta = model.add_variables(), model.add_variables(0, coords=[scenario])
    water = xr.DataArray(storage.inflow + storage.initial_level * (hour == 0), [hour])
    used = turbine / storage.turbine_efficiency - pump * storage.pump_efficiency + spill
    model.add_constraints(level - level.shift(t=1).fillna(0) + used == water)
    model.add_constraints(level.isel(t=-1) == storage.final_level)
    intraday = xr.DataArray(prices.intraday, [scenario, hour])
    day_ahead = xr.DataArray(prices.day_ahead, [hour])
    loss = ((pump - turbine + sale) * intraday - sale * day_ahead).sum("t")
    model.add_constraints(eta + var - loss >= 0)
    probability = xr.DataArray(prices.probability, [scenario])
    model.add_objective(((loss + eta * beta / (1 - alpha)) * probability).sum() + beta * var)
    model.solve("highs", io_api="direct", output_flag=False, threads=1)
    return model.objective.value


@pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.0), (0.8, 0.5), (0.5, 3.0), (0.0, 1.0)])
def test_the_parts_equal_the_one_lp(alpha, beta):
    rng = np.random.default_rng(int(10 * beta))
    for _ in range(3):
        storage, prices = random_storage(rng, 24), random_prices(rng, 24, 6, spread=25.0)
        found = schedule_storage(storage, prices, alpha, beta)
        for rows in zip(found.turbine, found.pump, found.spill, found.level, strict=True):
            assert_feasible(storage, *rows)
        best = one_linear_programme(storage, prices, alpha, beta)
        assert (found.objective, found.bound) == pytest.approx((best, best), abs=1e-3)
