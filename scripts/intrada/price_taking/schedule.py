"""Every unit and storage of a case as a price-taker, slice by slice, at given prices."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.progress import track

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.case.prices import PricedCase, read_prices
from intrada.errors import SolverError
from intrada.result.folder import SCHEDULE_FILES, check_destination
from intrada.result.outcome import Outcome, Quantities
from intrada.result.write import write_schedule
from intrada.settings.market import MarketSettings
from intrada.storage.programme import operate, storage_of
from intrada.storage.risk import StorageSchedule, schedule_storage
from intrada.system import Fleet, Floats, System
from intrada.thermal.edges import Edge, between, edge_at, witness
from intrada.thermal.problem import Prices, Schedule, Tolerance, day_ahead_only, unit_of
from intrada.thermal.solvers import unit_solver


def schedule(
    case: Case,
    prices: Path,
    settings: MarketSettings,
    out: Path,
    threads: int = 2,
    timezone: str | None = None,
) -> None:
    """Read the price tables in the folder `prices`, and write the schedules to `out`."""
    check_destination(out, SCHEDULE_FILES)
    priced = read_prices(prices, case, timezone)
    with ThreadPoolExecutor(threads) as pool:
        slices = _slices(priced, settings, pool)
        write_schedule(out, priced.case, slices, settings.model_dump() | {"deterministic": False})


def _slices(
    priced: PricedCase, settings: MarketSettings, pool: Executor
) -> Iterator[tuple[System, Outcome]]:
    hours = len(priced.case.time)
    cuts = [*range(0, hours, settings.slice_hours), hours]
    edges, levels = _plan_edges(priced, settings, cuts)
    for number, (start, stop) in enumerate(pairwise(cuts)):
        window = priced.case.window(start, stop)
        system = to_system(window, settings.alpha, settings.beta)
        system = system._replace(
            fleet=between(system.fleet, edges[number], edges[number + 1]),
            storages=system.storages._replace(
                initial_level=levels[number], final_level=levels[number + 1]
            ),
        )
        day_ahead, intraday = priced.day_ahead[:, start:stop], priced.intraday[..., start:stop]
        part = PricedCase(window, day_ahead.copy(), intraday.copy())
        label = f"Slice {number + 1} of {len(cuts) - 1}"
        outcome = _solve_slice(part, system, settings, pool, label)
        print(f"{label}: {_remarks(outcome, settings)}", file=sys.stderr)
        yield system, outcome


def _plan_edges(
    priced: PricedCase, settings: MarketSettings, cuts: list[int]
) -> tuple[list[Edge | None], Floats]:
    """Unit states and storage levels at the cuts, from one risk-neutral pass over all hours."""
    system = to_system(priced.case, settings.alpha, settings.beta)
    fleet, storages = system.fleet, system.storages
    levels = np.empty((len(cuts), len(storages.zone)))
    levels[0], levels[-1] = storages.initial_level, storages.final_level
    if len(cuts) == 2:
        return [None, None], levels
    for k, zone in enumerate(storages.zone):  # the paper's section IV
        level = operate(storage_of(storages, k), priced.day_ahead[zone]).level
        levels[1:-1, k] = level[np.array(cuts[1:-1]) - 1]
    guide = witness(fleet, *_expected_costs(fleet, _by_zone(priced)), start_costs=True)
    return [edge_at(fleet, guide, hour) for hour in cuts], levels


def _expected_costs(fleet: Fleet, prices: list[Prices]) -> tuple[np.ndarray, np.ndarray]:
    """By unit and hour, the expected loss of being on and the output that goes with it."""
    on_cost, output = np.empty((2, *fleet.low.shape), np.float32)
    for u, zone in enumerate(fleet.zone):
        day_ahead, intraday, probability = prices[zone][:3]
        low, high, margin = fleet.low[u], fleet.high[u], fleet.marginal_cost[u] - intraday
        made = np.where(margin < 0, high, low)
        output[u] = probability @ made
        on_cost[u] = fleet.no_load_cost[u] + probability @ (margin * made)
        if not fleet.intraday_start[u]:
            spread = probability @ intraday - day_ahead
            on_cost[u] += np.minimum(spread * low, spread * high)
    return on_cost, output


def _by_zone(priced: PricedCase) -> list[Prices]:
    case = priced.case
    intraday = dict(zip(case.intraday_zones, priced.intraday, strict=True))
    probability = np.array(case.scenarios, dtype=np.float64)
    return [
        Prices(price, intraday[zone], probability) if zone in intraday else day_ahead_only(price)
        for zone, price in zip(case.zones, priced.day_ahead, strict=True)
    ]


def _solve_slice(
    priced: PricedCase, system: System, settings: MarketSettings, pool: Executor, label: str
) -> Outcome:
    fleet, storages, prices = system.fleet, system.storages, _by_zone(priced)
    tolerance = Tolerance(settings.abs_tol, settings.rel_tol)

    def solve_unit(u: int) -> Schedule:
        solver = unit_solver(settings.unit_solver, settings.benders)
        try:
            return solver(unit_of(fleet, u), prices[fleet.zone[u]], tolerance)
        except SolverError as error:
            raise SolverError(f"{label}, unit {priced.case.units.index[u]}: {error}") from error

    console, count = Console(stderr=True), len(fleet.zone)
    solved = pool.map(solve_unit, range(count))
    hidden = not console.is_terminal
    units = list(track(solved, label, count, console=console, transient=True, disable=hidden))
    stores = [
        schedule_storage(storage_of(storages, k), prices[zone], storages.alpha[k], storages.beta[k])
        for k, zone in enumerate(storages.zone)
    ]
    own = (
        ("hybrid", "benders-multi") if settings.unit_solver == "hybrid" else [settings.unit_solver]
    )
    notes: dict[str, float] = {
        "objective_gap": sum(plan.objective - plan.bound for plan in units),
        "unit_iterations": sum(plan.iterations for plan in units),
        "handed_to_closed": sum(plan.solver not in own for plan in units),
        "unit_limits_hit": sum(not plan.converged for plan in units),
        "converged": int(all(plan.converged for plan in units)),
    }
    return _outcome(priced, system, units, stores, notes)


def _remarks(outcome: Outcome, settings: MarketSettings) -> str:
    remarks = [f"{len(outcome.commitment)} units scheduled"]
    if handed := outcome.notes["handed_to_closed"]:
        remarks.append(f"{settings.unit_solver} handed {handed} of them to closed")
    if stopped := outcome.notes["unit_limits_hit"]:
        remarks.append(f"the iteration limit stopped {stopped} short of the tolerance")
    return "; ".join(remarks)


def _outcome(
    priced: PricedCase,
    system: System,
    units: list[Schedule],
    stores: list[StorageSchedule],
    notes: dict[str, float],
) -> Outcome:
    by_hour = (-1, system.hours)
    by_scenario = (-1, len(system.zones.probability), system.hours)
    late, traded = system.fleet.intraday_start, system.intraday_storages

    def hourly(rows: list[np.ndarray]) -> np.ndarray:
        return np.array(rows).reshape(by_hour)

    def scenarios(plans: list, chosen: np.ndarray, name: str) -> np.ndarray:
        rows = [getattr(plans[index], name) for index in np.flatnonzero(chosen)]
        return np.array(rows).reshape(by_scenario)

    nothing = np.empty(0)
    day_ahead = Quantities(
        hourly([plan.day_ahead for plan in units]),
        hourly([plan.day_ahead_turbine for plan in stores]),
        hourly([plan.day_ahead_pump for plan in stores]),
        hourly([plan.spill[0] for plan in stores]) * ~traded[:, None],
        hourly([plan.level[0] for plan in stores]) * ~traded[:, None],
        *[nothing] * 4,
    )
    intraday = Quantities(
        scenarios(units, system.intraday_units, "output"),
        *(scenarios(stores, traded, name) for name in ("turbine", "pump", "spill", "level")),
        *[nothing] * 4,
    )
    return Outcome(
        price_day_ahead=priced.day_ahead,
        price_intraday=priced.intraday,
        commitment=(hourly([plan.commitment[0] for plan in units]) * ~late[:, None]).astype(
            np.int8
        ),
        commitment_intraday=scenarios(units, late, "commitment").astype(np.int8),
        day_ahead=day_ahead,
        intraday=intraday,
        expected_cost=np.nan,
        lower_bound=np.nan,
        unit_regret=nothing,
        storage_regret=nothing,
        history={},
        notes=notes,
    )
