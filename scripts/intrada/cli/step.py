"""The command `intrada step`."""

import pkgutil
from importlib import import_module

import typer

from intrada import steps
from intrada.errors import InputError


def step(context: typer.Context) -> None:
    """Run one step of the workflow by hand. Steps may change between versions."""
    stages = [module.name for module in pkgutil.iter_modules(steps.__path__)]
    if not context.args or context.args[0] not in stages:
        raise InputError(f"intrada step needs a stage: {', '.join(stages)}.")
    stage, *arguments = context.args
    commands = typer.main.get_group(import_module(f"intrada.steps.{stage}").app)
    commands(arguments, prog_name=f"intrada step {stage}")
