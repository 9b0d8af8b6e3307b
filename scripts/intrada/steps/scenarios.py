"""Commands that fit and validate the models of forecast errors."""

from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import typer

from intrada.case.read import read_conventions
from intrada.files import atomic
from intrada.scenarios.model import SOURCES, STORED_VALIDATION, StoredModel
from intrada.scenarios.weather import read_history
from intrada.settings.scenarios import ScenarioSettings
from intrada.tables.write import csv_text, write_csv

app = typer.Typer()


@app.command()
def fit(renewables: Path, load: Path, wheel: Path, model: Path, validation: Path) -> None:
    """Fit the stored model to Germany's errors of 2019, and validate it."""
    from intrada.scenarios import germany
    from intrada.scenarios.fit import fit_zone
    from intrada.scenarios.validate import validate

    fitted = fit_zone(germany.german_history(renewables, load, wheel))
    with atomic(model) as scratch:
        stored = StoredModel(source=germany.SOURCE, models=fitted.models)
        scratch.write_text(stored.model_dump_json(indent=1) + "\n", "utf-8")
    with atomic(validation) as scratch:
        table = csv_text(validate(fitted, ScenarioSettings.model_validate({})))
        scratch.write_text(f"# {germany.SOURCE}\n{table}", "utf-8")


@app.command("validate")
def validate_study(
    base: Path, case: Path, out: Path, settings: str = "{}", timezone: str = ""
) -> None:
    """Compare simulated with held-out errors in each intraday zone that has a forecast history.

    If the study uses the stored model anywhere, the stored comparison follows, labelled as such.
    """
    history = read_history(base, read_conventions(base, timezone or None))
    zones = pq.read_schema(case / "forecast_errors.parquet").names
    tables, uses_stored = [], False
    for zone in (name for name in zones if name not in ("time", "scenario")):
        table = _own_validation(history[history["zone"] == zone], settings)
        uses_stored |= table.empty or not set(SOURCES) <= set(table["source"])
        if len(table):
            tables.append(table.assign(zone=zone, origin="fitted in this study"))
    stored = pd.read_csv(STORED_VALIDATION, comment="#").assign(zone="DE", origin="stored 2019 fit")
    write_csv(pd.concat([*tables, stored if uses_stored else stored[:0]], ignore_index=True), out)


def _own_validation(history: pd.DataFrame, settings: str) -> pd.DataFrame:
    if history.empty:
        return history
    from intrada.scenarios.fit import fit_zone  # statsmodels is slow to import
    from intrada.scenarios.validate import validate

    return validate(fit_zone(history), ScenarioSettings.model_validate_json(settings))
