"""The command `intrada schedule`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import intrada
from intrada.cli.options import (
    AbsTol,
    Alpha,
    Beta,
    CaseFolder,
    Out,
    RelTol,
    SliceHours,
    Solver,
    Threads,
    Timezone,
    checked,
    summarise,
)


def schedule(
    case: CaseFolder,
    prices: Annotated[
        Path, Option(metavar="DIR", help="Folder with prices_day_ahead and prices_intraday.")
    ],
    out: Out,
    alpha: Alpha = None,
    beta: Beta = None,
    slice_hours: SliceHours = None,
    unit_solver: Solver = None,
    abs_tol: AbsTol = None,
    rel_tol: RelTol = None,
    threads: Threads = None,
    timezone: Timezone = None,
) -> None:
    """Plan each unit and storage as a price-taker."""
    settings = checked(
        alpha=alpha,
        beta=beta,
        slice_hours=slice_hours,
        unit_solver=unit_solver,
        abs_tol=abs_tol,
        rel_tol=rel_tol,
    )
    result = intrada.schedule(case, prices, out, threads=threads, timezone=timezone, **settings)
    summarise(result.summary, out)
