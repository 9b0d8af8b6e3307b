"""The command that measures what each cause of price spread contributes."""

from pathlib import Path

import typer

from intrada.inputs.observed import with_prices
from intrada.settings.inputs import InputSettings
from intrada.settings.market import MarketSettings
from intrada.sources.record import read_record
from intrada.tables.write import write_csv
from intrada.validation.causes import causes_table

app = typer.Typer()


@app.command()
def table(
    record: Path, out: Path, inputs: str = "{}", market: str = "{}", mirror: str = ""
) -> None:
    """Clear sample weeks of a complete record with each cause left out in turn."""
    settings = InputSettings.model_validate_json(inputs), MarketSettings.model_validate_json(market)
    write_csv(causes_table(with_prices(read_record(record), mirror), *settings), out)
