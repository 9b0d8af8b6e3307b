"""From a complete record to a case without scenarios."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from intrada.case.build import make_case
from intrada.case.model import Case
from intrada.case.write import write_case
from intrada.errors import InputError
from intrada.inputs import borders, feed_in
from intrada.inputs.bids import curtailment_tables, source_bids
from intrada.inputs.costs import fuel_use, hub_prices
from intrada.inputs.fleet import thermal_units
from intrada.inputs.hydro import hydro_tables, listed_hydro
from intrada.inputs.load import supply
from intrada.inputs.quality import Quality
from intrada.inputs.steps import in_steps
from intrada.inputs.thermal import RESERVE_TECHNOLOGIES, thermal_tables
from intrada.settings.inputs import InputSettings
from intrada.sources.record import MARKET_TIME, THERMAL_TYPES, WEATHER_TYPES, Record
from intrada.tables.write import write_csv, write_parquet

MOST_RESERVE = 0.1  # share of a plant's capacity
# Inputs that are read off generation, and the types that each rests on.
FROM_OUTPUT = {
    "availability": THERMAL_TYPES,
    "must_run": THERMAL_TYPES,
    "inflow": ["reservoir"],
    "pumped_storage": ["pumped"],
}


class Base(NamedTuple):
    case: Case
    extras: dict[str, pd.DataFrame]  # by file name: what scenarios and what-ifs need besides


def period(record: Record, settings: InputSettings) -> pd.DatetimeIndex:
    start = pd.Timestamp(settings.start or f"{settings.year}-01-01", tz=MARKET_TIME)
    time = record.time[record.time >= start][: settings.hours]
    if not len(time) or time[0] != start or len(time) < (settings.hours or 0):
        first, last = record.time[[0, -1]].tz_convert(MARKET_TIME).strftime("%Y-%m-%d")
        raise InputError(
            f"inputs.start and inputs.hours: the data run from {first} to {last}, which leaves "
            f"{len(time)} hours from {start:%Y-%m-%d}; choose a period within them."
        )
    return time


def chosen_zones(record: Record, settings: InputSettings) -> list[str]:
    unknown = [zone for zone in settings.zones or [] if zone not in record.zones]
    if unknown:
        raise InputError(
            f"inputs.zones: {settings.year} has no generation data for {', '.join(unknown)}; "
            f"choose among {', '.join(record.zones)}."
        )
    return sorted(set(settings.zones or record.zones))


def build_base(record: Record, settings: InputSettings) -> Base:
    time, zones = period(record, settings), chosen_zones(record, settings)
    quality = Quality(record.quality)
    causes = settings.causes
    prices = hub_prices(time, settings.year, settings.fuel_prices)
    fleet = thermal_units(record, zones, quality)
    reserve = _reserve(record, fleet, zones, settings.reserve_share * causes.reserve)
    hydro = hydro_tables(record, time, reserve, causes.hydro_limits, quality)
    per_hour = 60 // settings.step_minutes
    forecasts = {
        zone: in_steps(
            feed_in.day_ahead(record, zone, quality).loc[time],
            per_hour,
            record.quarter_hours.get(zone),
        ).round(1)
        for zone in zones
    }
    load, *weather = (
        pd.DataFrame({zone: table[source] for zone, table in forecasts.items()})
        for source in feed_in.SOURCES
    )
    load += in_steps(_fixed_exports(record, zones, quality).loc[time], per_hour)
    steady = pd.DataFrame({zone: feed_in.steady_feed_in(record, zone) for zone in zones})
    fed = sum(weather, in_steps(hydro.minimum_flow + steady.loc[time], per_hour)).round(1)
    bids = source_bids(record.capacity, zones if causes.negative_bids else [])
    capacity = borders.within(record.borders, zones).loc[time]
    case = make_case(
        **thermal_tables(record, fleet, prices, reserve, settings, quality),
        storages=hydro.storages,
        inflow=hydro.inflow,
        load=load.round(1),
        feed_in=fed,
        **curtailment_tables(bids, dict(zip(WEATHER_TYPES, weather, strict=True)), fed),
        **_lines(capacity.loc[:, capacity.any()]),
    )
    extras = {
        "forecasts.parquet": pd.concat(forecasts, names=["zone", "time"]).swaplevel().reset_index(),
        "forecast_history.parquet": feed_in.forecast_history(record, zones),
        "installed.csv": record.capacity.loc[zones, list(WEATHER_TYPES)].rename_axis("zone"),
        "feed_in_bids.csv": bids,
        "unit_fuel.csv": fuel_use(fleet).round(4),
        "fuel_prices.csv": prices,
        "data_quality.csv": _quality_table(record, quality, zones, settings),
    }
    return Base(case, extras)


def write_base(base: Base, folder: Path) -> None:
    """`data_quality.csv` comes last, so a folder that has it is whole."""
    for name in base.extras:
        (folder / name).unlink(missing_ok=True)
    write_case(base.case, folder)
    for name, table in base.extras.items():
        if len(table):
            (write_csv if name.endswith(".csv") else write_parquet)(table, folder / name)


def _reserve(record: Record, fleet: pd.DataFrame, zones: list[str], share: float) -> pd.Series:
    """The share of their capacity that a zone's flexible plants hold back."""
    flexible = fleet[fleet["technology"].isin(RESERVE_TECHNOLOGIES)]
    thermal = flexible.groupby("zone")["capacity"].sum().reindex(zones, fill_value=0.0)
    hydro = listed_hydro(record, zones)[["reservoir_mw", "pumped_mw"]].sum(axis=1)
    needed = share * record.load[zones].max()
    return (needed / (thermal + hydro).clip(lower=1)).clip(upper=MOST_RESERVE).round(3)


def _fixed_exports(record: Record, zones: list[str], quality: Quality) -> pd.DataFrame:
    """Net exports to all zones that the case leaves out. They count as load."""
    exports = record.outside_exports[zones]
    if zones == record.zones:
        return exports
    surplus = supply(record.generation) - record.load - record.outside_exports
    # Europe's balance is off by its pumping and by the errors of derived loads.
    weights = record.load.mean() / record.load.mean().sum()
    surplus -= surplus.sum(axis=1).to_frame().to_numpy() * weights[surplus.columns].to_numpy()
    for zone in zones:
        note = "hourly, from the balances of the zones left out"
        quality.add(zone, "outside_exports", "derived", note)
    return exports + borders.exports_across(surplus, record.borders.mean(), zones)


def _lines(capacity: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rows = [(*borders.ends(line), capacity[line].max()) for line in capacity.columns]
    return {
        "lines": pd.DataFrame(rows, columns=["from_zone", "to_zone", "capacity"]),
        "capacity": capacity.loc[:, capacity.nunique() > 1],
    }


def _quality_table(
    record: Record, quality: Quality, zones: list[str], settings: InputSettings
) -> pd.DataFrame:
    given = [name for name, price in settings.fuel_prices if price is not None]
    for zone in zones:
        if given:
            quality.add(zone, "fuel_prices", "assumed", f"the study's {', '.join(given)}")
        else:
            quality.add(zone, "fuel_prices", "observed", "monthly means of European quotes")
        quality.add(zone, "fuel_transport", "assumed", "resources/fuel_delivery.csv")
        quality.add(zone, "negative_bids", "assumed", "resources/feed_in_bids.csv")
        quality.add(zone, "reserve", "assumed", f"{settings.reserve_share:.0%} of peak load")
        if settings.step_minutes < 60:
            kept = ", ".join(record.quarter_hours.get(zone, pd.DataFrame()).columns)
            note = f"published for {kept}, and else interpolated" if kept else "interpolated"
            quality.add(zone, "short_steps", "derived", note)
        for name, types in FROM_OUTPUT.items():
            quality.inherit(zone, name, types)
    table = quality.frame().rename(columns={"label": "quality"})
    # The bare type would read like the plants, which have a row of their own.
    table["input"] = table["input"].replace("pumped", "pumped_output")
    return table[table["zone"].isin(zones) | (table["input"] == "zone")]
