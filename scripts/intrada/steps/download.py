"""The command that retrieves a pinned file."""

import typer

from intrada.sources.download import fetch

app = typer.Typer()


@app.command()
def file(name: str, mirror: str = "") -> None:
    """Put the file that resources/manifest.csv lists as NAME into resources/downloads."""
    print(fetch(name, mirror))
