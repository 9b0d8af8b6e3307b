"""The Python API. docs/api.md describes it; the command line is built on it."""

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
from intrada.result.read import Result
from intrada.settings.market import MarketSettings
from intrada.settings.validate import validate

if TYPE_CHECKING:
    from intrada.audit.findings import Finding

Folder = str | os.PathLike[str]


def load_case(folder: Folder, *, timezone: str | None = None) -> Case:
    """Read and check a case. `timezone` applies to times without an offset."""
    return read_case(Path(folder), timezone)


def load_result(folder: Folder) -> Result:
    """Open a stored result. Its tables are read when they are first used."""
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
    """Clear the markets of a case. `settings` are the keys of the config's `market` section.

    Without `out`, the files are temporary and go when the result does.
    """
    market, cores, checked = _market(settings), _threads(threads), _case(case, timezone)
    from intrada.market.run import solve_case

    return _stored(
        out,
        lambda folder: solve_case(
            checked, market, folder, deterministic=deterministic, threads=cores
        ),
    )


def schedule(
    case: Case | Folder,
    prices: Folder,
    out: Folder | None = None,
    *,
    threads: int | None = None,
    timezone: str | None = None,
    **settings: Any,
) -> Result:
    """Plan each unit and storage as a price-taker at the price tables in the folder `prices`."""
    market, cores, checked = _market(settings), _threads(threads), _case(case, timezone)
    from intrada.price_taking.schedule import schedule as plan

    return _stored(
        out,
        lambda folder: plan(
            checked, Path(prices), market, folder, threads=cores, timezone=timezone
        ),
    )


def audit_result(
    case: Case | Folder, result: Result | Folder, *, timezone: str | None = None
) -> "list[Finding]":
    """The rules of the model that a result breaks; an empty list if it keeps them all."""
    from intrada.audit.run import audit

    stored = result if isinstance(result, Result) else load_result(result)
    return audit(_case(case, timezone), stored)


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
