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
        Path, Option(metavar="DIR", help="Folder with prices_day_ahead and other price tables.")
    ],
    out: Out,
    alpha: Alpha = None,
    beta: Beta = None,
    deliverable: Annotated[
        bool,
        Option(
            "--deliverable", help="Sell day-ahead what is best at day-ahead prices, then adapt."
        ),
    ] = False,
    foresight_hours: Annotated[
        int | None,
        Option(metavar="N", min=24, help="Plan day by day, knowing N hours of day-ahead prices."),
    ] = None,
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
    result = intrada.schedule(
        case,
        prices,
        out,
        threads=threads,
        timezone=timezone,
        deliverable=deliverable,
        foresight_hours=foresight_hours,
        **settings,
    )
    for column in ("margin", "margin_spread"):
        print(f"{column:<22}{result.units[column].sum():>20,.2f} EUR")
    summarise(result.summary, out)
