"""A case as a PyPSA network, with the day-ahead forecast as its load."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.exchange.pypsa.components import AMPLE
from intrada.exchange.pypsa.generators import has_ramp_floor
from intrada.exchange.pypsa.library import (
    CURTAILMENT,
    FEED_IN,
    FLEXIBLE_LOAD,
    SURPLUS,
    UNSERVED,
    Remarks,
)
from intrada.system import FORCED_OFF, FORCED_ON, Floats, System


def build_network(pypsa: Any, case: Case, remarks: Remarks) -> Any:
    """What PyPSA cannot express is added to `remarks`."""
    system = to_system(case, 0.0, 0.0)
    network = pypsa.Network()
    network.set_snapshots(case.time.tz_convert(None).rename("snapshot").as_unit("ns"))
    network.snapshot_weightings = network.snapshot_weightings * case.step_hours
    network.add("Bus", case.zones)
    _add_units(network, case, system, remarks)
    _add_zones(network, case, system)
    _add_storages(network, case, system, remarks)
    _add_lines(network, case, system)
    used = (*network.generators["carrier"], *network.storage_units["carrier"])
    network.add("Carrier", list(dict.fromkeys(["AC", *used])))
    text = "PyPSA has no intraday market. The forecast errors are left out."
    remarks.add("Zone", case.intraday_zones, text)
    needs = system.zones.reserve_up.any(axis=1) | system.zones.reserve_down.any(axis=1)
    remarks.add("Zone", pd.Index(case.zones)[needs], "PyPSA has no reserves. They are left out.")
    return network


def zone_generator(case: Case, zone: str, role: str) -> str:
    """The name of a generator that stands for a zone's feed-in, curtailment or imbalance."""
    name = f"{zone} {role}"
    while name in case.units.index:
        name += "_"
    return name


def _add(network: Any, kind: str, names: Iterable[str], **attributes: Any) -> None:
    """An attribute with a row per component and a column per step is a series where it varies."""
    index = pd.Index(list(names), dtype=object)
    series = {name: values for name, values in attributes.items() if np.ndim(values) == 2}
    static = attributes | {name: values[:, 0] for name, values in series.items()}
    if len(index):
        network.add(
            kind, index, **{k: pd.Series(np.asarray(v)[()], index) for k, v in static.items()}
        )
    for name, values in series.items():
        if not (varies := (values != values[:, :1]).any(axis=1)).any():
            continue
        frame = pd.DataFrame(values[varies].T, network.snapshots, index[varies])
        dynamic = network.components[kind].dynamic
        dynamic[name] = pd.concat([dynamic[name], frame], axis=1).rename_axis(columns="name")


def _share(values: Floats, size: Floats) -> Floats:
    """Of a size that may be 0; no limit is NaN."""
    shares = (values.T / np.where(size > 0, size, 1.0)).T
    return np.where(np.isinf(shares), np.nan, shares)


def _add_units(network: Any, case: Case, system: System, remarks: Remarks) -> None:
    units, fleet, step = case.units, system.fleet, case.step_hours
    names, size = units.index, units["p_max"].to_numpy()
    start, stop = units["start_cost_hot"].to_numpy(), units["stop_cost"].to_numpy()
    ramps_only = (fleet.startup_limit.clip(max=size) == fleet.ramp_up.clip(max=size)) & (
        fleet.shutdown_limit.clip(max=size) == fleet.ramp_down.clip(max=size)
    )
    costs = units[["p_min", "no_load_cost", "start_cost_cold", "stop_cost"]].to_numpy().any(axis=1)
    committable = costs | (fleet.min_up > 1) | (fleet.min_down > 1) | ~ramps_only
    bound = fleet.forced == FORCED_ON
    # A run that has only just begun, and lasts longer than the horizon, keeps a unit on.
    always = bound.all(axis=1) & (fleet.initial_hours >= 0)
    partly = committable & bound.any(axis=1) & ~always
    text = "PyPSA cannot keep it on for a part of the time, or start it. must_run is left out."
    remarks.add("Unit", names[partly], text)
    low = np.where(partly[:, None], units["p_min"].to_numpy()[:, None], fleet.low)
    high = np.where(fleet.forced == FORCED_OFF, np.minimum(fleet.high, low), fleet.high)
    text = "PyPSA has one start cost. The hot one is used."
    ages = (units["start_cost_warm"] > start) & np.isfinite(units["warm_after"])
    ages |= (units["start_cost_cold"] > start) & np.isfinite(units["cold_after"])
    remarks.add("Unit", names[ages], text)
    # PyPSA has no free first step. Of "long on" and "long off", one may bind nothing.
    free = (fleet.initial_hours == 0) & committable & ~always
    off = free & (fleet.min_down > 1) & (fleet.min_up == 1) & (fleet.startup_limit >= size)
    text = "has no initial state, which PyPSA needs. It is taken to be on, and free to stop."
    remarks.add("Unit", names[free & ~off & (fleet.min_down > 1)], text)
    before = np.where(free, np.where(off, -fleet.min_down, fleet.min_up), fleet.initial_hours)
    before = np.where(always | (before == 0), 1, before)
    later = np.arange(system.hours) > 0
    text = "PyPSA's ramps also set a least output after a start or before a stop."
    remarks.add("Unit", names[committable & ~always & has_ramp_floor(units, size, step)], text)
    _add(
        network,
        "Generator",
        names,
        bus=units["zone"],
        carrier=units["technology"].mask(units["flexible_load"], FLEXIBLE_LOAD),
        fuel=units["fuel"],
        emission_factor=units["emission_factor"],
        p_nom=size,
        p_min_pu=_share(low, size),
        p_max_pu=_share(high, size),
        marginal_cost=fleet.marginal_cost,
        committable=committable,
        stand_by_cost=fleet.no_load_cost,
        start_up_cost=start[:, None] * (later | ~off[:, None]),
        shut_down_cost=stop[:, None] * (later | ~(free & ~off)[:, None]),
        min_up_time=np.where(always & committable, system.hours + 1, fleet.min_up),
        min_down_time=fleet.min_down,
        up_time_before=before.clip(min=0),
        down_time_before=(-before).clip(min=0),
        p_init=np.where(fleet.initial_hours < 0, 0.0, fleet.initial_output),
        ramp_limit_up=_share(fleet.ramp_up, size).clip(max=1),
        ramp_limit_down=_share(fleet.ramp_down, size).clip(max=1),
        ramp_limit_start_up=_share(fleet.startup_limit, size).clip(max=1),
        ramp_limit_shut_down=_share(fleet.shutdown_limit, size).clip(max=1),
    )
    _add_curves(network, case, system, remarks)


def _add_curves(network: Any, case: Case, system: System, remarks: Remarks) -> None:
    fleet, size, names = system.fleet, case.units["p_max"].to_numpy(), case.units.index
    used = (fleet.step_cost > 0) & (fleet.step_above < size[:, None])
    varies = np.ptp(fleet.marginal_cost, axis=1) > 0
    text = "PyPSA's cost curves cannot vary in time. Its cost_steps are left out."
    remarks.add("Unit", names[used.any(axis=1) & varies], text)
    curves = {}
    for at in np.flatnonzero(used.any(axis=1) & ~varies):
        above, extra = fleet.step_above[at, used[at]], fleet.step_cost[at, used[at]]
        points = np.unique([0.0, *above, size[at]])
        slopes = fleet.marginal_cost[at, 0] + (above < points[:, None]) @ extra
        curves[names[at]] = pd.DataFrame({"p_pu": points / size[at], "marginal_cost": slopes})
    if curves:
        table = pd.concat(curves, axis=1, names=["name", "attribute"]).rename_axis("breakpoint")
        network.components["Generator"].piecewise["marginal_cost"] = table


def _add_zones(network: Any, case: Case, system: System) -> None:
    """A generator with the sign -1 takes power, so that its cost is that of curtailing."""
    zones, names = system.zones, np.array(case.zones, dtype=object)
    _add(network, "Load", names, bus=names, p_set=zones.load)

    def add(role: str, carrier: str, sign: int, limit: Floats, cost: Any, least: Any = 0.0) -> None:
        used = limit.any(axis=1)
        size = limit.max(axis=1)
        _add(
            network,
            "Generator",
            [zone_generator(case, zone, role) for zone in names[used]],
            bus=names[used],
            carrier=carrier,
            sign=float(sign),
            p_nom=size[used],
            p_min_pu=_share(least + 0 * limit, size)[used],
            p_max_pu=_share(limit, size)[used],
            marginal_cost=np.broadcast_to(cost, len(names))[used],
        )

    steps = priced_steps(system)
    add(FEED_IN, FEED_IN, 1, zones.feed_in, 0.0, steps.sum(axis=1))
    for step, cost in enumerate(zones.curtailment_cost.T):
        add(f"{CURTAILMENT} {step + 1}", CURTAILMENT, -1, steps[:, step], cost)
    plants = pd.concat([case.units, case.storages]).groupby("zone")
    sizes = plants[["p_max", "turbine_max", "pump_max"]].sum().reindex(names, fill_value=0.0)
    ample = sizes.sum(axis=1).to_numpy() + (abs(zones.load) + zones.feed_in).max(axis=1)
    add(UNSERVED, UNSERVED, 1, ample[:, None] + 1, system.penalties.unserved)
    add(SURPLUS, SURPLUS, -1, ample[:, None] + 1, system.penalties.surplus)


def priced_steps(system: System) -> Floats:
    """(zone, step of curtailment, time): the MW that are not free to curtail."""
    zones = system.zones
    return (
        zones.curtailment_share * zones.feed_in[:, None] * (zones.curtailment_cost != 0)[..., None]
    )


def _add_storages(network: Any, case: Case, system: System, remarks: Remarks) -> None:
    """PyPSA has no least level, so its state of charge counts from `min_level`."""
    table, storages = case.storages, system.storages
    bottom, names = table["min_level"], table.index
    text = "PyPSA has no limit on cycles. max_cycles is left out."
    remarks.add("Storage", names[np.isfinite(table["max_cycles"])], text)
    text = "the standing_loss of the energy below min_level is left out."
    remarks.add("Storage", names[(bottom > 0) & (table["standing_loss"] > 0)], text)
    text = "PyPSA cannot spill enough to reach its final level, which is left open."
    remarks.add("Storage", names[storages.extra_spill > 0], text)
    size = np.maximum(storages.turbine_max, storages.pump_max)
    size = np.where(size > 0, size, 1.0)
    final = np.full_like(storages.inflow, np.nan)
    final[:, -1] = (table["final_level"] - bottom).where(storages.extra_spill == 0)
    _add(
        network,
        "StorageUnit",
        names,
        bus=table["zone"],
        carrier=table["technology"],
        p_nom=size,
        p_max_pu=storages.availability * (storages.turbine_max / size)[:, None],
        p_min_pu=storages.availability * (-storages.pump_max / size)[:, None],
        max_hours=(table["energy_max"] - bottom) / size,
        efficiency_dispatch=storages.turbine_efficiency,
        efficiency_store=storages.pump_efficiency,
        marginal_cost=storages.turbine_cost,
        standing_loss=table["standing_loss"],
        inflow=storages.inflow,
        # PyPSA spares the initial level from the first step's standing loss.
        state_of_charge_initial=(table["initial_level"] - bottom) * storages.retention,
        state_of_charge_set=final,
    )


def _add_lines(network: Any, case: Case, system: System) -> None:
    capacity = np.where(np.isinf(system.lines.capacity), AMPLE, system.lines.capacity)
    size = capacity.max(axis=1)
    _add(
        network,
        "Link",
        case.lines.index,
        bus0=case.lines["from_zone"],
        bus1=case.lines["to_zone"],
        carrier="AC",
        p_nom=size,
        p_max_pu=_share(capacity, size),
    )
