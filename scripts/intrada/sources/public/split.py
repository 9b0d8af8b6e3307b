"""Bidding zones from the figures of their country."""

import pandas as pd

from intrada.sources.facts import read_facts
from intrada.sources.record import THERMAL_TYPES, country_of

Notes = list[tuple[str, str, str, str]]


def split_countries(actual: pd.DataFrame, forecasts: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Share out what a country has beyond its published zones. Columns are (area, type or load).

    Load, wind and solar follow the zones' hourly forecasts, and the rest resources/zone_shares.csv.
    """
    shares = read_facts("zone_shares").set_index("zone")
    areas = {area: actual[area] for area in actual.columns.unique(0)}
    for country, listed in shares.groupby(country_of):
        if country not in areas:
            continue
        whole = areas.pop(country)
        seen = [table for area, table in areas.items() if country_of(area) == country]
        for table in seen:
            whole = whole - table.reindex(columns=whole.columns).interpolate().fillna(0.0)
        zones = {zone: pd.DataFrame(index=actual.index) for zone in listed.index}
        for kind, rest in whole.clip(lower=0).items():
            weight, basis = _weights(listed, forecasts, str(kind), actual.index)
            for zone in weight.columns[weight.any()]:
                zones[zone][kind] = rest * weight[zone]
                notes.append((zone, str(kind), "derived", f"{country}'s, split by {basis}"))
        areas |= zones
    return pd.concat(areas, axis=1).sort_index(axis=1)


def _weights(
    listed: pd.DataFrame, forecasts: pd.DataFrame, kind: str, time: pd.Index
) -> tuple[pd.DataFrame, str]:
    own = {zone: forecasts[zone, kind] for zone in listed.index if (zone, kind) in forecasts}
    if own and (table := pd.DataFrame(own).interpolate(limit_direction="both")).any(axis=None):
        mean = table.mean() / table.mean().sum()
        return table.div(table.sum(axis=1), axis=0).fillna(mean), "the zones' forecasts"
    power = listed[kind] if kind in listed and listed[kind].any() else listed.sum(axis=1)
    return pd.DataFrame((power / power.sum()).to_dict(), time), "the zones' output in 2026"


def split_capacity(
    installed: pd.DataFrame, units: pd.DataFrame, generation: pd.DataFrame, notes: Notes
) -> pd.DataFrame:
    """MW by zone and type. A country's thermal plants are shared out as the lists place them, and
    its others as their peak output is. Where the country has no figure, the lists stand.
    """
    peak = generation.quantile(0.999).unstack().fillna(0.0)
    listed = units.pivot_table("capacity", "zone", "type", aggfunc="sum")
    listed = listed.reindex(index=peak.index, columns=THERMAL_TYPES).fillna(0.0)
    weight = peak.reindex(columns=peak.columns.union(THERMAL_TYPES), fill_value=0.0)
    weight[listed.columns] = listed.clip(lower=weight[listed.columns])
    countries = peak.index.map(country_of)
    share = weight / weight.groupby(countries).transform("sum")
    share[~countries.duplicated(keep=False)] = 1.0
    total = installed.reindex(index=countries, columns=weight.columns).set_axis(peak.index)
    capacity = (total * share).where(total > 0)
    # A list of the nuclear units is complete, and knows better than a figure of an earlier year.
    capacity["nuclear"] = listed["nuclear"]
    for zone in peak.index[countries != peak.index]:
        notes.append((zone, "capacity", "derived", "the country's, split by the plants' places"))
    return capacity.fillna(listed.where(peak.reindex_like(listed) > 0)).round()
