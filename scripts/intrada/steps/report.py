"""Figures, the HTML report and the published results. None of these solves anything."""

import gc
import shutil
from pathlib import Path
from typing import Annotated

import typer

from intrada.case.read import read_case
from intrada.errors import InputError
from intrada.report import publish as publishing
from intrada.report.draw import draw as draw_study
from intrada.report.explorer.tables import store
from intrada.report.page import write_page
from intrada.result.read import Result

app = typer.Typer()


@app.callback()
def before_drawing() -> None:
    """Figures, the report and the published results, from stored tables."""
    gc.freeze()  # drawing makes much garbage, and collecting it need not visit the libraries


@app.command()
def explore(study: Path) -> None:
    """Reduce STUDY's stochastic run to the tables that its report lets a reader explore."""
    store(read_case(study / "case"), Result(study / "stochastic"), study / "tables")


@app.command()
def draw(
    study: Path,
    only: Annotated[list[str] | None, typer.Option()] = None,
    processes: int = 1,
    gallery: Annotated[Path | None, typer.Option(help="A folder for copies of the images.")] = None,
) -> None:
    """Write STUDY/figures from STUDY/tables, and STUDY/report.html unless only some are drawn."""
    exhibits = draw_study(study, only or (), processes)
    if not only:
        write_page(study, exhibits)
    if gallery:
        gallery.mkdir(parents=True, exist_ok=True)
        for name in (exhibit.name for exhibit in exhibits if exhibit.kind == "figure"):
            shutil.copy(study / "figures" / f"{name}.png", gallery)
    print(*(exhibit.name for exhibit in exhibits), sep="\n")


@app.command()
def redraw(results: Path, study: str = "", processes: int = 1) -> None:
    """Draw every study in RESULTS that has tables, the published ones too, or only one of them."""
    studies = publishing.stored_studies(results, study)
    if not studies:
        raise InputError(f"{results / study}: has no stored tables to draw. Run the study first.")
    publishing.redraw(studies, processes)
    print(*(f"Redrew {folder / 'figures'}" for folder in studies), sep="\n")


@app.command()
def publish(results: Path, studies: list[str], processes: int = 1) -> None:
    """Copy the tables of STUDIES to RESULTS/published, and draw them there."""
    for study in studies:
        publishing.publish(results, study, processes)
        print(f"Published {study}")
