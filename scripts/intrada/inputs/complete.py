"""From a raw record to a complete one: no holes, and load, trade and capacity for every zone."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from intrada.errors import InputError
from intrada.inputs import borders
from intrada.inputs.coverage import has_statistics, mean_power, top_up
from intrada.inputs.holes import clean_generation, fill_and_label, glitches
from intrada.inputs.load import common_terms, derive_load, fitted_zones, supply
from intrada.inputs.quality import Quality
from intrada.settings.inputs import BIDDING_ZONES
from intrada.sources.facts import facts_of_year, read_facts
from intrada.sources.record import THERMAL_TYPES, WEATHER_TYPES, Record, country_of

GRID_SHARE = 0.88  # published load over the statistics' gross demand, in the large zones
PUMPING_LOSS = 0.04  # mean loss per MW of pumps: 1,400 hours a year, a quarter lost
BALANCE_WINDOW = 14 * 24  # hours over which a zone with published trade is in balance
LEAST_COVERAGE = 0.5  # share of hours below which a published series is not used


def complete(record: Record) -> Record:
    """Generation gains the type `unreported`, which closes each zone's energy balance."""
    quality = Quality(record.quality)
    generation = complete_generation(record, quality)
    record = replace(record, generation=generation)
    capacity = _borders(record, quality)
    exports = mean_exports(record)
    load, unreported = _load(record, exports, capacity, quality)
    unreported.columns = pd.MultiIndex.from_product([unreported.columns, ["unreported"]])
    generation = pd.concat([generation, unreported], axis=1)
    return replace(
        record,
        generation=generation.sort_index(axis=1).rename_axis(columns=["zone", "type"]),
        load=load,
        capacity=complete_capacity(record, quality),
        borders=borders.within(capacity, record.zones),
        outside_exports=outside_exports(record, exports, capacity, quality),
        quality=quality.frame(),
    )


def complete_generation(record: Record, quality: Quality) -> pd.DataFrame:
    zones = {z: clean_generation(record.generation[z], z, quality) for z in record.zones}
    zones = {zone: table for zone, table in zones.items() if len(table.columns)}
    if not zones:
        raise InputError("The record has no generation in any zone; choose other zones or dates.")
    if has_statistics(record.time):
        measured = [zone for zone in zones if published(record.load, zone)]
        zones = top_up(zones, record.year, quality, measured)
    return pd.concat(zones, axis=1, names=["zone", "type"])


def published(table: pd.DataFrame, column: str | tuple[str, str]) -> bool:
    return column in table.columns and table[column].notna().mean() >= LEAST_COVERAGE


def _borders(record: Record, quality: Quality) -> pd.DataFrame:
    listed = borders.usable_capacity(record.generation)
    capacity = record.borders.reindex(record.time).combine_first(listed).fillna(0.0).clip(lower=0)
    inner, table = (
        borders.within(capacity, record.zones).columns,
        borders.border_table(record.zones),
    )
    for zone in record.zones:
        lines = [line for line in inner if zone in borders.ends(line)]
        static = sum(not published(record.borders, line) for line in lines)
        if static:
            note = f"{static} of {len(lines)} directions from resources/{table}.csv"
            quality.add(zone, "borders", "assumed", note)
        elif lines:
            quality.add(zone, "borders", "observed")
    return capacity


def mean_exports(record: Record) -> pd.Series:
    """Mean net exports of all of Europe's zones, and of the world outside."""
    exports = -mean_power(record.year)["net_imports"]
    split = [zone for zone in record.zones if zone != country_of(zone)]
    if split:
        exports = pd.concat(
            [
                exports.drop(exports.index.intersection(pd.Index(split).map(country_of))),
                _zones_exports(record, split, exports),
            ]
        )
    exports = exports.reindex(exports.index.union(record.zones), fill_value=0.0)
    for zone in record.zones:
        if published(record.net_exports, zone):
            exports[zone] = record.net_exports[zone].mean()
    exports[borders.WORLD] = -exports.sum()
    return exports


def _zones_exports(record: Record, zones: list[str], by_country: pd.Series) -> pd.Series:
    """Each bidding zone's own balance, and by load its part of what its country's leaves open."""
    load = record.load.reindex(columns=zones).mean()
    balance = (supply(record.generation)[zones].mean() - load).fillna(0.0)
    countries = balance.index.map(country_of)
    size = Counter(map(country_of, BIDDING_ZONES.split()))
    whole = [country for country, count in Counter(countries).items() if count == size[country]]
    gap = (by_country.reindex(whole) - balance.groupby(countries).sum()).reindex(countries)
    share = load / load.groupby(countries).transform("sum")
    return balance + (gap.to_numpy() * share).fillna(0.0)


def outside_exports(
    record: Record, exports: pd.Series, capacity: pd.DataFrame, quality: Quality
) -> pd.DataFrame:
    steady = borders.exports_across(exports.to_frame().T, capacity.mean(), record.zones).iloc[0]
    table = pd.DataFrame(steady.to_dict(), index=record.time)
    for zone in record.zones:
        if published(record.outside_exports, zone):
            series = record.outside_exports[zone]
            table[zone] = fill_and_label(series, zone, "outside_exports", quality)
        elif abs(steady[zone]) >= 1:
            quality.add(zone, "outside_exports", "derived", "constant, from annual net imports")
    return table


def pumping_losses(zones: list[str]) -> pd.Series:
    pumps = read_facts("hydro").set_index("zone")["pump_mw"]
    return PUMPING_LOSS * pumps.reindex(zones, fill_value=0)


def _load(
    record: Record, exports: pd.Series, capacity: pd.DataFrame, quality: Quality
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Hourly load, and the generation that no one reported.

    That is negative where a zone reports gross generation beside net load.
    """
    output = supply(record.generation)
    served = output.mean() - exports[record.zones] - pumping_losses(record.zones)
    seen = [zone for zone in record.zones if published(record.load, zone)]
    load = pd.DataFrame(index=record.time)
    for zone in seen:
        series = record.load[zone].mask(glitches)
        load[zone] = fill_and_label(series, zone, "load", quality)
    if unseen := [zone for zone in record.zones if zone not in seen]:
        load = _with_derived_load(record, load, served[unseen], capacity)
    for zone in unseen:
        model = "its own" if zone in fitted_zones() else "the pooled"
        quality.add(zone, "load", "derived", f"from generation, by {model} regression")
    gap = load.mean() - served
    gap[unseen] = gap[unseen].clip(lower=0)
    unreported = pd.DataFrame(gap.to_dict(), record.time)
    for zone in record.zones:
        course = "constant"
        if zone in seen and published(record.net_exports, zone):
            hourly = load[zone] + record.net_exports[zone] - output[zone]
            slow = hourly.rolling(BALANCE_WINDOW, center=True, min_periods=1).mean()
            unreported[zone] += (slow - slow.mean()).fillna(0.0)
            course = "slowly changing"
        if abs(gap[zone]) > 0.01 * load[zone].mean():
            note = f"{gap[zone]:.0f} MW of {course} feed-in close the energy balance"
            quality.add(zone, "unreported", "derived", note)
    return load[record.zones], unreported.round()


def _with_derived_load(
    record: Record, known: pd.DataFrame, served: pd.Series, capacity: pd.DataFrame
) -> pd.DataFrame:
    """`served` is the mean load that generation and imports cover, in each zone to derive."""
    output = supply(record.generation)
    europe = output.sum(axis=1)
    level = served.clip(lower=0.1 * output.mean()[served.index])
    if has_statistics(record.time):
        demand = GRID_SHARE * mean_power(record.year)["demand"]
        level = level.clip(lower=demand.reindex(served.index, fill_value=0.0))
    limits = {zone: borders.limits(capacity, zone) for zone in served.index}
    load, common = known.copy(), common_terms(record.generation)
    for zone, (export, imports) in limits.items():
        border = (export + imports).mean() / 2
        load[zone] = derive_load(zone, record.generation, common, level[zone], border)
    # Over a day pumping evens out, and Europe consumes what it generates.
    gap = (europe - load.sum(axis=1)).rolling(24, center=True, min_periods=1).mean()
    gap = (gap - gap.mean()) / load.mean().sum()
    pumps = pumping_losses(record.zones) / PUMPING_LOSS
    for zone, (export, imports) in limits.items():
        # The borders must be able to carry the difference from the observed generation.
        own = output[zone] + level[zone] - served[zone]
        lowest, highest = own - export - pumps[zone], own + imports + pumps[zone] / 2
        load[zone] = (load[zone] + gap * level[zone]).clip(lowest, highest).clip(lower=0)
    return load


def complete_capacity(record: Record, quality: Quality) -> pd.DataFrame:
    """Installed MW: as published, else as listed, and never below the highest output."""
    kinds = [*THERMAL_TYPES, *WEATHER_TYPES]
    given = record.capacity.reindex(index=record.zones, columns=kinds).astype(float)
    listed = facts_of_year("capacities", record.year).reindex(record.zones)
    missing = given.isna().all(axis=1)
    for zone in record.zones:
        if missing[zone]:
            quality.add(zone, "capacity", "derived", "resources/capacities.csv, and peak output")
        else:
            quality.add(zone, "capacity", "observed")
    given.loc[missing] = listed.loc[missing, kinds].astype(float)
    peak = record.generation.quantile(0.999).unstack().reindex(index=record.zones, columns=kinds)
    # Wind and solar never all run at once.
    peak[list(WEATHER_TYPES)] /= 0.85
    hydro = record.capacity.reindex(index=record.zones, columns=["reservoir", "pumped"])
    return given.fillna(0.0).clip(lower=peak.fillna(0.0)).join(hydro.astype(float)).round()
