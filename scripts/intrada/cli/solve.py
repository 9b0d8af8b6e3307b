"""The command `intrada solve`."""

from typing import Annotated

from typer import Option

import intrada
from intrada.cli.options import (
    Alpha,
    Beta,
    CaseFolder,
    Out,
    SliceHours,
    Solver,
    Threads,
    Timezone,
    checked,
    summarise,
)


def solve(
    case: CaseFolder,
    out: Out,
    alpha: Alpha = None,
    beta: Beta = None,
    slice_hours: SliceHours = None,
    unit_solver: Solver = None,
    deterministic: Annotated[
        bool, Option("--deterministic", help="Leave out the forecast errors.")
    ] = False,
    price_method: Annotated[
        str | None, Option(metavar="NAME", help="proximal (default), or the paper's subgradient.")
    ] = None,
    max_iterations: Annotated[
        int | None, Option(metavar="N", help="Limit on price iterations per slice.")
    ] = None,
    exact_prices: Annotated[
        str | None, Option(metavar="WHEN", help="auto (default: in a small case), always or never.")
    ] = None,
    mip_finish: Annotated[
        str | None, Option(metavar="WHEN", help="auto (default: unless large), always or never.")
    ] = None,
    threads: Threads = None,
    timezone: Timezone = None,
) -> None:
    """Clear the day-ahead and intraday markets of a case."""
    settings = checked(
        alpha=alpha,
        beta=beta,
        slice_hours=slice_hours,
        unit_solver=unit_solver,
        price_method=price_method,
        max_iterations=max_iterations,
        exact_prices=exact_prices,
        mip_finish=mip_finish,
    )
    result = intrada.solve(
        case, out, deterministic=deterministic, threads=threads, timezone=timezone, **settings
    )
    summarise(result.summary, out)
