"""The solution of one slice, as arrays in the order of its `System`."""

from typing import NamedTuple

import numpy as np

from intrada.system import Floats, States


class Quantities(NamedTuple):
    """What is traded day-ahead, or what happens physically in the scenarios.

    Day-ahead arrays are (asset, hour) and hold every unit, storage, line or zone. Outside intraday
    zones they are the physical schedule too; inside them, `spill` and `level` are 0 and unused.
    Intraday arrays are (asset, scenario, hour) and hold only the assets of intraday zones.
    """

    output: Floats
    turbine: Floats
    pump: Floats
    spill: Floats
    level: Floats  # at the end of the hour
    flow: Floats
    curtailed: Floats
    unserved: Floats
    surplus: Floats


class Outcome(NamedTuple):
    price_day_ahead: Floats  # (zone, hour)
    price_intraday: Floats  # (intraday zone, scenario, hour)
    commitment: States  # (unit, hour); 0 for units that start intraday
    commitment_intraday: States  # (unit that starts intraday, scenario, hour)
    day_ahead: Quantities
    intraday: Quantities
    expected_cost: float  # with start costs by the initial states that the slice was handed
    lower_bound: float
    unit_regret: Floats  # lost opportunity cost per unit
    storage_regret: Floats
    history: dict[str, np.ndarray]  # a column per name, a row per iteration
    notes: dict[str, float]  # counts and times: iterations, hand-overs, seconds by step
