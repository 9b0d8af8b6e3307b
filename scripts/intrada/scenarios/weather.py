"""The forecasts beside a base case, and the error models that go with them."""

import logging
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.errors import InputError
from intrada.inputs.steps import HOUR, steps_per_hour
from intrada.scenarios.model import (
    RENEWABLES,
    SOURCES,
    SourceModel,
    read_stored_model,
    reference_size,
)
from intrada.scenarios.simulate import Source, Zone
from intrada.scenarios.tables import FORECAST_HISTORY, FORECASTS, INSTALLED
from intrada.settings.validate import suggestion
from intrada.tables.conventions import UNSTATED, Conventions
from intrada.tables.names import respell
from intrada.tables.read import find_table
from intrada.tables.rows import load_rows

log = logging.getLogger(__name__)


class Weather(NamedTuple):
    forecasts: dict[str, pd.DataFrame]  # by source: MW by step and zone
    installed: pd.DataFrame  # MW by zone and renewable source; NaN where unknown
    history: pd.DataFrame  # the columns of FORECAST_HISTORY


def read_weather(folder: Path, case: Case, conventions: Conventions = UNSTATED) -> Weather | None:
    """None if the folder has no table of forecasts."""
    path = find_table(folder, "forecasts")
    if path is None:
        return None
    table = load_rows(path, FORECASTS, conventions)
    table["zone"] = respell(table["zone"], case.zones)
    _check_forecasts(path, table, case)
    zones = {zone: _by_step(rows, case.time) for zone, rows in table.groupby("zone")}
    forecasts = {
        source: pd.DataFrame(
            {zone: rows[source] for zone, rows in zones.items()}, case.time, case.zones, float
        )
        for source in SOURCES
    }
    forecasts["load"] = forecasts["load"].fillna(case.load)
    installed, history = pd.DataFrame(), read_history(folder, conventions)
    history["zone"] = respell(history["zone"], case.zones)
    for stray in sorted(set(history["zone"].unique()) - set(case.zones)):
        where, hint = find_table(folder, "forecast_history"), suggestion(stray, case.zones)
        log.warning("%s: %r is no zone, so its rows have no effect. %s", where, stray, hint)
    if path := find_table(folder, "installed"):
        installed = _read_installed(path, case.zones, conventions)
    return Weather(
        {source: frame.fillna(0.0) for source, frame in forecasts.items()},
        installed.reindex(index=case.zones, columns=RENEWABLES),
        history,
    )


def _read_installed(path: Path, zones: list[str], conventions: Conventions) -> pd.DataFrame:
    table = load_rows(path, INSTALLED, conventions)
    table["zone"] = respell(table["zone"], zones)
    problems = [
        f"{path}: {zone!r} is no zone. {suggestion(zone, zones)}"
        for zone in sorted(set(table["zone"]) - set(zones))
    ]
    if problems:
        raise InputError(*problems)
    return table.groupby("zone").sum(min_count=1)


def _by_step(rows: pd.DataFrame, time: pd.DatetimeIndex) -> pd.DataFrame:
    """Longer steps than the case's hold their value, and shorter ones are averaged."""
    table = rows.set_index("time").sort_index().reindex(columns=SOURCES).astype(float)
    if len(time) > 1 and _spacing(pd.DatetimeIndex(table.index)) < time[1] - time[0]:
        table = table.resample(time[1] - time[0], origin=time[0]).mean()
    return table.reindex(time, method="ffill")


def _spacing(time: pd.DatetimeIndex) -> pd.Timedelta:
    """The usual step of a table, and at most an hour."""
    gaps = time.sort_values().to_series().diff().dropna()
    return min(gaps.mode().iloc[0], HOUR) if len(gaps) else HOUR


def _check_forecasts(path: Path, table: pd.DataFrame, case: Case) -> None:
    problems = []
    for zone, rows in table.groupby("zone"):
        time = pd.DatetimeIndex(rows["time"])
        if zone not in case.zones:
            problems.append(f"{path}: {zone!r} is no zone. {suggestion(str(zone), case.zones)}")
        elif time.has_duplicates:
            hour = time[time.duplicated()][0].isoformat()
            problems.append(f"{path}: {zone} has {hour} twice. Keep one row per zone and step.")
        elif len(missing := _needed(case.time, _spacing(time)).difference(time)):
            problems.append(f"{path}: {zone} lacks {missing[0].isoformat()}. Give every step.")
    if problems:
        raise InputError(*problems)


def _needed(time: pd.DatetimeIndex, spacing: pd.Timedelta) -> pd.DatetimeIndex:
    """The times at which a table of this spacing must have rows."""
    return time.floor(spacing).unique() if spacing > HOUR / steps_per_hour(time) else time


def read_history(folder: Path, conventions: Conventions = UNSTATED) -> pd.DataFrame:
    path = find_table(folder, "forecast_history")
    if path is None:
        return pd.DataFrame(columns=FORECAST_HISTORY.required)
    history = load_rows(path, FORECAST_HISTORY, conventions).reset_index(drop=True)
    history["source"] = respell(history["source"], SOURCES)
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


def own_fit(history: pd.DataFrame, zone: str) -> tuple[dict[str, SourceModel], pd.DataFrame]:
    """The models and hourly scores of the zone's sources whose history is long enough to fit."""
    rows = history[history["zone"] == zone]
    if rows.empty:
        return {}, pd.DataFrame()
    from intrada.scenarios.fit import fit_zone  # statsmodels is slow to import

    fit = fit_zone(rows)
    return fit.models, fit.scores


def zone_sources(
    weather: Weather, zone: str, own: dict[str, SourceModel], growth: pd.Series, error_scale: float
) -> Zone:
    """A source without a model of its own takes the stored one, as does its noise inside the hour
    if its history is hourly.
    """
    sources = {}
    for name, stored in read_stored_model().items():
        model = own.get(name, stored)
        model = model.model_copy(update={"inside": model.inside or stored.inside})
        forecast = weather.forecasts[name][zone]
        if forecast.max() > 0:
            size = reference_size(name, forecast, weather.installed.loc[zone].get(name, np.nan))
            sources[name] = Source(model, forecast.to_numpy(), size, growth[name], error_scale)
    return sources
