"""The whole market as one closed MIP: the least expected cost, with no decomposition.

This is the model of docs/model.md at beta 0, and the tests hold every faster method against it.
The rules of a thermal unit are those of the unit solver `closed`, in `thermal/mip/formulation.py`.

Variables run over scenarios s and periods t. A zone without an intraday market has one scenario.
In a zone with one, the day-ahead balance costs nothing and binds nothing physical, so it is left
out. Every variable is at least 0.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import highspy
import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy import LinearExpression, Variable
from numpy.typing import ArrayLike

from intrada.errors import SolverError
from intrada.system import Floats, Storages, System
from intrada.thermal.mip.formulation import add_units
from intrada.thermal.mip.highs import LiveModel, Status, programme_of
from intrada.thermal.mip.rows import Term, expression
from intrada.thermal.problem import unit_of


class Reference(NamedTuple):
    expected_cost: float  # of the best schedule found; infinite if there is none
    lower_bound: float
    finished: bool  # within the gap, before the time limit


@dataclass
class _Zone:
    """The terms that units, storages, lines and penalties add to a zone's balances and cost."""

    model: linopy.Model
    number: int
    probability: Floats
    hours: int
    reserves: dict[str, list[Any]]  # only the directions that the zone needs
    energy: list[Any] = field(default_factory=list)
    cost: list[Any] = field(default_factory=list)

    def data(self, values: ArrayLike) -> xr.DataArray:
        """A number, or an array over t or (s, t), with the zone's axes."""
        shape = len(self.probability), self.hours
        axes = pd.RangeIndex(shape[0], name="scenario"), pd.RangeIndex(shape[1], name="hour")
        return xr.DataArray(np.full(shape, values), axes)

    def variable(self, name: str, most: ArrayLike = np.inf, least: ArrayLike = 0.0) -> Variable:
        return self.model.add_variables(self.data(least), self.data(most), name=name)

    def total(self, terms: list[Term]) -> LinearExpression:
        """The sum over a group of units."""
        return expression(self.model, terms).sum("unit").assign_coords(self.data(0).coords)


def state_system(system: System) -> linopy.Model:
    """State the market. Its balances are `energy_Z`, `reserve_up_Z` and `reserve_down_Z`.

    Args:
        system: The whole horizon. Z is the number of a zone in it.
    """
    model, zones = linopy.Model(), []
    needs = {"up": system.zones.reserve_up, "down": system.zones.reserve_down}
    for number, intraday in enumerate(system.zones.intraday):
        probability = system.zones.probability if intraday else np.ones(1)
        needed: dict[str, list[Any]] = {way: [] for way in needs if needs[way][number].any()}
        zones.append(_Zone(model, number, probability, system.hours, needed))

    _add_lines(system, zones)
    for zone in zones:
        _add_thermal_units(system, zone)
        for storage in np.flatnonzero(system.storages.zone == zone.number).tolist():
            _add_storage(system, zone, storage)
        _add_curtailment(system, zone)
        _add_energy_balance(system, zone)
        for way in zone.reserves:
            _add_reserve_balance(system, zone, way, needs[way][zone.number])

    # min Σ_zones Σ_s probability(s) Σ_t cost(s, t)
    weighted = [(_sum(zone.cost) * zone.data(zone.probability[:, None])).sum() for zone in zones]
    model.add_objective(_sum(weighted))
    return model


def _add_energy_balance(system: System, zone: _Zone) -> None:
    zones, z = system.zones, zone.number
    unserved, surplus = zone.variable(f"unserved_{z}"), zone.variable(f"surplus_{z}")
    zone.cost += [system.penalties.unserved * unserved, system.penalties.surplus * surplus]

    # output + turbine − pump + imports − exports − curtailed + unserved − surplus
    #     = load − feed_in + forecast_error                                             (6), (7)
    demand = zones.load[z] - zones.feed_in[z] + _in_zone(system, zone, zones.forecast_error)
    supply = _sum([unserved - surplus, *zone.energy])
    zone.model.add_constraints(supply == zone.data(demand), name=f"energy_{z}")


def _add_reserve_balance(system: System, zone: _Zone, way: str, need: Floats) -> None:
    missing = zone.variable(f"missing_{way}_{zone.number}")
    zone.cost.append(system.penalties.missing_reserve * missing)

    # held by units + held by storages + missing ≥ need
    held = _sum([1 * missing, *zone.reserves[way]])
    zone.model.add_constraints(held >= zone.data(need), name=f"reserve_{way}_{zone.number}")


def _add_thermal_units(system: System, zone: _Zone) -> None:
    """Scenarios share a unit's commitment, unless it starts intraday."""
    fleet = system.fleet
    for late, stage in ((False, "day_ahead"), (True, "intraday")):
        members = np.flatnonzero((fleet.zone == zone.number) & (fleet.intraday_start == late))
        if not len(members):
            continue
        terms = add_units(
            zone.model,
            [unit_of(fleet, member) for member in members.tolist()],
            len(zone.probability),
            f"units_{zone.number}_{stage}_",
            reserve_up="up" in zone.reserves,
            reserve_down="down" in zone.reserves,
        )
        zone.energy.append(zone.total(terms.output))
        # starts + stops + no_load_cost × on + marginal_cost × output + cost steps
        zone.cost.append(zone.total(terms.cost))
        for way, held in zone.reserves.items():
            held.append(zone.total(terms.reserve_up if way == "up" else terms.reserve_down))


def _add_storage(system: System, zone: _Zone, k: int) -> None:
    storage: Any = Storages(*(values[k] for values in system.storages))
    add, hour = zone.model.add_constraints, np.arange(system.hours)
    turbine_max = storage.availability * storage.turbine_max
    pump_max = storage.availability * storage.pump_max

    turbine, pump = zone.variable(f"turbine_{k}", turbine_max), zone.variable(f"pump_{k}", pump_max)
    # spill ≤ inflow
    spill = zone.variable(f"spill_{k}", storage.inflow + storage.extra_spill)
    # min_level ≤ level ≤ energy_max, and level = final_level at the end
    least = np.where(hour == hour[-1], storage.final_level, storage.min_level)
    most = np.where(hour == hour[-1], storage.final_level, storage.energy_max)
    level = zone.variable(f"level_{k}", most, least)
    zone.energy.append(turbine - pump)
    zone.cost.append(storage.turbine_cost * turbine)

    # level(t) = retention × level(t − 1) + inflow
    #     − turbine / turbine_efficiency + pump × pump_efficiency − spill
    discharge = turbine / storage.turbine_efficiency
    carried = storage.retention * level.shift(hour=1).fillna(0)
    change = level - carried + discharge - storage.pump_efficiency * pump + spill
    gained = storage.inflow + storage.retention * storage.initial_level * (hour == 0)
    add(change == zone.data(gained), name=f"water_{k}")

    if storage.turbine_max > 0 and storage.pump_max > 0:
        # turbine / turbine_max + pump / pump_max ≤ availability, here in MW of the turbine
        in_turn = turbine + storage.turbine_max / storage.pump_max * pump
        add(in_turn <= zone.data(turbine_max), name=f"in_turn_{k}")

    for day in np.unique(storage.day) if np.isfinite(storage.mean_discharge) else ():
        # mean over the day of turbine / turbine_efficiency ≤ mean_discharge
        periods = hour[storage.day == day]
        released = discharge.sel(hour=periods).sum("hour")
        add(released <= storage.mean_discharge * len(periods), name=f"daily_limit_{k}_{day}")

    if len(system.edges) and len(zone.probability) > 1:
        # level(s, t) = level(0, t) in the last period before an edge
        at_edges = level.to_linexpr().sel(hour=system.edges - 1)
        first, others = at_edges.isel(scenario=0, drop=True), at_edges.isel(scenario=slice(1, None))
        add(others - first == 0, name=f"common_level_{k}")

    if "up" in zone.reserves:
        up = zone.variable(f"storage_up_{k}", storage.reserve_max)
        zone.reserves["up"].append(1 * up)
        # turbine − pump + up ≤ turbine_max
        add(turbine - pump + up <= zone.data(turbine_max), name=f"up_power_{k}")
        # level − up × reserve_periods / turbine_efficiency ≥ min_level
        drawn = storage.reserve_periods / storage.turbine_efficiency * up
        add(level - drawn >= storage.min_level, name=f"up_energy_{k}")

    if "down" in zone.reserves:
        down = zone.variable(f"storage_down_{k}", storage.reserve_max)
        zone.reserves["down"].append(1 * down)
        # pump − turbine + down ≤ pump_max
        add(pump - turbine + down <= zone.data(pump_max), name=f"down_power_{k}")
        # level + down × reserve_periods × pump_efficiency ≤ energy_max
        stored = storage.reserve_periods * storage.pump_efficiency * down
        add(level + stored <= storage.energy_max, name=f"down_room_{k}")


def _add_curtailment(system: System, zone: _Zone) -> None:
    zones, z = system.zones, zone.number
    feed_in = np.maximum(zones.feed_in[z] + _in_zone(system, zone, zones.feed_in_error), 0.0)
    for step, share in enumerate(zones.curtailment_share[z]):
        # curtailed(step) ≤ share(step) × (feed_in + feed_in_error)
        curtailed = zone.variable(f"curtailed_{z}_{step}", share * feed_in)
        zone.energy.append(-1 * curtailed)
        zone.cost.append(zones.curtailment_cost[z, step] * curtailed)


def _add_lines(system: System, zones: list[_Zone]) -> None:
    """Only between two intraday zones does a flow follow the scenario."""
    lines = system.lines
    for line, traded_again in enumerate(system.intraday_lines):
        source, sink = zones[lines.from_zone[line]], zones[lines.to_zone[line]]
        # flow ≤ capacity
        capacity = source.data(lines.capacity[line])
        capacity = capacity if traded_again else capacity.isel(scenario=0, drop=True)
        flow = source.model.add_variables(0.0, capacity, name=f"flow_{line}")
        source.energy.append(-1 * flow)
        sink.energy.append(1 * flow)


def _in_zone(system: System, zone: _Zone, errors: Floats) -> Floats | float:
    intraday = system.zones.intraday
    return errors[intraday[: zone.number].sum()] if intraday[zone.number] else 0.0


def _sum(terms: list[Any]) -> LinearExpression:
    return sum(terms[1:], terms[0])


def solve_system(system: System, seconds: float = np.inf, gap: float = 1e-4) -> Reference:
    """Solve the market with HiGHS at its default settings, on one thread.

    Args:
        system: The whole horizon.
        seconds: HiGHS's time limit.
        gap: The share of the cost by which the bound may stay below it.
    """
    model = state_system(system)
    live = LiveModel(programme_of(model))
    live.set_costs(np.arange(live.columns), model.matrices.c)
    highs = live.highs
    highs.resetOptions()
    options = {"output_flag": False, "threads": 1, "time_limit": seconds, "mip_rel_gap": gap}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.run()
    return reference_of(highs)


def reference_of(highs: highspy.Highs) -> Reference:
    """What HiGHS has found and proved.

    Args:
        highs: After its run on a MIP.
    """
    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in (Status.kOptimal, Status.kTimeLimit):
        raise SolverError(f"HiGHS stopped on the system: {highs.modelStatusToString(status)}")
    cost = info.objective_function_value if highs.getSolution().value_valid else np.inf
    return Reference(cost, info.mip_dual_bound, status == Status.kOptimal)
