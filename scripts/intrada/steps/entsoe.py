"""Retrieval from the ENTSO-E Transparency Platform."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from intrada.settings.entsoe import EntsoeSettings, ExportedSeries, study_zones
from intrada.settings.inputs import InputSettings
from intrada.sources.entsoe.assemble import assemble
from intrada.sources.entsoe.period import period
from intrada.sources.record import read_record, write_record

app = typer.Typer()
Json = Annotated[str, Option(help="Settings as JSON.")]


@app.command()
def retrieve(zone: str, out: Path, inputs: Json, settings: Json = "{}", pace: Json = "{}") -> None:
    """Download one zone's series. `pace` holds the settings that change no result."""
    from intrada.sources.entsoe.retrieve import retrieve_zone

    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("intrada").setLevel(logging.INFO)
    # Warnings about a hand export are printed as those about any file, and so reach the report.
    logging.getLogger("intrada.tables").propagate = False
    study = InputSettings.model_validate_json(inputs)
    entsoe = EntsoeSettings(**json.loads(settings), **json.loads(pace))
    hours = period(study, entsoe.margin_days)
    zones = study_zones(study.zones, entsoe.bidding_zones)
    write_record(retrieve_zone(zone, zones, study.year, hours, entsoe), out)


@app.command()
def join(out: Path, zones: list[Path], inputs: Json) -> None:
    """Put the zones' folders together as the record that the case is built from."""
    study = InputSettings.model_validate_json(inputs)
    parts = {folder.name: read_record(folder) for folder in zones}
    write_record(assemble(parts, period(study), all_required=study.zones is not None), out)


@app.command()
def show(
    file: Path,
    series: Annotated[
        ExportedSeries | None, Option(help="For a hand export: what it stands in for.")
    ] = None,
    zone: str = "DE",
    timezone: str | None = None,
    quarter_hours: Annotated[bool, Option(help="Print quarter-hours, not hourly means.")] = False,
) -> None:
    """Print a saved reply or a hand export as it is understood, as CSV."""
    from intrada.sources.entsoe.saved import read_saved_reply
    from intrada.sources.exports import read_export
    from intrada.tables.write import csv_text

    step = 15 if quarter_hours else 60
    table = (
        read_export(file, series, zone, timezone, step) if series else read_saved_reply(file, step)
    )
    print(csv_text(table, float_format="%.10g"), end="")
