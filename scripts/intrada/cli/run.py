"""The command `intrada run`."""

import typer

from intrada.cli.options import WorkFolder


def run(context: typer.Context, folder: WorkFolder) -> None:
    """Run the workflow in DIR. What follows DIR goes to Snakemake, as --config study=quick."""
    from snakemake.cli import main as snakemake

    from intrada.cli.workspace import snakemake_arguments

    arguments = snakemake_arguments(folder, context.args)
    folder.mkdir(parents=True, exist_ok=True)
    snakemake(arguments)
