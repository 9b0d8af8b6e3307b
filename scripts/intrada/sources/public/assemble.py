"""The raw record of a year by bidding zone, from the series and lists of the manifest."""

from datetime import timedelta

import pandas as pd

from intrada.settings.inputs import LAST_DAY
from intrada.sources.public import plants, workbooks
from intrada.sources.public.contents import Finder, contents
from intrada.sources.public.series import Key, read_reserve_prices, read_series
from intrada.sources.public.split import split_capacity, split_countries
from intrada.sources.record import (
    MARKET_TIME,
    QUALITY_COLUMNS,
    WEATHER_TYPES,
    Record,
    in_quarter_hours,
    year_hours,
)

Notes = list[tuple[str, str, str, str]]  # QUALITY_COLUMNS
ROUND_TRIP = 0.75
# A forecast whose energy is further than this from the actual one covers other plants or loads.
SAME_COVERAGE = {"load": 0.08, **dict.fromkeys(WEATHER_TYPES, 0.2)}
ALL_BORDERS_KNOWN = ("DE", "GB")  # in a year in which not every zone has a file of schedules


def public_hours(year: int) -> pd.DatetimeIndex:
    hours = year_hours(year)
    if year not in LAST_DAY:
        return hours
    return hours[hours < pd.Timestamp(LAST_DAY[year] + timedelta(days=1), tz=MARKET_TIME)]


def read_year(find: Finder, year: int) -> Record:
    time, notes = public_hours(year), Notes()
    series = read_series(find, year)
    actual, forecasts = _actuals(series, time, notes), _hourly(series, "forecast", time)
    actual = split_countries(actual, forecasts, notes)
    zones = sorted(actual.columns.unique(0))
    units = plants.read_units(find, year, zones)
    for zone in sorted(set(zones) - {"DE"}):
        notes.append((zone, "units", "derived", "Global Energy Monitor, cut to installed capacity"))
    generation = actual.drop(columns="load", level=1)
    installed = workbooks.read_capacity(find("installed-capacity"), year)
    eraa = find("eraa-2023")
    storages = [
        plants.read_pumped_storage(find("jrc-hydro"), zones),
        workbooks.read_batteries(eraa, year, zones),
    ]
    forecasts = _matching(forecasts, actual)
    return Record(
        generation=generation.rename_axis(columns=["zone", "type"]),
        load=actual.xs("load", axis=1, level=1),
        forecasts=forecasts,
        quarter_hours=_quarter_hours(series, forecasts, actual),
        capacity=split_capacity(installed, units, generation, notes),
        units=units,
        storages=pd.concat(storages, ignore_index=True),
        needs=workbooks.read_reserve_needs(eraa, zones),
        **_trade(series, time, year, zones),
        **_further(find, year, time),
        prices=_by_zone(series, "price", time),
        quality=pd.DataFrame(notes, columns=QUALITY_COLUMNS),
    )


def _hourly(series: dict[Key, pd.Series], holds: str, time: pd.DatetimeIndex) -> pd.DataFrame:
    """Columns (zone, type)."""
    chosen = {key[1:]: values for key, values in series.items() if key[0] == holds and len(values)}
    return pd.DataFrame({key: v.resample("h").mean() for key, v in chosen.items()}, time)


def _by_zone(series: dict[Key, pd.Series], holds: str, time: pd.DatetimeIndex) -> pd.DataFrame:
    table = _hourly(series, holds, time)
    return table.droplevel(1, axis=1) if len(table.columns) else pd.DataFrame()


def _actuals(series: dict[Key, pd.Series], time: pd.DatetimeIndex, notes: Notes) -> pd.DataFrame:
    """Load and generation in the areas for which they are published."""
    table = _hourly(series, "generation", time).clip(lower=0)
    load, pumping = _by_zone(series, "load", time), _by_zone(series, "pumping", time)
    for (zone, kind), output in _hourly(series, "embedded", time).T.iterrows():  # type: ignore[misc]
        # Metered demand is net of what feeds into the distribution grids.
        table[zone, kind] = output
        load[zone] += output
    areas = {}
    for zone in table.columns.unique(0):
        own = table[zone].mask(table[zone].sum(axis=1) == 0, axis=0)
        if zone == "NL":
            _uncover_solar(own)
            notes.append((zone, "solar", "derived", "the daytime rise of other generation"))
        pumped = pumping.get(zone, pd.Series(0.0, time)).fillna(0.0).mean()
        # Norway's pumps work between the seasons, and their plants are reservoirs like the rest.
        if "pumped" in own and (pumped > 0 or zone.startswith("NO")):
            _natural_inflow(own, 0.0 if zone.startswith("NO") else pumped)
        areas[zone] = own.assign(load=load[zone].where(load[zone] > 0))
    return pd.concat(areas, axis=1)


def _uncover_solar(own: pd.DataFrame) -> None:
    """The Netherlands report nearly all solar output as "other"."""
    dark = own["solar"].fillna(0.0) <= 0.002 * own["solar"].max()
    hidden = (own["other"] - own["other"].where(dark).interpolate()).clip(lower=0).fillna(0.0)
    own["solar"] += hidden
    own["other"] -= hidden


def _natural_inflow(own: pd.DataFrame, pumping: float) -> None:
    """What pumped plants give beyond the water that they pumped is a reservoir's output."""
    output = own["pumped"].fillna(0.0)
    natural = output * max(1 - ROUND_TRIP * pumping / max(output.mean(), 1e-9), 0.0)
    own["reservoir"] = own.get("reservoir", 0.0) + natural
    own["pumped"] = output - natural


def _matching(forecasts: pd.DataFrame, actual: pd.DataFrame) -> pd.DataFrame:
    keys = [key for key in forecasts if key in actual and actual[key].any()]
    return forecasts[
        [
            key
            for key in keys
            if abs(forecasts[key].mean() / actual[key].where(forecasts[key].notna()).mean() - 1)
            <= SAME_COVERAGE[key[1]]
        ]
    ]


def _quarter_hours(
    series: dict[Key, pd.Series], forecasts: pd.DataFrame, actual: pd.DataFrame
) -> pd.DataFrame:
    zones: dict[str, dict[str, pd.Series]] = {}
    for (holds, zone, kind), values in series.items():
        wanted = ("forecast",) if (zone, kind) in forecasts else ("load", "generation", "embedded")
        if holds in wanted and kind in SAME_COVERAGE and (zone, kind) in actual:
            zones.setdefault(zone, {})[kind] = values
    tables = {zone: pd.DataFrame(columns) for zone, columns in zones.items()}
    return in_quarter_hours(tables, pd.DatetimeIndex(actual.index))


def _trade(
    series: dict[Key, pd.Series], time: pd.DatetimeIndex, year: int, zones: list[str]
) -> dict[str, pd.DataFrame]:
    gross = _by_zone(series, "schedule", time)
    back = gross.rename(columns=lambda line: ">".join(reversed(line.split(">"))))
    net = gross - back[gross.columns]
    whole = {*ALL_BORDERS_KNOWN, *(file.zone for file in contents(year, "schedule"))}
    exports = pd.DataFrame(
        {z: net.filter(regex=f"^{z}>").sum(axis=1, skipna=False) for z in zones if z in whole}
    )
    # The schedules name only neighbours within the record; trade beyond it closes the balance.
    return {"schedules": net.clip(lower=0), "net_exports": exports, "outside_exports": 0 * exports}


def _further(find: Finder, year: int, time: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    tables = {}
    for file in contents(year, "filling"):
        # Sweden's reservoirs lie in the same mountains.
        filling = workbooks.read_filling(find(file.name), time)
        tables["filling"] = pd.DataFrame({"NO": filling, "SE": filling})
    for file in contents(year, "reserve price"):
        prices = read_reserve_prices(find(file.name)).reindex(time)
        tables["reserve_prices"] = prices.add_prefix(f"{file.zone}:")
    return tables
