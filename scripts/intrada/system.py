"""A power system as plain arrays, which is all that solvers see. Time is the last axis.

Solvers treat every period as an hour, whatever the case's step. Power stays in MW and prices in
€/MWh, so durations count periods, ramps are MW per period, energy is in MW × periods, and money is
in euros / `step_hours`. `case/arrays.py` scales to these units, and `result/` scales back.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
States = NDArray[np.int8]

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
    stop_cost: Floats
    step_above: Floats  # (unit, cost step): MW, rising
    step_cost: Floats  # (unit, cost step): what output above it costs more; 0 in unused steps
    reserve_max: Floats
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
    availability: Floats  # (storage, hour): share of turbine_max and pump_max
    day: Ints  # (storage, hour): blocks of 24 hours from the case's start
    turbine_max: Floats
    pump_max: Floats
    energy_max: Floats
    turbine_efficiency: Floats
    pump_efficiency: Floats
    initial_level: Floats
    final_level: Floats
    min_level: Floats
    retention: Floats  # share of the previous level that self-discharge leaves
    mean_discharge: Floats  # MW; limit on each day's mean of turbine / turbine_efficiency
    turbine_cost: Floats
    reserve_max: Floats
    reserve_periods: Floats  # for which its reserve must last: one hour
    extra_spill: Floats  # MW beyond the inflow; 0 unless the final level is out of reach without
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
    curtailment_share: Floats  # (zone, step, hour), summing to 1 over the steps
    curtailment_cost: Floats  # (zone, step), rising
    intraday: Flags
    forecast_error: Floats  # (intraday zone, scenario, hour)
    feed_in_error: Floats  # likewise; part of forecast_error, and moves the limit of curtailment
    reserve_up: Floats  # (zone, hour): MW to be held
    reserve_down: Floats
    probability: Floats  # (scenario,)


class Penalties(NamedTuple):
    """€/MWh, and € per MW and hour of reserve."""

    unserved: float = 3000.0
    surplus: float = 500.0
    missing_reserve: float = 1000.0


class System(NamedTuple):
    fleet: Fleet
    storages: Storages
    lines: Lines
    zones: Zones
    penalties: Penalties
    step_hours: float
    edges: Ints  # periods at which a further slice begins; before each, scenarios share the levels
    # (storage, first or last level): the water values that this slice shares with its neighbours.
    # NaN where the horizon itself ends.
    end_water_values: Floats | None = None

    @property
    def hours(self) -> int:
        return int(self.zones.load.shape[1])

    def without_errors(self) -> "System":
        """The same system with no intraday market."""
        zones = self.zones._replace(
            intraday=np.zeros_like(self.zones.intraday),
            forecast_error=self.zones.forecast_error[:0],
            feed_in_error=self.zones.feed_in_error[:0],
        )
        fleet = self.fleet._replace(intraday_start=np.zeros_like(self.fleet.intraday_start))
        return self._replace(fleet=fleet, zones=zones)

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
