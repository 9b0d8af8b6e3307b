"""The command `intrada`."""

import pkgutil
from importlib import import_module

import typer

from intrada import steps
from intrada.cli.failures import explained
from intrada.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True}


@app.callback()
def intrada() -> None:
    """Simulate day-ahead and intraday electricity markets."""


@app.command(hidden=True, context_settings=PASS_ON, add_help_option=False)
def step(context: typer.Context) -> None:
    """Run one step of the workflow by hand. Steps may change between versions."""
    stages = [module.name for module in pkgutil.iter_modules(steps.__path__)]
    if not context.args or context.args[0] not in stages:
        raise InputError(f"intrada step needs a stage: {', '.join(stages)}.")
    stage, *arguments = context.args
    commands = typer.main.get_group(import_module(f"intrada.steps.{stage}").app)
    commands(arguments, prog_name=f"intrada step {stage}")


def main() -> None:
    with explained():
        app(prog_name="intrada")
