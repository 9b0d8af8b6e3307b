"""What binds a storage beside its level: the reserves that it holds, and its daily cycles.

A storage holds all the reserve that `reserve_max`, its power and its energy allow. The price is
shared among those three limits, and each share is a cost of using up that limit, (M16).
"""

from typing import NamedTuple

import numpy as np

from intrada.compiled import kernel
from intrada.market.balances import RESERVES, Balances, add_at
from intrada.market.participants.base import SIDE_ROW
from intrada.market.participants.storage_steps import LEVEL, PUMP, TURBINE, Copies, onto_triangle
from intrada.market.programme import Redispatch
from intrada.system import Floats, Ints, Storages, System

POWER, ENERGY = range(2)


class SideLimits(NamedTuple):
    """A row for each copy of a storage that has any."""

    copy: Ints
    reserve_max: Floats  # (row, up or down); 0 where the zone needs none
    room: Floats  # (up or down, POWER or ENERGY, row, hour): MW of reserve that each allows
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


def build_side_limits(system: System, storage: Ints) -> SideLimits:
    storages, limits = system.storages, reserve_limits(system)[storage]
    copy = np.flatnonzero(limits.any(axis=1) | np.isfinite(storages.mean_discharge[storage]))
    shape, days = (len(copy), system.hours), np.ptp(storages.day[:1]) + 1 if len(copy) else 0
    room, share = np.zeros((2, 2, 2, *shape))
    return SideLimits(
        copy, limits[copy], room, share, np.zeros((2, *shape)), *np.zeros((2, len(copy), days))
    )


@kernel
def _per_level(storages: Storages, k: int) -> tuple[float, float]:
    """MW of upward and of downward reserve that a MWh more in store allows."""
    periods = storages.reserve_periods[k]
    return storages.turbine_efficiency[k] / periods, -1.0 / (storages.pump_efficiency[k] * periods)


@kernel
def _room(storages: Storages, k: int, schedule: Floats, way: int, t: int) -> tuple[float, float]:
    sold, level = schedule[TURBINE, t] - schedule[PUMP, t], schedule[LEVEL, t]
    per_level, usable = _per_level(storages, k)[way], storages.availability[k, t]
    if way == 0:
        return usable * storages.turbine_max[k] - sold, (level - storages.min_level[k]) * per_level
    return usable * storages.pump_max[k] + sold, (level - storages.energy_max[k]) * per_level


@kernel
def fill_held(limits: SideLimits, copies: Copies, storages: Storages) -> None:
    """The most reserve that the present schedules leave room for."""
    for row, copy in enumerate(limits.copy):
        for way in range(2):
            for t in range(limits.held.shape[2]):
                power, energy = _room(storages, copies.storage[copy], copies.schedule[copy], way, t)
                limits.room[way, POWER, row, t], limits.room[way, ENERGY, row, t] = power, energy
                limits.held[way, row, t] = max(
                    min(limits.reserve_max[row, way], power, energy), 0.0
                )


def add_reserve_slopes(
    limits: SideLimits, copies: Copies, storages: Storages, slope: Balances
) -> None:
    """Power and level count by how near they are to limiting the reserve."""
    step, k = copies.step[limits.copy], copies.storage[limits.copy, None]
    steps = step[:, TURBINE] + step[:, PUMP], step[:, LEVEL] / storages.reserve_periods[k] ** 2
    power = np.maximum(storages.turbine_max[k], storages.pump_max[k]) + 1e-9
    for way, name in enumerate(RESERVES):
        holds = limits.reserve_max[:, way] > 0
        near = (1.0 - 2.0 * (limits.room[way] - limits.held[way]) / power).clip(0.0, 1.0)
        if holds.any():
            reacts = SIDE_ROW * (near * steps).sum(axis=0)
            add_at(getattr(slope, name), copies.node[limits.copy[holds]], reacts[holds])


@kernel
def move_side_limits(
    limits: SideLimits, copies: Copies, storages: Storages, price: Balances, supply: Balances
) -> None:
    """A step of their multipliers, (M8), which sets `copies.side_cost`."""
    for row, copy in enumerate(limits.copy):
        k, node, cost = copies.storage[copy], copies.node[copy], copies.side_cost[row + 1]
        schedule, step = copies.schedule[copy], copies.step[copy]
        cost[:] = 0.0
        if storages.mean_discharge[k] < np.inf:
            _move_day_prices(
                limits, row, storages, k, (schedule[TURBINE], step[TURBINE]), cost[TURBINE]
            )
        for way, (prices, total) in enumerate(
            ((price.reserve_up, supply.reserve_up), (price.reserve_down, supply.reserve_down))
        ):
            most, per_level = limits.reserve_max[row, way], _per_level(storages, k)[way]
            room, share, held = (
                limits.room[way, :, row],
                limits.share[way, :, row],
                limits.held[way, row],
            )
            for t in range(len(held) if most > 0.0 else 0):
                power, energy = _room(storages, k, schedule, way, t)
                paid = prices[node, t] + 1e-9
                rates = (
                    1.0 / (SIDE_ROW * paid * (step[TURBINE, t] + step[PUMP, t] + 1e-9)),
                    1.0
                    / (SIDE_ROW * paid * (step[LEVEL, t] * per_level**2 + step[TURBINE, t] + 1e-9)),
                )
                aim = (
                    share[POWER, t] + rates[POWER] * (most - 2.0 * power + room[POWER, t]),
                    share[ENERGY, t] + rates[ENERGY] * (most - 2.0 * energy + room[ENERGY, t]),
                )
                share[POWER, t], share[ENERGY, t] = onto_triangle(aim, rates, 1.0)
                room[POWER, t], room[ENERGY, t] = power, energy
                on_sale = (1 - 2 * way) * share[POWER, t] * paid
                cost[TURBINE, t] += on_sale
                cost[PUMP, t] -= on_sale
                cost[LEVEL, t] -= share[ENERGY, t] * paid * per_level
                now = max(min(most, power, energy), 0.0)
                total[node, t] += 2.0 * now - held[t]
                held[t] = now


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
            power, energy = limits.room[way] - held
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
