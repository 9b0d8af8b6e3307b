"""A power system as plain arrays, which is all that solvers see. Time is the last axis."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
States = NDArray[np.int8]

UNSERVED_COST = 3000.0
SURPLUS_COST = 500.0
NEVER = 1_000_000  # hours; stands for a blank warm_after or cold_after
FORCED_OFF, FREE, FORCED_ON = -1, 0, 1


class Fleet(NamedTuple):
    """Thermal units. A blank ramp or limit is infinite."""

    low: Floats  # (unit, hour)
    high: Floats  # (unit, hour)
    forced: States  # (unit, hour)
    marginal_cost: Floats  # (unit, hour)
    no_load_cost: Floats
    min_up: Ints  # at least 1
    min_down: Ints
    ramp_up: Floats
    ramp_down: Floats
    startup_limit: Floats
    shutdown_limit: Floats
    start_cost_hot: Floats
    start_cost_warm: Floats
    start_cost_cold: Floats
    warm_after: Ints
    cold_after: Ints
    initial_hours: Ints  # 0: the first hour is free
    initial_output: Floats  # NaN: no ramp into the first hour
    intraday_start: Flags  # only ever set in an intraday zone
    alpha: Floats
    beta: Floats
    zone: Ints


class Storages(NamedTuple):
    inflow: Floats  # (storage, hour)
    turbine_max: Floats
    pump_max: Floats
    energy_max: Floats
    turbine_efficiency: Floats
    pump_efficiency: Floats
    initial_level: Floats
    final_level: Floats
    alpha: Floats
    beta: Floats
    zone: Ints


class Lines(NamedTuple):
    capacity: Floats  # (line, hour)
    from_zone: Ints
    to_zone: Ints


class Zones(NamedTuple):
    load: Floats  # (zone, hour)
    feed_in: Floats  # (zone, hour)
    curtailment_share: Floats  # (zone, step), summing to 1
    curtailment_cost: Floats  # (zone, step), rising
    intraday: Flags
    forecast_error: Floats  # (intraday zone, scenario, hour)
    probability: Floats  # (scenario,)


class System(NamedTuple):
    fleet: Fleet
    storages: Storages
    lines: Lines
    zones: Zones

    @property
    def hours(self) -> int:
        return int(self.zones.load.shape[1])

    @property
    def intraday_units(self) -> Flags:
        return self.zones.intraday[self.fleet.zone]

    @property
    def intraday_storages(self) -> Flags:
        return self.zones.intraday[self.storages.zone]

    @property
    def intraday_lines(self) -> Flags:
        intraday = self.zones.intraday
        return intraday[self.lines.from_zone] & intraday[self.lines.to_zone]
