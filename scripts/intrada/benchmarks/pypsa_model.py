"""A plain case (see `cases.plain`) stated with PyPSA's own components and solved by HiGHS."""

from typing import Any

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.market.closed import Reference, reference_of
from intrada.system import FORCED_OFF, FORCED_ON, Floats, System

AMPLE = 1e6  # MW


def solve_pypsa(case: Case, seconds: float, gap: float) -> Reference:
    """As one MIP."""
    network = build_network(case)
    optimise(network, network.snapshots, time_limit=seconds, mip_rel_gap=gap)
    return reference_of(network.model.solver_model)


def build_network(case: Case, clustered: bool = False) -> pypsa.Network:
    """With every unit, or `clustered` into one generator per zone and technology."""
    system = to_system(case, 0.0, 0.0)
    network = pypsa.Network(snapshots=pd.RangeIndex(system.hours))
    network.add("Carrier", "AC")
    network.add("Bus", case.zones)
    for add in (_add_clusters if clustered else _add_units, _add_zones, _add_storages, _add_lines):
        add(network, case, system)
    network.meta["forced"] = None if clustered else _hourly(system.fleet.forced, case.units.index)
    return network


def optimise(
    network: pypsa.Network, hours: pd.Index, linearised: bool = False, **options: Any
) -> bool:
    """Solve these hours with HiGHS's `options`. If there is a schedule, the network gets it."""
    model = network.optimize.create_model(
        hours, linearized_unit_commitment=linearised, include_objective_constant=False
    )
    if (forced := network.meta["forced"]) is not None:
        # PyPSA has no attribute that forces a unit on or off in some hours.
        status = model.variables["Generator-status"]
        forced = xr.DataArray(forced.rename_axis(index="snapshot", columns="name"))
        forced = forced.reindex_like(status.labels).transpose(*status.dims)
        model.add_constraints(status >= 1, name="must-run", mask=forced == FORCED_ON)
        model.add_constraints(status <= 0, name="outage", mask=forced == FORCED_OFF)
    model.solve("highs", io_api="direct", threads=1, **options)
    info = model.solver_model.getInfo()
    found = info.primal_solution_status == 2 and (
        model.termination_condition == "optimal" or model.type == "MILP"
    )
    if found:
        network.optimize.assign_solution()
    return bool(found)


def _hourly(values: np.ndarray, names: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values.T, columns=names)


def _add_units(network: pypsa.Network, case: Case, system: System) -> None:
    units, fleet = case.units, system.fleet
    size = units["p_max"].clip(lower=1e-6)

    def ramp(column: str) -> pd.Series:
        return (units[column] / size).where(units[column] < size)

    network.add(
        "Generator",
        units.index,
        bus=units["zone"],
        committable=True,
        p_nom=size,
        p_min_pu=_hourly(np.minimum(fleet.low, fleet.high), units.index) / size,
        p_max_pu=_hourly(fleet.high, units.index) / size,
        marginal_cost=_hourly(fleet.marginal_cost, units.index),
        stand_by_cost=units["no_load_cost"],
        start_up_cost=units["start_cost_warm"],
        min_up_time=fleet.min_up,
        min_down_time=fleet.min_down,
        up_time_before=fleet.min_up,
        ramp_limit_up=ramp("ramp_up").fillna(1.0),
        ramp_limit_down=ramp("ramp_down").fillna(1.0),
        ramp_limit_start_up=ramp("startup_limit").fillna(1.0),
        ramp_limit_shut_down=ramp("shutdown_limit").fillna(1.0),
    )


def _add_clusters(network: pypsa.Network, case: Case, system: System) -> None:
    """Each at its units' mean cost at full load, and with no commitment."""
    fleet, keys = system.fleet, [case.units["zone"], case.units["technology"]]

    def summed(values: Floats) -> pd.DataFrame:
        total = pd.DataFrame(values, case.units.index).groupby(keys).sum().T
        return total.set_axis(total.columns.map(" ".join), axis=1)

    usable = fleet.forced != FORCED_OFF
    high = summed(usable * fleet.high)
    size = high.max().clip(lower=1e-6)
    cost = summed(usable * (fleet.high * fleet.marginal_cost + fleet.no_load_cost[:, None]))
    network.add(
        "Generator",
        high.columns,
        bus=list(case.units.groupby(keys).size().index.get_level_values(0)),
        p_nom=size,
        p_min_pu=summed((fleet.forced == FORCED_ON) * fleet.low) / size,
        p_max_pu=high / size,
        marginal_cost=cost / high.clip(lower=1e-6),
    )


def _add_zones(network: pypsa.Network, case: Case, system: System) -> None:
    zones, names = system.zones, pd.Index(case.zones)
    network.add("Load", names, bus=names, p_set=_hourly(zones.load - zones.feed_in, names))
    unserved, surplus, _ = system.penalties
    options: list[tuple] = [("unserved", 1, unserved, 1.0), ("surplus", -1, surplus, 1.0)]
    for step, share in enumerate(zones.curtailment_share[..., 0].T):
        limit = _hourly(share[:, None] * zones.feed_in / AMPLE, names)
        options.append((f"curtailed {step}", -1, zones.curtailment_cost[:, step], limit))
    for name, sign, cost, limit in options:
        network.add(
            "Generator",
            names,
            suffix=f" {name}",
            bus=list(names),
            sign=sign,
            p_nom=AMPLE,
            p_max_pu=limit,
            marginal_cost=cost,
        )


def _add_storages(network: pypsa.Network, case: Case, system: System) -> None:
    storages = case.storages
    size = storages[["turbine_max", "pump_max"]].max(axis=1).clip(lower=1e-6)
    final = np.full_like(system.storages.inflow, np.nan)
    final[:, -1] = storages["final_level"]
    network.add(
        "StorageUnit",
        storages.index,
        bus=storages["zone"],
        p_nom=size,
        p_max_pu=storages["turbine_max"] / size,
        p_min_pu=-storages["pump_max"] / size,
        max_hours=storages["energy_max"] / size,
        efficiency_dispatch=storages["turbine_efficiency"],
        efficiency_store=storages["pump_efficiency"],
        inflow=_hourly(system.storages.inflow, storages.index),
        state_of_charge_initial=storages["initial_level"],
        state_of_charge_set=_hourly(final, storages.index),
    )


def _add_lines(network: pypsa.Network, case: Case, system: System) -> None:
    lines = case.lines
    limit = _hourly(np.minimum(system.lines.capacity / AMPLE, 1.0), lines.index)
    network.add(
        "Link",
        lines.index,
        bus0=lines["from_zone"],
        bus1=lines["to_zone"],
        p_nom=AMPLE,
        p_max_pu=limit,
    )
