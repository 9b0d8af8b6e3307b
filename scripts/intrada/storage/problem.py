"""One storage, what it is paid, and what it does. Units are those of `intrada.system`."""

from typing import NamedTuple

import numpy as np

from intrada.system import Floats, Ints, Storages

BY_PERIOD = ("inflow", "availability", "day")


class Storage(NamedTuple):
    """One row of `Storages`."""

    inflow: Floats
    availability: Floats
    day: Ints
    turbine_max: float
    pump_max: float
    energy_max: float
    turbine_efficiency: float
    pump_efficiency: float
    initial_level: float
    final_level: float
    min_level: float = 0.0
    retention: float = 1.0
    mean_discharge: float = np.inf
    turbine_cost: float = 0.0
    reserve_max: float = np.inf
    reserve_periods: float = 1.0
    extra_spill: float = 0.0

    def window(self, start: int, stop: int, initial_level: float, final_level: float) -> "Storage":
        """The periods from `start` up to `stop`, from `initial_level` to `final_level`."""
        series = {name: getattr(self, name)[start:stop] for name in BY_PERIOD}
        return self._replace(initial_level=initial_level, final_level=final_level, **series)


class Terms(NamedTuple):
    """What an operation is valued by, in each period."""

    price: Floats
    reserve_up: Floats
    reserve_down: Floats
    level_cost: Floats
    near_turbine: Floats
    near_pump: Floats
    spread: float  # the cost of each MWh off `near_turbine` and `near_pump`


class Operation(NamedTuple):
    value: float  # costs less revenues, without the spread; infinite if no operation exists
    turbine: Floats
    pump: Floats
    spill: Floats
    level: Floats  # at the end of the period
    reserve_up: Floats  # 0 where it is not paid
    reserve_down: Floats


def storage_of(storages: Storages, index: int) -> Storage:
    """The storage in row `index` of `storages`."""
    series = (np.ascontiguousarray(getattr(storages, name)[index]) for name in BY_PERIOD)
    numbers = (float(getattr(storages, name)[index]) for name in Storage._fields[len(BY_PERIOD) :])
    return Storage._make((*series, *numbers))
