"""The command that compares a study's price method with the default path."""

from pathlib import Path

import typer

from intrada.result.read import Result
from intrada.tables.write import write_csv
from intrada.validation import price_methods

app = typer.Typer()


@app.command()
def compare(chosen: Path, default: Path, tables: Path) -> None:
    """Write cost, prices and convergence of two results of one case into the folder TABLES."""
    for name, table in price_methods.compare(Result(chosen), Result(default)).items():
        write_csv(table, tables / f"{name}.csv")
