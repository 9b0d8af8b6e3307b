"""Figures, the HTML report and the published results. None of these solves anything."""

from pathlib import Path
from typing import Annotated

import typer

from intrada.report.draw import draw as draw_study

app = typer.Typer()


@app.callback()
def report() -> None:
    """Draw from stored tables."""


@app.command()
def draw(study: Path, only: Annotated[list[str] | None, typer.Option()] = None) -> None:
    """Write STUDY/figures from STUDY/tables."""
    for exhibit in draw_study(study, only or ()):
        print(exhibit.name)
