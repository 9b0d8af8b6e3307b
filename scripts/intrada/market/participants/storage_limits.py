"""What binds a storage beside its level: the reserves that it holds, and its daily cycles.

A storage holds all the reserve that `reserve_max`, its power and its energy allow. The price is
shared among those three limits, and each share is a cost of using up that limit, (M16).
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.market.balances import RESERVES, Balances
from intrada.market.participants.base import SIDE_ROW
from intrada.market.participants.storage_steps import LEVEL, PUMP, TURBINE, Copies, onto_triangle
from intrada.market.programme import Redispatch
from intrada.storage.problem import Storage
from intrada.system import Floats, Ints, Storages, System

POWER, ENERGY = range(2)


class SideLimits(NamedTuple):
    """A row for each copy of a storage that has any."""

    copy: Ints
    reserve_max: Floats  # (row, up or down); 0 where the zone needs none
    room: Floats  # (row, up or down, POWER or ENERGY, hour): MW of reserve that each allows
    share: Floats  # likewise: of the reserve price
    held: Floats  # (up or down, row, hour)
    day_price: Floats  # (row, day): the multiplier of the daily limit
    drawn: Floats  # (row, day): MWh at the last step


def reserve_limits(system: System) -> Floats:
    """By storage, and up or down."""
    storages, zones = system.storages, system.zones
    needed = np.column_stack([zones.reserve_up.any(axis=1), zones.reserve_down.any(axis=1)])
    most = np.minimum(storages.reserve_max, storages.turbine_max + storages.pump_max)
    return np.where(needed[storages.zone], most[:, None], 0.0)


def limited_copies(system: System, storage: Ints) -> Ints:
    """Those that hold reserve or have a daily limit."""
    limited = reserve_limits(system).any(axis=1) | np.isfinite(system.storages.mean_discharge)
    return np.flatnonzero(limited[storage])


def build_side_limits(system: System, storage: Ints) -> SideLimits:
    storages, limits = system.storages, reserve_limits(system)[storage]
    copy = limited_copies(system, storage)
    shape, days = (len(copy), system.hours), np.ptp(storages.day[:1]) + 1 if len(copy) else 0
    room, share = np.zeros((2, len(copy), 2, 2, system.hours))
    return SideLimits(
        copy, limits[copy], room, share, np.zeros((2, *shape)), *np.zeros((2, len(copy), days))
    )


@kernel
def _per_level(storages: Storages, k: int) -> tuple[float, float]:
    """MW of upward and of downward reserve that a MWh more in store allows."""
    periods = storages.reserve_periods[k]
    return storages.turbine_efficiency[k] / periods, -1.0 / (storages.pump_efficiency[k] * periods)


@vector_kernel
def _fill_room(storages: Storages, k: int, schedule: Floats, way: int, room: Floats) -> None:
    """By POWER or ENERGY, and hour."""
    sign, per_level, usable = (
        1.0 - 2.0 * way,
        _per_level(storages, k)[way],
        storages.availability[k],
    )
    power = storages.pump_max[k] if way else storages.turbine_max[k]
    limit = storages.energy_max[k] if way else storages.min_level[k]
    for t in range(len(usable)):
        room[POWER, t] = usable[t] * power - sign * (schedule[TURBINE, t] - schedule[PUMP, t])
    for t in range(len(usable)):
        room[ENERGY, t] = (schedule[LEVEL, t] - limit) * per_level


@vector_kernel
def fill_held(limits: SideLimits, copies: Copies, storages: Storages) -> None:
    """The most reserve that the present schedules leave room for."""
    for row, copy in enumerate(limits.copy):
        for way in range(2):
            room, held, most = (
                limits.room[row, way],
                limits.held[way, row],
                limits.reserve_max[row, way],
            )
            _fill_room(storages, copies.storage[copy], copies.schedule[copy], way, room)
            for t in range(len(held)):
                held[t] = max(min(most, min(room[POWER, t], room[ENERGY, t])), 0.0)


@vector_kernel
def add_reserve_slopes(
    limits: SideLimits, copies: Copies, storages: Storages, slope: Balances
) -> None:
    """Power and level count by how near they are to limiting the reserve."""
    for row, copy in enumerate(limits.copy):
        k, node, step = copies.storage[copy], copies.node[copy], copies.step[copy]
        reach = 2.0 / (max(storages.turbine_max[k], storages.pump_max[k]) + 1e-9)
        per_level = 1.0 / storages.reserve_periods[k] ** 2
        for way, total in enumerate((slope.reserve_up, slope.reserve_down)):
            room, held = limits.room[row, way], limits.held[way, row]
            for t in range(len(held) if limits.reserve_max[row, way] > 0.0 else 0):
                power = min(max(1.0 - reach * (room[POWER, t] - held[t]), 0.0), 1.0)
                energy = min(max(1.0 - reach * (room[ENERGY, t] - held[t]), 0.0), 1.0)
                reacts = power * (step[TURBINE, t] + step[PUMP, t])
                total[node, t] += SIDE_ROW * (reacts + energy * step[LEVEL, t] * per_level)


@vector_kernel
def move_side_limits(
    limits: SideLimits, copies: Copies, storages: Storages, price: Balances, supply: Balances
) -> None:
    """A step of their multipliers, (M8), which sets `copies.side_cost`."""
    new, hours = copies.work, limits.held.shape[2]
    for row, copy in enumerate(limits.copy):
        k, node, cost = copies.storage[copy], copies.node[copy], copies.side_cost[row + 1]
        schedule, step = copies.schedule[copy], copies.step[copy]
        for t in range(hours):
            cost[PUMP, t] = cost[LEVEL, t] = 0.0
        for way, (prices, total) in enumerate(
            ((price.reserve_up, supply.reserve_up), (price.reserve_down, supply.reserve_down))
        ):
            most, per_level = limits.reserve_max[row, way], _per_level(storages, k)[way]
            if most == 0.0:
                continue
            room, share, held = limits.room[row, way], limits.share[row, way], limits.held[way, row]
            _fill_room(storages, k, schedule, way, new)
            paid, sign = prices[node], 1.0 - 2.0 * way
            for t in range(hours):
                by_power = step[TURBINE, t] + step[PUMP, t] + 1e-9
                by_energy = step[LEVEL, t] * per_level**2 + step[TURBINE, t] + 1e-9
                rate = 1.0 / (SIDE_ROW * (paid[t] + 1e-9) * by_power * by_energy)
                power = rate * by_energy * (most - 2.0 * new[POWER, t] + room[POWER, t])
                energy = rate * by_power * (most - 2.0 * new[ENERGY, t] + room[ENERGY, t])
                aim = share[POWER, t] + power, share[ENERGY, t] + energy
                share[POWER, t], share[ENERGY, t] = onto_triangle(aim, (by_energy, by_power), 1.0)
            for t in range(hours):
                cost[PUMP, t] -= sign * share[POWER, t] * paid[t]
                cost[LEVEL, t] -= share[ENERGY, t] * paid[t] * per_level
            for t in range(hours):
                room[POWER, t], room[ENERGY, t] = new[POWER, t], new[ENERGY, t]
            for t in range(hours):
                now = max(min(most, min(room[POWER, t], room[ENERGY, t])), 0.0)
                total[node, t] += 2.0 * now - held[t]
                held[t] = now
        for t in range(hours):
            cost[TURBINE, t] = -cost[PUMP, t]
        if storages.mean_discharge[k] < np.inf:
            _move_day_prices(
                limits, row, storages, k, (schedule[TURBINE], step[TURBINE]), cost[TURBINE]
            )


def relaxed_reserves(
    storage: Storage, most: Floats, share: Floats, prices: Floats
) -> tuple[Floats, Floats, float]:
    """What (M16) makes of a copy's reserves at these shares, which overstates what they earn.

    Returns a cost on each MW sold, a cost on its level, and a constant, all as in `_fill_room`.
    """
    power, energy = (share[:, limit] * prices for limit in (POWER, ENERGY))
    per_level = np.array([storage.turbine_efficiency, -1.0 / storage.pump_efficiency])
    per_level /= storage.reserve_periods
    constant = (per_level * (storage.min_level, storage.energy_max)) @ energy.sum(axis=1)
    constant -= (storage.turbine_max, storage.pump_max) @ power @ storage.availability
    constant -= most @ (prices - power - energy).sum(axis=1)
    return power[0] - power[1], -per_level @ energy, float(constant)


@kernel
def _move_day_prices(
    limits: SideLimits,
    row: int,
    storages: Storages,
    k: int,
    turbine: tuple[Floats, Floats],
    cost: Floats,
) -> None:
    day, per_mw = storages.day[k], 1.0 / storages.turbine_efficiency[k]
    price, last = limits.day_price[row], limits.drawn[row]
    excess, slope = np.zeros(len(price)), np.zeros(len(price))
    for t in range(len(cost)):
        excess[day[t] - day[0]] += turbine[0][t] * per_mw - storages.mean_discharge[k]
        slope[day[t] - day[0]] += SIDE_ROW * turbine[1][t] * per_mw**2
    for d in range(len(price)):
        price[d] = max(price[d] + (2.0 * excess[d] - last[d]) / (slope[d] + 1e-9), 0.0)
        last[d] = excess[d]
    for t in range(len(cost)):
        cost[t] += price[day[t] - day[0]] * per_mw


def add_side_rows(
    limits: SideLimits, copies: Copies, storages: Storages, programme: Redispatch, columns: Ints
) -> None:
    """`columns` are those of the schedules, by copy, quantity and hour."""
    k, node = copies.storage[limits.copy], copies.node[limits.copy]
    turbine, pump, _, level = columns[limits.copy].swapaxes(0, 1)
    for way, name in enumerate(RESERVES):
        held, most = limits.held[way], limits.reserve_max[:, way, None]
        holds, sign = np.full(held.shape, most > 0), 1.0 - 2.0 * way
        if holds.any():
            reserve = programme.add_columns(held, 0.0, most, 0.0, programme.free.energy[node])
            programme.supply(name, node, reserve, 1.0)
            power, energy = limits.room[:, way].swapaxes(0, 1) - held
            per_level = np.array([_per_level(storages, index)[way] for index in k])[:, None]
            programme.add_limits(
                -np.inf, power, holds, (reserve, 1.0), (turbine, sign), (pump, -sign)
            )
            programme.add_limits(-np.inf, energy, holds, (reserve, 1.0), (level, -per_level))
    for row in np.flatnonzero(np.isfinite(storages.mean_discharge[k])):
        day = storages.day[k[row]] - storages.day[k[row], 0]
        most = storages.mean_discharge[k[row]] * storages.turbine_efficiency[k[row]]
        spare = np.bincount(day, most - copies.schedule[limits.copy[row], TURBINE]).clip(0.0)
        days = programme.add_rows(np.full(len(spare), -np.inf), spare)
        programme.add_entries(days[day], turbine[row], 1.0)
