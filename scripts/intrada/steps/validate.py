"""From a study's solved runs to the small tables in its `tables` folder."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from intrada.case.read import read_case
from intrada.result.read import Result
from intrada.tables.read import read_table
from intrada.tables.write import write_csv
from intrada.validation import records as record
from intrada.validation.study import study_tables
from intrada.validation.tables import RUNS

app = typer.Typer()


@app.command()
def results(
    study: Path, observed: str = "", variants: str = "", timezone: str = "UTC", beforehand: str = ""
) -> None:
    """Reduce STUDY's case and both its runs, and compare them with what was observed.

    VARIANTS are the labels of further rows of table III, with slashes between them.
    """
    runs = {run: Result(study / run) for run in RUNS}
    further = {
        label.replace("-", " "): Result(study / "variants" / label / "stochastic")
        for label in filter(None, variants.split("/"))
    }
    folder = Path(observed) if observed else None
    blind = Result(study / "variants" / beforehand / "deterministic") if beforehand else None
    _store(study_tables(read_case(study / "case"), runs, folder, timezone, further, blind), study)


@app.command()
def records(
    study: Path, audits: list[Path], quality: Annotated[Path, typer.Option()], settings: str = "{}"
) -> None:
    """List the totals, tolerances, audits and provenance of the audited runs within STUDY."""
    runs = {_label(audit.parent.relative_to(study)): Result(audit.parent) for audit in audits}
    tables = {
        "run_summary": record.run_summary(runs),
        "slice_summary": record.slice_summary(runs),
        "audit_checks": record.audit_checks(runs),
        "provenance": record.provenance(runs, json.loads(settings)),
        "data_quality": read_table(quality, text=["zone", "input", "quality", "note"]),
    }
    _store(tables, study)


def _label(run: Path) -> str:
    """`stochastic` and `deterministic`, or the label of the variant whose run this is."""
    return run.parent.name or run.name


def _store(tables: Mapping[str, pd.DataFrame], study: Path) -> None:
    for name, table in tables.items():
        write_csv(table, study / "tables" / f"{name}.csv", float_format="%.8g")
