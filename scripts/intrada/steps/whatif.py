"""Commands that build a study's case, and compare and replay the members of a sweep."""

from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from intrada.errors import InputError
from intrada.settings.market import MarketSettings
from intrada.settings.scenarios import ScenarioSettings
from intrada.settings.whatif import WhatIfSettings
from intrada.tables.read import find_table, read_table
from intrada.tables.write import write_csv
from intrada.whatif import sweep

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


@app.command()
def compare(study: Path, whatif: Json = "{}", observed: bool = False) -> None:
    """Write the tables sweep and added_assets from the stochastic runs of a study's members."""
    from intrada.whatif.compare import compare, study_members
    from intrada.whatif.earnings import earnings

    settings = WhatIfSettings.model_validate_json(whatif)
    members = list(study_members(study, settings).values())
    write_csv(compare(members), study / "tables" / "sweep.csv")
    write_csv(earnings(members, settings, observed), study / "tables" / "added_assets.csv")


@app.command()
def replay(
    base: Path,
    case: Path,
    plan: Path,
    out: Path,
    paths: int,
    whatif: Json = "{}",
    scenarios: Json = "{}",
    market: Json = "{}",
    timezone: str = "",
) -> None:
    """Replay a result's day-ahead plan against fresh error paths."""
    from intrada.case.read import read_case
    from intrada.result.read import Result
    from intrada.scenarios.case import fresh_errors
    from intrada.whatif.apply import draws_errors, error_sources, read_base
    from intrada.whatif.replay import replay

    changes = WhatIfSettings.model_validate_json(whatif)
    drawing = ScenarioSettings.model_validate_json(scenarios)
    original, changed = read_base(base, timezone or None), read_case(case)
    sweep.check_replay(len(changed.time) * changed.step_hours)
    if not draws_errors(original) or not changed.intraday_zones:
        raise InputError(
            "whatif.replay_paths: needs an intraday zone whose errors the workflow draws. "
            f"Name one, and give {base} a table forecasts and none of forecast_errors."
        )
    sources = error_sources(original, changes, drawing)[0]
    fresh = fresh_errors(changed, sources, paths, drawing)
    write_csv(replay(changed, Result(plan), fresh, MarketSettings.model_validate_json(market)), out)


@app.command()
def worth(study: Path, whatif: Json = "{}") -> None:
    """Write the table replay from the replays of a study's members."""
    from intrada.whatif.compare import study_members
    from intrada.whatif.worth import worth

    settings = WhatIfSettings.model_validate_json(whatif)
    members = study_members(study, settings)
    runs = sweep.replay_plans(sweep.members(str(study), settings))
    plans = [(members[folder], run) for folder, run in runs]
    write_csv(worth(plans), study / "tables" / "replay.csv")
