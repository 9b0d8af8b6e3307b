"""The storages' levels and water values over the whole horizon, as in the paper's section IV."""

from typing import NamedTuple

import numpy as np

from intrada.errors import SolverError
from intrada.market.horizon.clusters import clustered
from intrada.market.iteration import Market
from intrada.market.participants.storage import StoragePlants
from intrada.market.participants.storage_steps import PUMP, TURBINE
from intrada.storage.programme import operate, storage_of
from intrada.system import Floats, System

# These settle a plan, not a result, and were chosen by trial on the year 2018.
SEASONAL_ITERATIONS = 80
SPREAD = 1.0  # €/MWh that a storage pays for leaving the schedule that cleared


class StoragePlan(NamedTuple):
    """By storage, at every boundary between two hours and at both ends."""

    level: Floats
    water_value: Floats


def plan_storages(system: System) -> StoragePlan:
    """Clear the horizon with merged units and no scenarios, and plan each storage there."""
    storages, zones = system.storages, system.zones
    levels = np.tile(storages.initial_level[:, None], system.hours + 1)
    if not len(levels):
        return StoragePlan(levels, levels)
    unneeded = np.zeros_like(zones.load)
    certain = system.without_errors().zones._replace(reserve_up=unneeded, reserve_down=unneeded)
    market = Market(system._replace(fleet=clustered(system.fleet), zones=certain))
    for _ in range(SEASONAL_ITERATIONS):
        market.iterate()
    # At equilibrium prices a large reservoir is indifferent between many schedules, most of which
    # the market could not absorb. A small spread makes it choose the one that cleared.
    for index, schedule in enumerate(market[StoragePlants].schedule):
        price, cleared = (
            market.price.energy[storages.zone[index]],
            (schedule[TURBINE], schedule[PUMP]),
        )
        levels[index, 1:] = _levels(system, index, price, cleared)
    return StoragePlan(levels, at_boundaries(market[StoragePlants].water_value[:, :-1]))


def at_boundaries(values: Floats) -> Floats:
    """From hours to the boundaries between them. The two ends have no value."""
    return np.pad(0.5 * (values[:, 1:] + values[:, :-1]), ((0, 0), (1, 1)), constant_values=np.nan)


def days_cut(system: System, cuts: list[int]) -> System:
    """Each part of a day that is cut keeps its share of a limit on daily cycles."""
    part = np.searchsorted(np.unique(cuts), np.arange(system.hours), side="right")
    return system._replace(storages=system.storages._replace(day=system.storages.day + part))


def within_cycles(system: System, plan: StoragePlan) -> StoragePlan:
    """The nearest plan that keeps the limits on daily cycles."""
    storages, levels = system.storages, plan.level.copy()
    for k in np.flatnonzero(np.isfinite(storages.mean_discharge)).tolist():
        gained = levels[k, 1:] - storages.retention[k] * levels[k, :-1] - storages.inflow[k]
        turbine, pump = (
            -gained * storages.turbine_efficiency[k],
            gained / storages.pump_efficiency[k],
        )
        levels[k, 1:] = _levels(system, k, np.zeros(system.hours), (turbine.clip(0), pump.clip(0)))
    return plan._replace(level=levels)


def _levels(system: System, index: int, price: Floats, near: tuple[Floats, Floats]) -> Floats:
    operation = operate(storage_of(system.storages, index), price, near, SPREAD)
    if not np.isfinite(operation.value):
        raise SolverError(f"Storage number {index + 1} cannot reach its final level.")
    return np.append(operation.level[:-1], system.storages.final_level[index])
