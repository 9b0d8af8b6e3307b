"""The whole system as one closed MIP: the least expected cost, with no decomposition.

In an intraday zone the day-ahead balance costs nothing and binds nothing physical, so it is left
out. Arrays have the axes (asset, scenario, hour).
"""

from typing import NamedTuple

import highspy
import linopy
import numpy as np

from intrada.errors import SolverError
from intrada.system import SURPLUS_COST, UNSERVED_COST, Floats, System
from intrada.thermal.mip.formulation import add_units
from intrada.thermal.mip.highs import LiveModel, Status, programme_of
from intrada.thermal.mip.rows import Term, add_rows, add_variable, earlier, matrix_of
from intrada.thermal.problem import unit_of


class Reference(NamedTuple):
    expected_cost: float  # of the best schedule found; infinite if there is none
    lower_bound: float
    finished: bool  # within the gap, before the time limit


class _Parts(NamedTuple):
    supply: list[Term]
    cost: list[Term]


def solve_system(system: System, seconds: float = np.inf, gap: float = 1e-4) -> Reference:
    """With HiGHS at its default settings, on one thread."""
    model, costs = state_system(system)
    live = LiveModel(programme_of(model))
    live.set_costs(np.arange(live.columns), costs)
    highs = live.highs
    highs.resetOptions()
    options = {"output_flag": False, "threads": 1, "time_limit": seconds, "mip_rel_gap": gap}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.run()
    return reference_of(highs)


def reference_of(highs: highspy.Highs) -> Reference:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in (Status.kOptimal, Status.kTimeLimit):
        raise SolverError(f"HiGHS stopped on the system: {highs.modelStatusToString(status)}")
    cost = info.objective_function_value if highs.getSolution().value_valid else np.inf
    return Reference(cost, info.mip_dual_bound, status == Status.kOptimal)


def state_system(system: System) -> tuple[linopy.Model, Floats]:
    """The constraints, and the expected cost of each variable."""
    model, zones = linopy.Model(), system.zones
    trade = _add_lines(model, system)
    errors = iter(zones.forecast_error)
    expected: list[Term] = []
    for zone, intraday in enumerate(zones.intraday):
        probability = zones.probability if intraday else np.ones(1)
        shape = (1, len(probability), system.hours)
        parts = _Parts(trade[zone], [])
        for add in (_add_thermal, _add_storages, _add_slack):
            add(model, system, zone, shape, parts)
        demand = zones.load[zone] - zones.feed_in[zone] + (next(errors) if intraday else 0.0)
        add_rows(model, f"balance_{zone}", parts.supply, "=", demand)  # (6), (7)
        expected += [
            (np.multiply(probability[:, None], cost), labels) for cost, labels in parts.cost
        ]
    columns = model.variables.nvars
    return model, matrix_of(expected, np.zeros(1, np.int64), (1, columns)).toarray()[0]


def _add_thermal(
    model: linopy.Model, system: System, zone: int, shape: tuple[int, ...], parts: _Parts
) -> None:
    fleet = system.fleet
    for late in (False, True):
        members = np.flatnonzero((fleet.zone == zone) & (fleet.intraday_start == late))
        if not len(members):
            continue
        units = [unit_of(fleet, member) for member in members.tolist()]
        terms = add_units(model, units, shape[1], f"units_{zone}_{late}_")
        parts.cost.extend(terms.fixed_cost)
        for factor, labels in terms.output:
            parts.cost.append((np.multiply(fleet.marginal_cost[members, None], factor), labels))
            by_unit = np.broadcast_to(factor, labels.shape)
            parts.supply.extend(zip(by_unit[:, None], labels[:, None], strict=True))


def _add_storages(
    model: linopy.Model, system: System, zone: int, shape: tuple[int, ...], parts: _Parts
) -> None:
    storages, hour = system.storages, np.arange(system.hours)
    for k in np.flatnonzero(storages.zone == zone):
        turbine = add_variable(model, f"turbine_{k}", shape, upper=storages.turbine_max[k])
        pump = add_variable(model, f"pump_{k}", shape, upper=storages.pump_max[k])
        spill = add_variable(model, f"spill_{k}", shape)
        least, most = (
            np.where(hour == hour[-1], storages.final_level[k], limit)
            for limit in (0.0, storages.energy_max[k])
        )
        level = add_variable(model, f"level_{k}", shape, least, most)
        used: list[Term] = [
            (1, level),
            (-1, earlier(level, 1)),
            (1 / storages.turbine_efficiency[k], turbine),
            (-storages.pump_efficiency[k], pump),
            (1, spill),
        ]
        water = storages.inflow[k] + storages.initial_level[k] * (hour == 0)
        add_rows(model, f"water_{k}", used, "=", water)
        parts.supply.extend([(1, turbine), (-1, pump)])


def _add_slack(
    model: linopy.Model, system: System, zone: int, shape: tuple[int, ...], parts: _Parts
) -> None:
    zones = system.zones
    options = [("unserved", 1, UNSERVED_COST, np.inf), ("surplus", -1, SURPLUS_COST, np.inf)]
    for step, share in enumerate(zones.curtailment_share[zone]):
        cost = zones.curtailment_cost[zone, step]
        options.append((f"curtailed_{step}", -1, cost, share * zones.feed_in[zone]))
    for name, sign, cost, limit in options:
        amount = add_variable(model, f"{name}_{zone}", shape, upper=limit)
        parts.supply.append((sign, amount))
        parts.cost.append((cost, amount))


def _add_lines(model: linopy.Model, system: System) -> list[list[Term]]:
    """Net imports by zone. Only between two intraday zones does a flow follow the scenario."""
    lines = system.lines
    trade: list[list[Term]] = [[] for _ in system.zones.load]
    for line, traded_again in enumerate(system.intraday_lines):
        shape = (1, len(system.zones.probability) if traded_again else 1, system.hours)
        flow = add_variable(model, f"flow_{line}", shape, upper=lines.capacity[line])
        trade[lines.from_zone[line]].append((-1, flow))
        trade[lines.to_zone[line]].append((1, flow))
    return trade
