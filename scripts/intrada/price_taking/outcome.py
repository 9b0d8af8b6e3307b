"""The plants' own schedules, gathered into the outcome of a slice."""

from collections.abc import Sequence

import numpy as np

from intrada.result.outcome import Holdings, Outcome, Quantities, Reserve
from intrada.storage.risk import StorageSchedule
from intrada.system import Flags, Floats, System
from intrada.thermal.problem import Prices, Schedule

Plans = Sequence[Schedule] | Sequence[StorageSchedule]
NOTHING = np.empty(0)


def gather(
    system: System,
    prices: list[Prices],
    units: list[Schedule],
    stores: list[StorageSchedule],
    notes: dict[str, float],
) -> Outcome:
    """`prices` are by zone, and `units` and `stores` in the order of the `system`."""
    late, traded = system.fleet.intraday_start, system.intraday_storages
    intraday = [
        zone.intraday for zone, has in zip(prices, system.zones.intraday, strict=True) if has
    ]

    def sold(plans: Plans, name: str) -> Floats:
        return np.array([getattr(plan, name) for plan in plans]).reshape(-1, system.hours)

    return Outcome(
        price_day_ahead=np.array([zone.day_ahead for zone in prices]),
        price_intraday=np.reshape(intraday, (-1, len(system.zones.probability), system.hours)),
        commitment=_common(system, units, ~late, "commitment").astype(np.int8),
        commitment_intraday=_by_scenario(system, units, late, "commitment").astype(np.int8),
        day_ahead=Quantities(
            sold(units, "day_ahead"),
            sold(stores, "day_ahead_turbine"),
            sold(stores, "day_ahead_pump"),
            _common(system, stores, ~traded, "spill"),
            _common(system, stores, ~traded, "level"),
            *[NOTHING] * 4,
        ),
        intraday=Quantities(
            _by_scenario(system, units, system.intraday_units, "output"),
            *(_by_scenario(system, stores, traded, name) for name in Quantities._fields[1:5]),
            *[NOTHING] * 4,
        ),
        expected_cost=np.nan,
        lower_bound=np.nan,
        unit_regret=NOTHING,
        storage_regret=NOTHING,
        history={},
        notes=notes,
        reserve_up=_reserve(system, prices, units, stores, "reserve_up"),
        reserve_down=_reserve(system, prices, units, stores, "reserve_down"),
    )


def _reserve(
    system: System, prices: list[Prices], units: Plans, stores: Plans, name: str
) -> Reserve | None:
    paid = [getattr(zone, name) for zone in prices]
    if all(price is None for price in paid):
        return None
    plants = ((units, system.intraday_units), (stores, system.intraday_storages))
    ahead = [_common(system, plans, ~traded, name) for plans, traded in plants]
    later = [_by_scenario(system, plans, traded, name) for plans, traded in plants]
    price = np.array([np.zeros(system.hours) if zone is None else zone[0] for zone in paid])
    return Reserve(price, Holdings._make([*ahead, NOTHING]), Holdings._make([*later, NOTHING]))


def _common(system: System, plans: Plans, chosen: Flags, name: str) -> Floats:
    """(plant, period): what the `chosen` plants do in every scenario, and 0 for the others."""
    values = np.zeros((len(plans), system.hours))
    for index in np.flatnonzero(chosen).tolist():
        if (rows := getattr(plans[index], name)) is not None:
            values[index] = rows[0]
    return values


def _by_scenario(system: System, plans: Plans, chosen: Flags, name: str) -> Floats:
    """(chosen plant, scenario, period)."""
    values = np.zeros((chosen.sum(), len(system.zones.probability), system.hours))
    for row, index in enumerate(np.flatnonzero(chosen).tolist()):
        if (rows := getattr(plans[index], name)) is not None:
            values[row] = rows
    return values
