"""What slices hand each other at their edges."""

import numpy as np
import pandas as pd
import pytest

from intrada.case.arrays import to_system
from intrada.case.build import make_case
from intrada.market.clearing import clear
from intrada.market.horizon.seasonal import StoragePlan
from intrada.market.horizon.slices import slices
from intrada.settings.market import MarketSettings


def test_a_unit_is_held_off_at_an_edge_only_if_the_storage_may_stand_in():
    # Only the storage or the peaker can meet hour 22, and the storage cannot refill by the edge.
    time = pd.date_range("2020-01-01", periods=48, freq="h", tz="UTC", name="time")
    units = {"name": ["base", "peaker"], "zone": "A", "p_max": [110.0, 100.0], "p_min": [0.0, 50.0]}
    units |= {"marginal_cost": [20.0, 90.0], "start_cost_hot": [0.0, 5000.0], "min_down": [1, 4]}
    storage = {"name": "pond", "zone": "A", "turbine_max": 40.0, "pump_max": 10.0}
    storage |= dict.fromkeys(("energy_max", "initial_level", "final_level"), 40.0)
    storage |= dict.fromkeys(("turbine_efficiency", "pump_efficiency"), 1.0)
    load = pd.DataFrame({"A": np.where(np.arange(48) == 22, 140.0, 100.0)}, time)
    case = make_case(units=pd.DataFrame(units), storages=pd.DataFrame([storage]), load=load)
    always_full = StoragePlan(np.full((1, 49), 40.0), np.full((1, 49), np.nan))
    apart = MarketSettings(slice_hours=24, exact_prices="never", mip_finish="never")
    parts = list(slices(to_system(case, 0.8, 0.0), apart, always_full))
    assert parts[0].storages.final_level == parts[1].storages.initial_level
    cost = sum(clear(part, MarketSettings()).expected_cost for part in parts)
    assert cost == pytest.approx(20.0 * load["A"].sum())
