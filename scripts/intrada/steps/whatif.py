"""Commands that build a study's case, and compare and replay the members of a sweep."""

from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from intrada.settings.scenarios import ScenarioSettings
from intrada.settings.whatif import WhatIfSettings
from intrada.tables.read import find_table, read_table
from intrada.tables.write import write_csv

app = typer.Typer()
Json = Annotated[str, typer.Option(help="this section of the settings, as JSON")]


@app.command()
def case(
    base: Path, out: Path, whatif: Json = "{}", scenarios: Json = "{}", timezone: str = ""
) -> None:
    """Apply a what-if to a base case and draw its forecast errors."""
    from intrada.case.write import write_case
    from intrada.whatif.apply import prepare, read_base

    prepared = prepare(
        read_base(base, timezone or None),
        WhatIfSettings.model_validate_json(whatif),
        ScenarioSettings.model_validate_json(scenarios),
    )
    tables = [prepared.quality]
    if path := find_table(base, "data_quality"):
        tables.insert(0, read_table(path, text=list(prepared.quality.columns), numbers=[]))
    write_csv(pd.concat(tables, ignore_index=True), out / "data_quality.csv")
    write_case(prepared.case, out)
