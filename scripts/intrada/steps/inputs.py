"""Commands that retrieve data and build a study's base case."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import typer

from intrada.files import atomic
from intrada.inputs.build import build_base, write_base
from intrada.inputs.complete import complete, complete_generation
from intrada.inputs.feed_in import forecast_history
from intrada.inputs.observed import with_prices, write_observed
from intrada.inputs.outlook.build import build_outlook
from intrada.inputs.paper_2014 import record_2014
from intrada.inputs.quality import Quality
from intrada.settings.inputs import InputSettings
from intrada.sources import elmada, year_2014
from intrada.sources.download import fetch
from intrada.sources.outlook import read_outlook
from intrada.sources.public.contents import contents
from intrada.sources.record import read_record, write_record
from intrada.tables.write import csv_text, write_csv

app = typer.Typer()


@app.command("elmada-record")
def elmada_record(year: int, out: Path) -> None:
    """Write the complete record of a year in the wheel of elmada."""
    write_record(complete(elmada.read_year(fetch("elmada"), year)), out)


@app.command("paper-record")
def paper_record(donor: Path, out: Path, mirror: str = "") -> None:
    """Write the complete record of 2014. DONOR is that of 2018."""
    seen = year_2014.read_2014(partial(fetch, mirror=mirror))
    units = elmada.read_units(fetch("elmada"), year_2014.YEAR)
    write_record(record_2014(seen, read_record(donor), units), out)


@app.command("public-files")
def public_files(year: int, listing: Path, mirror: str = "") -> None:
    """Retrieve all pinned files of a year, and name them in LISTING."""
    paths = [fetch(file.name, mirror) for file in contents(year)]
    with atomic(listing) as scratch:
        scratch.write_text("".join(f"{path}\n" for path in paths), "utf-8")


@app.command("public-record")
def public_record(year: int, out: Path, history: str = "", mirror: str = "") -> None:
    """Write the complete record of a year by bidding zone.

    HISTORY is the record whose forecast errors stand in, for a year without forecasts.
    """
    from intrada.sources.public.assemble import read_year  # matplotlib is slow to import

    record = complete(read_year(partial(fetch, mirror=mirror), year))
    if history:
        earlier = read_record(Path(history))
        record = replace(record, forecast_history=forecast_history(earlier, earlier.zones))
    write_record(record, out)


@app.command("complete")
def complete_record(raw: Path, out: Path) -> None:
    """Fill the holes of a record, and derive what it lacks."""
    write_record(complete(read_record(raw)), out)


@app.command()
def base(record: Path, out: Path, settings: str = "{}") -> None:
    """Build the case without scenarios from a complete record."""
    chosen = InputSettings.model_validate_json(settings)
    if chosen.outlook:
        built = build_outlook(read_record(record), read_outlook(fetch, chosen.outlook), chosen)
    else:
        built = build_base(read_record(record), chosen)
    write_base(built, out)


@app.command()
def observed(record: Path, out: Path, settings: str = "{}", mirror: str = "") -> None:
    """Write the prices, generation and net exports that a study is validated against."""
    write_observed(
        with_prices(read_record(record), mirror), InputSettings.model_validate_json(settings), out
    )


@app.command("fit-load")
def fit_load(model: Path, mirror: str = "") -> None:
    """Fit the regression that derives load from generation."""
    from intrada.inputs import load_fit  # statsmodels is slow to import

    generation = complete_generation(
        elmada.read_year(fetch("elmada"), load_fit.FIT_YEAR), Quality()
    )
    table = load_fit.fit_load_model(generation, load_fit.read_load(fetch("eoles-load", mirror)))
    with atomic(model) as scratch:
        scratch.write_text(load_fit.HEADER + csv_text(table), "utf-8")


@app.command("test-load")
def test_load(records: list[Path], out: Path, mirror: str = "") -> None:
    """Compare the derived load of complete records with the observed one."""
    from intrada.inputs.load_fit import load_errors, read_load

    seen = read_load(fetch("eoles-load", mirror))
    errors = {record.year: load_errors(record.load, seen) for record in map(read_record, records)}
    write_csv(pd.concat(errors, names=["year"]), out)
