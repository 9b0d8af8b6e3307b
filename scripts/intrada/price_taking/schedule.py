"""Every unit and storage of a case as a price-taker, slice by slice, at given prices."""

import logging
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from rich.console import Console
from rich.progress import track

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.case.prices import PricedCase, read_prices
from intrada.errors import InputError, SolverError
from intrada.price_taking.deliverable import deliverable_storage, deliverable_unit
from intrada.price_taking.edges import Edges, plan_edges, roll_edges, without_intraday
from intrada.price_taking.outcome import gather
from intrada.result.folder import SCHEDULE_FILES, check_destination
from intrada.result.outcome import Outcome
from intrada.result.write import write_schedule
from intrada.settings.backtest import BackTestSettings
from intrada.settings.market import MarketSettings
from intrada.storage.problem import BY_PERIOD, storage_of
from intrada.storage.risk import StorageSchedule, schedule_storage
from intrada.system import Storages, System
from intrada.thermal.edges import between
from intrada.thermal.given_prices import at, by_zone
from intrada.thermal.problem import Prices, Schedule, Tolerance, unit_of
from intrada.thermal.solvers import unit_solver

log = logging.getLogger(__name__)
DAY = 24


class Run(NamedTuple):
    settings: MarketSettings
    backtest: BackTestSettings
    pool: Executor
    unit_names: pd.Index


def schedule(
    case: Case,
    prices: Path,
    settings: MarketSettings,
    out: Path,
    threads: int = 2,
    timezone: str | None = None,
    backtest: BackTestSettings | None = None,
    inputs: Sequence[Path] = (),
) -> None:
    """Read the price tables in the folder `prices`, and write the schedules to `out`.

    `inputs` are further folders that `out` must not be, such as that of the case.
    """
    backtest = backtest or BackTestSettings()
    if backtest.foresight_hours:
        if "slice_hours" in settings.model_fields_set and settings.slice_hours != DAY:
            raise InputError("foresight_hours plans day by day, so leave out slice_hours.")
        settings = settings.model_copy(update={"slice_hours": DAY})
    check_destination(out, SCHEDULE_FILES, [prices, *inputs])
    priced = read_prices(prices, case, timezone)
    case = priced.case
    if case.intraday_zones and len(case.scenarios) == 1 and not backtest.deliverable:
        log.warning(
            "There is one path of intraday prices, so each plant knows it when it trades day-ahead "
            "and earns their difference without delivering. margin_spread in units.csv shows how "
            "much. For a back-test, use --deliverable (in Python, deliverable=True)."
        )
    recorded = settings.model_dump() | backtest.model_dump() | {"deterministic": False}
    with ThreadPoolExecutor(threads) as pool:
        slices = _slices(priced, Run(settings, backtest, pool, case.units.index))
        write_schedule(out, case, slices, recorded)


def _slices(priced: PricedCase, run: Run) -> Iterator[tuple[System, Outcome]]:
    case, settings, prices = priced.case, run.settings, by_zone(priced)
    periods = len(case.time)
    cuts = [*range(0, periods, round(settings.slice_hours / case.step_hours)), periods]
    storages, edges = _plan(case, prices, cuts, run)
    for number, (start, stop) in enumerate(pairwise(cuts)):
        system = to_system(case.window(start, stop), settings.alpha, settings.beta)
        system = system._replace(
            fleet=between(system.fleet, edges.units[number], edges.units[number + 1]),
            storages=storages._replace(
                initial_level=edges.levels[number],
                final_level=edges.levels[number + 1],
                **{name: getattr(storages, name)[:, start:stop] for name in BY_PERIOD},
            ),
        )
        label = f"Slice {number + 1} of {len(cuts) - 1}"
        outcome = _solve_slice(system, [at(p, np.arange(start, stop)) for p in prices], run, label)
        print(f"{label}: {_remarks(outcome, settings)}", file=sys.stderr)
        yield system, outcome


def _plan(case: Case, prices: list[Prices], cuts: list[int], run: Run) -> tuple[Storages, Edges]:
    """The storages over the whole horizon, and the edges."""
    system = to_system(case, run.settings.alpha, run.settings.beta)
    # A day that an edge cuts in two has a limit on each part.
    earlier_cuts = np.searchsorted(cuts, np.arange(system.hours), side="right")
    storages = system.storages._replace(day=system.storages.day + earlier_cuts)
    system, foresight = system._replace(storages=storages), run.backtest.foresight_hours
    if foresight or run.backtest.deliverable:
        prices = [without_intraday(zone) for zone in prices]
    if foresight:
        return storages, roll_edges(system, prices, cuts, round(foresight / case.step_hours))
    return storages, plan_edges(system, prices, cuts)


def _solve_slice(system: System, prices: list[Prices], run: Run, label: str) -> Outcome:
    fleet, storages, settings = system.fleet, system.storages, run.settings
    tolerance = Tolerance(settings.abs_tol / system.step_hours, settings.rel_tol)
    deliverable = system.zones.intraday & run.backtest.deliverable

    def solve_unit(u: int) -> Schedule:
        solver, zone = unit_solver(settings.unit_solver, settings.benders), fleet.zone[u]
        problem = unit_of(fleet, u), prices[zone], tolerance
        try:
            return deliverable_unit(solver, *problem) if deliverable[zone] else solver(*problem)
        except SolverError as error:
            raise SolverError(f"{label}, unit {run.unit_names[u]}: {error}") from error

    def solve_storage(k: int) -> StorageSchedule:
        storage, zone = storage_of(storages, k), storages.zone[k]
        if deliverable[zone]:
            return deliverable_storage(storage, prices[zone])
        return schedule_storage(storage, prices[zone], storages.alpha[k], storages.beta[k])

    console, count = Console(stderr=True), len(fleet.zone)
    solved = run.pool.map(solve_unit, range(count))
    hidden = not console.is_terminal
    units = list(track(solved, label, count, console=console, transient=True, disable=hidden))
    stores = list(run.pool.map(solve_storage, range(len(storages.zone))))
    own = (
        ("hybrid", "benders-multi") if settings.unit_solver == "hybrid" else [settings.unit_solver]
    )
    notes: dict[str, float] = {
        "objective_gap": system.step_hours * sum(plan.objective - plan.bound for plan in units),
        "unit_iterations": sum(plan.iterations for plan in units),
        "handed_to_closed": sum(plan.solver not in own for plan in units),
        "unit_limits_hit": sum(not plan.converged for plan in units),
        "converged": int(all(plan.converged for plan in units)),
    }
    return gather(system, prices, units, stores, notes)


def _remarks(outcome: Outcome, settings: MarketSettings) -> str:
    units, storages = len(outcome.commitment), len(outcome.day_ahead.turbine)
    remarks = [f"{units} units and {storages} storages scheduled"]
    if handed := outcome.notes["handed_to_closed"]:
        remarks.append(f"{settings.unit_solver} handed {handed} of the units to closed")
    if stopped := outcome.notes["unit_limits_hit"]:
        remarks.append(f"the iteration limit stopped {stopped} short of the tolerance")
    return "; ".join(remarks)
