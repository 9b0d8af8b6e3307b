"""The forecasts beside a base case, and the error models that go with them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.errors import InputError
from intrada.scenarios.model import (
    RENEWABLES,
    SOURCES,
    SourceModel,
    read_stored_model,
    reference_size,
)
from intrada.scenarios.simulate import Source, Zone
from intrada.settings.validate import suggestion
from intrada.tables.conventions import UNSTATED, Conventions
from intrada.tables.read import find_table, read_table

HISTORY_COLUMNS = ["time", "zone", "source", "forecast", "actual", "capacity"]


class Weather(NamedTuple):
    forecasts: dict[str, pd.DataFrame]  # by source: MW by hour and zone
    installed: pd.DataFrame  # MW by zone and renewable source; NaN where unknown
    history: pd.DataFrame  # HISTORY_COLUMNS


def read_weather(folder: Path, case: Case, conventions: Conventions = UNSTATED) -> Weather | None:
    """None if the folder has no table of forecasts."""
    path = find_table(folder, "forecasts")
    if path is None:
        return None
    table = read_table(
        path, text=["zone"], numbers=SOURCES, required=["time", "zone"], conventions=conventions
    )
    _check_forecasts(path, table, case)
    table = table.set_index(["time", "zone"]).reindex(columns=SOURCES)
    forecasts = {
        source: table[source].unstack("zone").reindex(index=case.time, columns=case.zones)
        for source in SOURCES
    }
    forecasts["load"] = forecasts["load"].fillna(case.load)
    installed = pd.DataFrame()
    if path := find_table(folder, "installed"):
        installed = read_table(path, text=["zone"], numbers=RENEWABLES, required=["zone"])
        installed = installed.groupby("zone").sum(numeric_only=True)
    return Weather(
        {source: frame.fillna(0.0) for source, frame in forecasts.items()},
        installed.reindex(index=case.zones, columns=RENEWABLES),
        read_history(folder, conventions),
    )


def _check_forecasts(path: Path, table: pd.DataFrame, case: Case) -> None:
    problems = [
        f"{path}, column {name}: is no source. {suggestion(name, SOURCES)}"
        for name in table.columns.difference(["time", "zone", *SOURCES])
    ]
    for zone, rows in table.groupby("zone"):
        time = pd.DatetimeIndex(rows["time"])
        if zone not in case.zones:
            problems.append(f"{path}: {zone!r} is no zone. {suggestion(str(zone), case.zones)}")
        elif time.has_duplicates:
            hour = time[time.duplicated()][0].isoformat()
            problems.append(f"{path}: {zone} has {hour} twice. Keep one row per zone and hour.")
        elif len(missing := case.time.difference(time)):
            problems.append(f"{path}: {zone} lacks {missing[0].isoformat()}. Give every hour.")
    if problems:
        raise InputError(*problems)


def read_history(folder: Path, conventions: Conventions = UNSTATED) -> pd.DataFrame:
    path = find_table(folder, "forecast_history")
    if path is None:
        return pd.DataFrame(columns=HISTORY_COLUMNS)
    history = read_table(
        path, text=["zone", "source"], required=HISTORY_COLUMNS, conventions=conventions
    )
    problems = [
        f"{path}, column source: {name!r} is unknown. {suggestion(name, SOURCES)}"
        for name in sorted(set(history["source"]) - set(SOURCES))
    ]
    if len(twice := history[history.duplicated(["time", "zone", "source"])]):
        time, zone, source = twice[["time", "zone", "source"]].iloc[0]
        problems.append(f"{path}: {source} in {zone} has {time.isoformat()} twice. Keep one row.")
    if problems:
        raise InputError(*problems)
    return history


def own_models(history: pd.DataFrame, zone: str) -> dict[str, SourceModel]:
    """Those of the zone's sources whose history is long enough to fit."""
    rows = history[history["zone"] == zone]
    if rows.empty:
        return {}
    from intrada.scenarios.fit import fit_zone  # statsmodels is slow to import

    return fit_zone(rows).models


def zone_sources(
    weather: Weather, zone: str, own: dict[str, SourceModel], growth: pd.Series, error_scale: float
) -> Zone:
    """A source without a model of its own takes the stored one."""
    sources = {}
    for name, model in (read_stored_model() | own).items():
        forecast = weather.forecasts[name][zone]
        if forecast.max() > 0:
            size = reference_size(name, forecast, weather.installed.loc[zone].get(name, np.nan))
            sources[name] = Source(model, forecast.to_numpy(), size, growth[name], error_scale)
    return sources
