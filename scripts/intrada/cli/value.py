"""The command `intrada value`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import intrada


def value(
    result: Annotated[
        Path, Argument(metavar="RESULT", help="Folder that solve or schedule wrote.")
    ],
    lifetime: Annotated[
        float | None, Option(metavar="YEARS", help="For the break-even investment.")
    ] = None,
    interest_rate: Annotated[
        float | None, Option(metavar="SHARE", help="Real interest a year: 0.07 is 7%.")
    ] = None,
    fixed_costs: Annotated[
        float | None, Option(metavar="EUR", help="Per kW and year. Default: 0.")
    ] = None,
) -> None:
    """Print each plant's margin per kW and year, and its break-even investment, as CSV."""
    from intrada.tables.write import csv_text

    table = intrada.value_plants(
        result, lifetime=lifetime, interest_rate=interest_rate, fixed_costs=fixed_costs
    )
    sys.stdout.write(csv_text(table.round(2)))
