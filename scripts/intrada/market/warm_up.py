"""A toy system that reaches every kernel, so that they are compiled before the slices start."""

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.build import make_case
from intrada.market.clearing import clear
from intrada.settings.market import MarketSettings


def warm_up() -> None:
    time = pd.date_range("2020-01-01", periods=12, freq="h", tz="UTC", name="time")
    wave = np.sin(np.arange(len(time)))
    rows = pd.MultiIndex.from_product([time, ["low", "high"]], names=["time", "scenario"])
    units = pd.DataFrame(
        {
            "name": ["slow", "peak", "abroad"],
            "zone": ["A", "A", "B"],
            "marginal_cost": [20.0, 60.0, 40.0],
            "ramp_up": [10.0, np.nan, 10.0],
            "intraday_start": [False, True, False],
        }
    )
    storage = {"name": "pond", "zone": "A", "turbine_max": 5.0, "pump_max": 5.0, "energy_max": 20.0}
    storage |= {"turbine_efficiency": 0.9, "pump_efficiency": 0.9}
    case = make_case(
        units=units.assign(p_max=100.0, p_min=30.0, start_cost_hot=300.0),
        storages=pd.DataFrame([storage | {"initial_level": 10.0, "final_level": 10.0}]),
        lines=pd.DataFrame([{"from_zone": "B", "to_zone": "A", "capacity": 20.0}]),
        load=pd.DataFrame({"A": 100.0 + 50.0 * wave, "B": 50.0 + 20.0 * wave}, time),
        forecast_errors=pd.DataFrame({"A": np.tile([-15.0, 15.0], len(time))}, rows),
    )
    finishes = {"exact_prices": "never", "mip_finish": "never"}
    quick = MarketSettings.model_validate({"max_iterations": 10, "gap_tolerance": 1.0, **finishes})
    clear(to_system(case, 0.8, 0.5), quick)
