"""Starts, stops and their costs, followed from one slice into the next."""

from typing import NamedTuple

import numpy as np

from intrada.system import NEVER, Fleet, Floats, Ints, States

KINDS = ("hot", "warm", "cold")


class Starts(NamedTuple):
    cost: Floats  # (unit, scenario), with that of the stops
    number: Ints  # (unit, scenario, kind)
    final_hours: Ints  # (unit, scenario): the next slice's true `initial_hours`


def count_starts(on: States, initial_hours: Ints, fleet: Fleet, units: Ints) -> Starts:
    """`on` is (unit, scenario, hour) for these `units`, and `initial_hours` (unit, scenario)."""
    running = on.astype(bool)
    hours = running.shape[2]
    # A free first hour continues a run, or a pause, that is long enough for anything.
    before = np.where(initial_hours == 0, np.where(running[..., 0], NEVER, -NEVER), initial_hours)
    last_on = np.minimum(before, 0)[..., None] - 1
    last_on = np.concatenate([last_on, np.where(running, np.arange(hours), last_on)], axis=2)
    np.maximum.accumulate(last_on, axis=2, out=last_on)
    downtime = np.arange(hours) - 1 - last_on[..., :-1]
    row, scenario, hour = np.nonzero(running & (downtime > 0))
    unit, off = units[row], downtime[row, scenario, hour]
    kind = np.select([off < fleet.warm_after[unit], off < fleet.cold_after[unit]], [0, 1], 2)
    number = np.zeros((*before.shape, len(KINDS)), dtype=np.int64)
    np.add.at(number, (row, scenario, kind), 1)
    each = np.array([getattr(fleet, f"start_cost_{name}")[units] for name in KINDS])
    stops = (~running & (downtime == 0)).sum(axis=2)
    cost = np.einsum("usk,ku->us", number, each) + stops * fleet.stop_cost[units, None]
    # How long a unit has been on changes no start cost.
    return Starts(cost, number, np.where(running[..., -1], 1, last_on[..., -1] + 1 - hours))


class StartLedger:
    """A slice was told how long each unit had been off; only the joined commitment knows."""

    def __init__(self, initial_hours: Ints, scenarios: int) -> None:
        self._hours = np.repeat(initial_hours[:, None], scenarios, axis=1)

    def add(self, fleet: Fleet, commitment: States, intraday: States) -> tuple[Starts, Floats]:
        """The next slice's true starts, and how much more they cost than it assumed."""
        shape = self._hours.shape
        true = Starts(np.zeros(shape), np.zeros((*shape, len(KINDS)), np.int64), self._hours)
        assumed = np.zeros(shape)
        early, late = np.flatnonzero(~fleet.intraday_start), np.flatnonzero(fleet.intraday_start)
        for units, on in ((early, commitment[early, None]), (late, intraday)):
            if len(units):
                known = self._hours[units, : on.shape[1]]
                told = np.broadcast_to(fleet.initial_hours[units, None], known.shape)
                for whole, part in zip(true, count_starts(on, known, fleet, units), strict=True):
                    whole[units] = part
                assumed[units] = count_starts(on, told, fleet, units).cost
        return true, true.cost - assumed
