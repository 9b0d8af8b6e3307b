"""The command `intrada`."""

import os
import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import intrada
from intrada import steps
from intrada.cli.failures import explained
from intrada.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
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


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"intrada {intrada.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate day-ahead and intraday electricity markets under forecast uncertainty."""


@app.command()
def init(folder: WorkFolder) -> None:
    """Write a commented config and a small case to edit."""
    from shlex import quote

    from intrada.cli.workspace import initialise

    print(*initialise(folder), sep="\n")
    print(f"\nRun it with: intrada run {quote(str(folder))} --cores 2")


@app.command(context_settings=PASS_ON)
def run(context: typer.Context, folder: WorkFolder) -> None:
    """Run the workflow in DIR. What follows DIR goes to Snakemake, as --config study=quick."""
    from snakemake.cli import main as snakemake

    from intrada.cli.workspace import snakemake_arguments

    arguments = snakemake_arguments(folder, context.args)
    folder.mkdir(parents=True, exist_ok=True)
    snakemake(arguments)


@app.command()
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
    threads: Threads = None,
    timezone: Timezone = None,
) -> None:
    """Clear the day-ahead and intraday markets of a case."""
    settings = _checked(
        alpha=alpha,
        beta=beta,
        slice_hours=slice_hours,
        unit_solver=unit_solver,
        price_method=price_method,
        max_iterations=max_iterations,
    )
    result = intrada.solve(
        case, out, deterministic=deterministic, threads=threads, timezone=timezone, **settings
    )
    _summarise(result.summary, out)


@app.command()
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
    settings = _checked(
        alpha=alpha,
        beta=beta,
        slice_hours=slice_hours,
        unit_solver=unit_solver,
        abs_tol=abs_tol,
        rel_tol=rel_tol,
    )
    result = intrada.schedule(case, prices, out, threads=threads, timezone=timezone, **settings)
    _summarise(result.summary, out)


@app.command()
def audit(
    case: CaseFolder,
    result: Annotated[Path, Argument(metavar="RESULT", help="Folder of the result.")],
    timezone: Timezone = None,
) -> None:
    """Check a result against every rule of the model. Exits 1 if it breaks one."""
    findings = intrada.audit_result(case, result, timezone=timezone)
    if not findings:
        print("The audit passed.")
        return
    print(*findings, f"The audit failed with {len(findings)} finding(s).", sep="\n")
    raise typer.Exit(1)


@app.command(hidden=True, context_settings=PASS_ON, add_help_option=False)
def step(context: typer.Context) -> None:
    """Run one step of the workflow by hand. Steps may change between versions."""
    stages = [module.name for module in pkgutil.iter_modules(steps.__path__)]
    if not context.args or context.args[0] not in stages:
        raise InputError(f"intrada step needs a stage: {', '.join(stages)}.")
    stage, *arguments = context.args
    commands = typer.main.get_group(import_module(f"intrada.steps.{stage}").app)
    commands(arguments, prog_name=f"intrada step {stage}")


def _checked(**options: Any) -> dict[str, Any]:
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


def _summarise(summary: dict[str, Any], out: Path) -> None:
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


def main() -> None:
    # Threaded linear algebra sums in an order that depends on the number of cores.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    with explained():
        app(prog_name="intrada")
