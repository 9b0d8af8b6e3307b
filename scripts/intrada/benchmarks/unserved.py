"""Unserved energy that a start could have avoided more cheaply, judged from the stored result."""

import numpy as np

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.result.read import Result
from intrada.system import FORCED_OFF, FORCED_ON, Floats, Penalties, States
from intrada.thermal.dp.paths import shortest_path, workspace
from intrada.thermal.problem import Unit, unit_of
from intrada.thermal.rules import path_rules

NOTICEABLE = 1e-3  # MW
WORTHWHILE = 1.0  # euros
UNSERVED_COST = Penalties().unserved  # as in every study that the benchmark judges


def avoidable_unserved(case: Case, result: Result) -> float:
    """Expected MWh that one more run of a single unit in the same zone would serve at a gain.

    The unit gets no credit for fuel that it saves elsewhere, so what this finds is surely there.
    """
    if result.summary["unserved_energy"] < NOTICEABLE:
        return 0.0
    system = to_system(case, 0.0, 0.0)
    fleet, total = system.fleet, 0.0

    def by_scenario(table: str, column: str) -> Floats:
        return result.table(table, [column]).to_numpy().reshape(system.hours, -1).T

    for zone, name in enumerate(case.zones):
        intraday = system.zones.intraday[zone]
        short = by_scenario("unserved_intraday" if intraday else "unserved_day_ahead", name)
        if short.max() < NOTICEABLE:
            continue
        probability = system.zones.probability if intraday else np.ones(1)
        served = np.zeros_like(short)
        for u in np.flatnonzero(fleet.zone == zone).tolist():
            unit, column = unit_of(fleet, u), case.units.index[u]
            if unit.intraday_start:
                on = by_scenario("commitment_intraday", column)
                for s in np.flatnonzero(short.max(axis=1) >= NOTICEABLE):
                    extra = _worthwhile_capacity(unit, on[s], short[s : s + 1], np.ones(1))
                    served[s] = np.maximum(served[s], extra)
            else:
                on = result.commitment[column].to_numpy()
                served = np.maximum(served, _worthwhile_capacity(unit, on, short, probability))
        total += float(probability @ np.minimum(served, short).sum(axis=1))
    return total


def _worthwhile_capacity(unit: Unit, on: States, short: Floats, probability: Floats) -> Floats:
    """The MW that the unit's best extension of its commitment adds; 0 if none pays."""
    idle, zero = on == 0, np.zeros(len(on))
    at_low, at_high = (
        UNSERVED_COST * (probability @ np.minimum(short, level)) for level in (unit.low, unit.high)
    )
    on_cost = idle * (unit.no_load_cost + unit.marginal_cost * unit.low - at_low)
    worth = (at_high - at_low) / np.maximum(unit.high - unit.low, NOTICEABLE)
    gain = idle * np.minimum(worth * (unit.marginal_cost / UNSERVED_COST - 1.0), 0.0)
    rule, work = path_rules(unit)[0], workspace(len(on))
    path, headroom, starts = np.empty(len(on), np.int8), zero.copy(), zero.copy()

    def value(forced: States) -> float:
        costs = on_cost, gain, zero, zero
        limits = unit.low, unit.high, forced.astype(np.int8)
        return shortest_path(rule, *limits, *costs, work, path, headroom, starts)

    as_it_is = value(np.where(idle, FORCED_OFF, FORCED_ON))
    if value(np.where(idle, unit.forced, FORCED_ON)) > as_it_is - WORTHWHILE:
        return zero
    return idle * path * (unit.low + headroom)
