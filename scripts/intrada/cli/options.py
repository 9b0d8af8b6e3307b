"""The arguments and the output that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from intrada.errors import InputError

PASS_ON = {
    "allow_extra_args": True,
    "ignore_unknown_options": True,
    "allow_interspersed_args": False,
}

CaseFolder = Annotated[Path, Argument(metavar="CASE", help="Folder of the case's tables.")]
WorkFolder = Annotated[Path, Argument(metavar="DIR", help="The working folder.")]
Out = Annotated[Path, Option(metavar="DIR", help="Folder for the result.")]
Alpha = Annotated[
    float | None, Option(metavar="A", help="CVaR averages the worst 1 - A. Default: 0.8.")
]
Beta = Annotated[float | None, Option(metavar="B", help="Weight of CVaR. Default: 0.5.")]
SliceHours = Annotated[int | None, Option(metavar="N", help="Hours per slice. Default: 168.")]
Solver = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="dp (default), closed, benders-classic, benders-single, benders-multi or hybrid.",
    ),
]
AbsTol = Annotated[
    float | None, Option(metavar="EUR", help="A unit's absolute tolerance. Default: 10.")
]
RelTol = Annotated[
    float | None, Option(metavar="SHARE", help="A unit's relative tolerance. Default: 0.001.")
]
Threads = Annotated[
    int | None, Option(metavar="N", min=1, help="Default: all cores. Never changes a result.")
]
Timezone = Annotated[
    str | None, Option(metavar="ZONE", help="For times without an offset, as Europe/Berlin.")
]


def checked(**options: Any) -> dict[str, Any]:
    """The options that were given, refused under their own names before any file is read."""
    from intrada.settings.market import MarketSettings
    from intrada.settings.validate import validate

    given = {name: value for name, value in options.items() if value is not None}
    try:
        validate(MarketSettings, given, lambda key: "")
    except InputError as error:
        parts = (problem.partition(":") for problem in error.problems)
        raise InputError(*(f"--{key.replace('_', '-')}:{text}" for key, _, text in parts)) from None
    return given


def summarise(summary: dict[str, Any], out: Path) -> None:
    units = {
        "expected_cost": "EUR",
        "lower_bound": "EUR",
        "lost_opportunity_cost": "EUR",
        "unserved_energy": "MWh",
    }
    for key, unit in units.items():
        if summary.get(key) is not None:
            print(f"{key:<22}{summary[key]:>20,.2f} {unit}")
    print(f"The result is in {out}")
