"""The command `intrada`. Each of its commands has a module beside this one."""

import os
from typing import Annotated

import typer
from typer import Option

import intrada
from intrada.cli import audit, exchange, init, run, schedule, solve, step, studies, value
from intrada.cli.failures import explained
from intrada.cli.options import PASS_ON
from intrada.notices import print_warnings

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(init.init)
app.command(context_settings=PASS_ON)(run.run)
app.command()(studies.studies)
app.command()(solve.solve)
app.command()(schedule.schedule)
app.command()(value.value)
app.command()(audit.audit)
app.add_typer(exchange.importers, name="import")
app.add_typer(exchange.exporters, name="export")
app.command(hidden=True, context_settings=PASS_ON, add_help_option=False)(step.step)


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


def main() -> None:
    # Threaded linear algebra sums in an order that depends on the number of cores.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    print_warnings()
    with explained():
        app(prog_name="intrada")
