"""The command `intrada run`."""

import io
import sys
from contextlib import chdir, nullcontext, redirect_stderr
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from intrada.cli.options import WorkFolder

SHOW_JOBS = "--show-jobs"


def run(
    context: typer.Context,
    folder: WorkFolder,
    show_jobs: Annotated[
        bool, typer.Option(SHOW_JOBS, help="Print Snakemake's own output, not a progress bar.")
    ] = False,
) -> None:
    """Run the workflow in DIR. What follows DIR goes to Snakemake, as --config study=quick."""
    from intrada.cli.display import Display
    from intrada.cli.ending import conclude
    from intrada.cli.workspace import snakemake_arguments

    arguments = snakemake_arguments(folder, [word for word in context.args if word != SHOW_JOBS])
    folder.mkdir(parents=True, exist_ok=True)
    folder, display = folder.absolute(), Display()
    try:
        with chdir(Path()), nullcontext() if show_jobs or SHOW_JOBS in context.args else display:
            _snakemake(arguments)
    except SystemExit as end:
        conclude(display, folder, end.code)
        raise


def _snakemake(arguments: list[str]) -> NoReturn:
    """Snakemake's own entry point, less the remark on its profile that it prints while parsing."""
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    try:
        said = io.StringIO()
        try:
            with redirect_stderr(said):
                parser, parsed = parse_args(arguments)
        finally:
            lines = said.getvalue().splitlines(keepends=True)
            sys.stderr.writelines(line for line in lines if not line.startswith("Using "))
        succeeded = args_to_api(parsed, parser)
    except Exception as error:
        print_exception(error)
        succeeded = False
    raise SystemExit(0 if succeeded else 1)
