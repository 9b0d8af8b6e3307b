"""The Python API. docs/api.md describes it; the command line is built on it."""

import logging
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from intrada.case.build import case_frames, make_case
from intrada.case.model import Case
from intrada.case.read import read_case
from intrada.errors import InputError
from intrada.result.folder import check_destination
from intrada.result.read import Result
from intrada.settings.backtest import BackTestSettings
from intrada.settings.market import MarketSettings
from intrada.settings.validate import validate

if TYPE_CHECKING:
    import pandas as pd

    from intrada.audit.findings import Finding

Folder = str | os.PathLike[str]

log = logging.getLogger(__name__)


def load_case(folder: Folder, *, timezone: str | None = None) -> Case:
    """Read and check a case.

    Args:
        folder: The folder that holds the case's tables.
        timezone: The zone of times that carry no offset, such as ``"Europe/Berlin"``.

    Returns:
        The case as pandas tables, with every default filled in.

    Raises:
        InputError: If a table is missing or wrong. It lists every problem that was found.
    """
    return read_case(Path(folder), timezone)


def load_result(folder: Folder) -> Result:
    """Open a stored result.

    Args:
        folder: A folder that `solve`, `schedule` or the workflow wrote.

    Returns:
        The result. Its tables are read when they are first used.

    Raises:
        InputError: If the folder holds no finished result, or one of a later format.
    """
    return Result(Path(folder))


def solve(
    case: Case | Folder,
    out: Folder | None = None,
    *,
    deterministic: bool = False,
    threads: int | None = None,
    timezone: str | None = None,
    **settings: Any,
) -> Result:
    """Clear the day-ahead and intraday markets of a case.

    Args:
        case: A case, or the folder that holds its tables. A case in memory is checked again,
            since its tables may have been edited.
        out: The folder for the result. Without it the files are temporary, and are deleted
            together with the returned object.
        deterministic: Whether to leave out the forecast errors, and with them the intraday market.
        threads: How many cores to use; all of them by default. It never changes a result.
        timezone: The zone of times that carry no offset, such as ``"Europe/Berlin"``.
        **settings: Keys of the config's ``market`` section, such as ``beta=1.0``.

    Returns:
        The prices, schedules and accounts, with the expected cost and its lower bound. Prices
        that did not settle and a gap that stayed wide are logged, and listed in its ``warnings``.

    Raises:
        InputError: If the case, a setting or the folder ``out`` cannot be used.
        SolverError: If a solver gives no usable answer. No result is written then.
    """
    market, cores, checked = _market(settings), _threads(threads), _case(case, timezone)
    from intrada.market.run import solve_case

    if out is not None and not isinstance(case, Case):
        check_destination(Path(out), inputs=[Path(case)])
    result = _stored(out, lambda folder: solve_case(checked, market, folder, deterministic, cores))
    for warning in result.warnings:
        log.warning(warning)
    return result


def schedule(
    case: Case | Folder,
    prices: Folder,
    out: Folder | None = None,
    *,
    deliverable: bool = False,
    foresight_hours: int | None = None,
    threads: int | None = None,
    timezone: str | None = None,
    **settings: Any,
) -> Result:
    """Plan each unit and storage as a price-taker at given prices.

    Args:
        case: A case, or the folder that holds its tables. A case in memory is checked again,
            since its tables may have been edited.
        prices: A folder with the tables ``prices_day_ahead`` and ``prices_intraday``, and
            optionally ``prices_reserve_up`` and ``prices_reserve_down``, such as that of a result.
        out: The folder for the result. Without it the files are temporary, and are deleted
            together with the returned object.
        deliverable: Whether each plant sells day-ahead the schedule that is best at day-ahead
            prices, in place of any position within its power.
        foresight_hours: If given, plants plan day by day and know this many hours of day-ahead
            prices, at least 24.
        threads: How many cores to use; all of them by default. It never changes a result.
        timezone: The zone of times that carry no offset, such as ``"Europe/Berlin"``.
        **settings: Keys of the config's ``market`` section, such as ``unit_solver="closed"``.

    Returns:
        The schedule and the earnings of each unit and storage.

    Raises:
        InputError: If the case, the prices, a setting or the folder ``out`` cannot be used.
        SolverError: If a solver gives no usable answer. No result is written then.
    """
    options = {"deliverable": deliverable, "foresight_hours": foresight_hours}
    backtest = validate(BackTestSettings, options, lambda key: "")
    market, cores, checked = _market(settings), _threads(threads), _case(case, timezone)
    from intrada.price_taking.schedule import schedule as plan

    inputs = [] if isinstance(case, Case) else [Path(case)]
    return _stored(
        out,
        lambda folder: plan(
            checked, Path(prices), market, folder, cores, timezone, backtest, inputs
        ),
    )


def value_plants(
    result: Result | Folder,
    *,
    lifetime: float | None = None,
    interest_rate: float | None = None,
    fixed_costs: float | None = None,
) -> "pd.DataFrame":
    """Scale each plant's margin to a kW and a year, and say what the plant may cost to build.

    Args:
        result: A result of `solve` or `schedule`, or its folder.
        lifetime: The years over which the margin is earned. Without it there is no break-even.
        interest_rate: The real interest per year, as a share: 0.07 is 7%.
        fixed_costs: The fixed costs in € per kW and year; 0 by default.

    Returns:
        A row per unit and storage: revenues by market, costs, and the margin with its range over
        weeks and scenarios, in € per kW and year, and the break-even investment in €/kW.

    Raises:
        InputError: If the result cannot be read, or a number is missing or out of range.
    """
    from intrada.price_taking import valuation
    from intrada.settings.whatif import Finance

    terms = {"lifetime": lifetime, "interest_rate": interest_rate, "fixed_costs": fixed_costs}
    given = {key: number for key, number in terms.items() if number is not None}
    finance = validate(Finance, given, lambda key: "") if given else None
    stored = result if isinstance(result, Result) else load_result(result)
    return valuation.value_plants(stored, finance)


def audit_result(
    case: Case | Folder,
    result: Result | Folder,
    *,
    timezone: str | None = None,
    in_full: bool = False,
) -> "list[Finding]":
    """Check a result against every rule of the model, without using any solver.

    Args:
        case: The case that was solved, or its folder.
        result: The result to check, or its folder.
        timezone: The zone of times that carry no offset, such as ``"Europe/Berlin"``.
        in_full: Whether to recompute every term of the lower bound in a large case too, where a
            seeded sample is the default.

    Returns:
        The violations, each of which prints as a sentence. The list is empty if there are none.

    Raises:
        InputError: If the case or the result cannot be read.
    """
    from intrada.audit.run import audit

    stored = result if isinstance(result, Result) else load_result(result)
    return audit(_case(case, timezone), stored, in_full)


def _market(settings: dict[str, Any]) -> MarketSettings:
    return validate(MarketSettings, settings, lambda key: "")


def _case(case: Case | Folder, timezone: str | None) -> Case:
    """A case in memory is checked again, since its tables may have been edited."""
    if not isinstance(case, Case):
        return load_case(case, timezone=timezone)
    return make_case(timezone=timezone, **case_frames(case))


def _threads(threads: int | None) -> int:
    if threads is None:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    if threads < 1:
        raise InputError(f"threads: should be at least 1, not {threads}")
    return threads


def _stored(out: Folder | None, write: Callable[[Path], object]) -> Result:
    if out is not None:
        write(Path(out))
        return Result(Path(out))
    folder = Path(tempfile.mkdtemp(prefix="intrada-"))
    try:
        result = _stored(folder, write)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result
