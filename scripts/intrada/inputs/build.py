"""From a complete record to a case without scenarios."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from intrada.case.build import make_case
from intrada.case.model import Case
from intrada.case.write import write_case
from intrada.errors import InputError
from intrada.inputs import borders, feed_in, reserve
from intrada.inputs.bids import curtailment_tables, source_bids
from intrada.inputs.costs import delivery_costs, fuel_use, hub_prices, outage_rates
from intrada.inputs.fleet import thermal_units
from intrada.inputs.hydro import Hydro, listed_hydro, reservoirs
from intrada.inputs.load import supply
from intrada.inputs.opportunity import combined_cycle_cost, water_units
from intrada.inputs.pumped import batteries, pumped_storage
from intrada.inputs.quality import Quality
from intrada.inputs.scarcity import demand_response
from intrada.inputs.steps import in_steps
from intrada.inputs.thermal import Thermal, thermal_tables, thermal_year
from intrada.settings.inputs import InputSettings
from intrada.sources.record import MARKET_TIME, THERMAL_TYPES, WEATHER_TYPES, Record
from intrada.tables.write import write_csv, write_parquet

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


class Year(NamedTuple):
    """What is worked out for all hours of a record, so that any period can be cut from it."""

    record: Record
    zones: list[str]
    thermal: Thermal
    hydro: Hydro
    pumped: pd.DataFrame
    batteries: pd.DataFrame
    reserve: pd.Series  # MW, of the zones that buy it in the market
    forecasts: dict[str, pd.DataFrame]  # load, wind and solar by zone
    steady: pd.DataFrame  # all other feed-in, apart from minimum flows
    exports: pd.DataFrame  # to the zones that the case leaves out
    capacity: pd.DataFrame  # by line
    bids: pd.DataFrame
    quality: Quality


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
    return base_of(prepare(record, settings), settings)


def base_of(year: Year, settings: InputSettings) -> Base:
    record, zones = year.record, year.zones
    time = period(record, settings)
    forecasts = _forecasts(year, time, settings)
    extras = {
        "forecasts.parquet": pd.concat(forecasts, names=["zone", "time"]).swaplevel().reset_index(),
        "forecast_history.parquet": feed_in.forecast_history(record, zones),
        "installed.csv": record.capacity.loc[zones, list(WEATHER_TYPES)].rename_axis("zone"),
        "feed_in_bids.csv": year.bids,
        "unit_fuel.csv": fuel_use(year.thermal.fleet).round(4),
        "fuel_prices.csv": hub_prices(time, settings.year, settings.fuel_prices),
        "fuel_delivery.csv": delivery_costs(zones, settings.year, settings.causes),
        "outage_rates.csv": outage_rates(),
        "data_quality.csv": _quality_table(record, year.quality, zones, settings),
    }
    return Base(case_of(year, settings), extras)


def prepare(record: Record, settings: InputSettings) -> Year:
    zones, quality, causes = (
        chosen_zones(record, settings),
        Quality(record.quality),
        settings.causes,
    )
    if not causes.energy_balance:
        generation = record.generation.drop(columns="unreported", level=1, errors="ignore")
        record = replace(record, generation=generation)
    fleet = thermal_units(record, zones, quality)
    needs = reserve.reserve_needs(record, zones, settings.reserve_share * causes.reserve)
    bought = needs.index.isin(
        zones if settings.reserve_market == "all" else settings.reserve_market
    )
    held = reserve.held_back(record, fleet, needs * ~bought)
    listed, usable = listed_hydro(record, zones), 1 - held
    capacity = borders.within(record.borders, zones)
    forecasts = {zone: feed_in.day_ahead(record, zone, quality) for zone in zones}
    if causes.border_limits:
        residual = {
            zone: 2 * table["load"] - table.sum(axis=1) for zone, table in forecasts.items()
        }
        capacity = borders.with_italian_limit(capacity, pd.DataFrame(residual))
        if not settings.known_beforehand:
            capacity = borders.as_scheduled(capacity, record.schedules)
    return Year(
        record=record,
        zones=zones,
        thermal=thermal_year(record, fleet, held, settings, quality),
        hydro=reservoirs(record, usable, causes, quality),
        pumped=pumped_storage(
            record, listed, usable, causes.pumped_plants, causes.hydro_limits, quality
        ),
        batteries=batteries(record, zones, quality),
        reserve=needs[bought & (needs > 0)],
        forecasts=forecasts,
        steady=pd.DataFrame({zone: feed_in.steady_feed_in(record, zone) for zone in zones}),
        exports=_fixed_exports(record, zones, quality),
        capacity=capacity,
        bids=source_bids(record.capacity, zones if causes.negative_bids else []),
        quality=quality,
    )


def case_of(year: Year, settings: InputSettings) -> Case:
    """The case of the settings' period. All else in them must be as it was for `prepare`."""
    time = period(year.record, settings)
    per_hour, forecasts = 60 // settings.step_minutes, _forecasts(year, time, settings)
    load, *weather = (
        pd.DataFrame({zone: table[source] for zone, table in forecasts.items()})
        for source in feed_in.SOURCES
    )
    steady = year.hydro.minimum_flow.loc[time] + year.steady.loc[time]
    fed = sum(weather, in_steps(steady, per_hour)).round(1)
    capacity = year.capacity.loc[time]
    tables = {
        **_plants(year, hub_prices(time, settings.year, settings.fuel_prices), settings),
        "inflow": year.hydro.inflow.loc[time],
        "load": (load + in_steps(year.exports.loc[time], per_hour)).round(1),
        "feed_in": fed,
        **curtailment_tables(year.bids, dict(zip(WEATHER_TYPES, weather, strict=True)), fed),
        **_lines(capacity.loc[:, capacity.any()]),
    }
    if len(year.reserve):
        tables = reserve.with_reserve_market(tables, year.reserve)
    return make_case(timezone=None, **tables)


def _forecasts(
    year: Year, time: pd.DatetimeIndex, settings: InputSettings
) -> dict[str, pd.DataFrame]:
    per_hour, published = 60 // settings.step_minutes, year.record.quarter_hours
    return {
        zone: in_steps(table.loc[time], per_hour, published.get(zone)).round(1)
        for zone, table in year.forecasts.items()
    }


def _plants(year: Year, prices: pd.DataFrame, settings: InputSettings) -> dict[str, pd.DataFrame]:
    record, reference = year.record, combined_cycle_cost(prices)
    tables = thermal_tables(record, year.thermal, prices, settings)
    water = water_units(record, year.hydro.elastic.loc[prices.index], reference)
    peaks = record.load[year.zones if settings.causes.demand_response else []].max()
    demand = demand_response(peaks, reference)
    for name in ("availability", "marginal_cost"):
        tables[name] = pd.concat(
            [part[name] for part in (tables, water, demand) if name in part], axis=1
        )
    first = record.time.get_indexer(prices.index[:1])[0]
    pumped = year.pumped.copy()
    if len(pumped):
        pumped["turbine_cost"] = (pumped["turbine_cost"] * reference.mean()).round(2)
    return tables | {
        "units": _stacked(tables["units"], water["units"], demand["units"]),
        "storages": _stacked(
            year.hydro.between(first, first + len(prices)), pumped, year.batteries
        ),
    }


def _stacked(*tables: pd.DataFrame) -> pd.DataFrame:
    filled = [table for table in tables if len(table)]
    return pd.concat(filled or tables[:1]).rename_axis("name")


def write_base(base: Base, folder: Path) -> None:
    """`data_quality.csv` comes last, so a folder that has it is whole."""
    for name in base.extras:
        (folder / name).unlink(missing_ok=True)
    write_case(base.case, folder)
    for name, table in base.extras.items():
        if len(table):
            (write_csv if name.endswith(".csv") else write_parquet)(table, folder / name)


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
        stated = ", or ERAA's need if that is less" if zone in record.needs.index else ""
        quality.add(
            zone, "reserve", "assumed", f"{settings.reserve_share:.0%} of peak load{stated}"
        )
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
