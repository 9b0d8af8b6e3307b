"""Transfer capacities, with their fallbacks, and exchanges between zones."""

import pandas as pd

from intrada.sources.entsoe.areas import JOINT, Era, eras, links_from
from intrada.sources.entsoe.hourly import TOTAL, hourly, of_contract
from intrada.sources.entsoe.zone import Zone

Link = tuple[str, str]
LONGER_HORIZONS = ("week_ahead_ntc", "month_ahead_ntc", "year_ahead_ntc")
PROVEN_QUANTILE = 0.99
# These border both Germany and Austria, so their figures with the joint zone cover both.
SHARED_NEIGHBOURS = ("CH", "CZ")
JOINT_ZONES = {"DE", "AT"}


def transfer_capacities(zone: Zone, use_schedules: bool) -> pd.DataFrame:
    """A column per line out of the zone, NaN where the builder's table has to stand in."""
    lines = {}
    for neighbour, links in _links(zone).items():
        if neighbour not in zone.zones:
            continue
        used: set[str] = set()
        parts = [
            _border(zone, neighbour, links, era, use_schedules, used) for era in eras(zone.hours)
        ]
        if (capacity := pd.concat(parts)).notna().any():
            lines[f"{zone.name}>{neighbour}"] = capacity
            if fallbacks := sorted(used - {"day_ahead_ntc"}):
                sources = ", ".join(fallbacks).replace("_", " ").replace("ntc", "NTC")
                zone.note("borders", "derived", f"{zone.name}>{neighbour} rests on: {sources}")
    return pd.DataFrame(lines, index=zone.hours)


def net_exchanges(zone: Zone) -> pd.DataFrame:
    """Net exports to each neighbour: commercial schedules, else physical flows."""
    net = {}
    for neighbour, links in _links(zone).items():
        parts = []
        for era in eras(zone.hours):
            pairs = _exchanging((zone.name, neighbour), links, era)
            table = pd.DataFrame({i: _net(zone, pair, era.hours) for i, pair in enumerate(pairs)})
            parts.append(table.dropna(axis=1, how="all").sum(axis=1, skipna=False, min_count=1))
        net[neighbour] = pd.concat(parts)
    return pd.DataFrame(net, index=zone.hours, dtype=float).dropna(axis=1, how="all")


def _links(zone: Zone) -> dict[str, list[Link]]:
    whole_island = zone.by_bidding_zone
    if zone.name in ("GB", "IE") and not whole_island:
        whole_island = bool(_net(zone, ("GB", "IE"), zone.hours).isna().all())
        if whole_island and zone.name == "IE":
            zone.note("net_exports", "derived", "trade with GB is the whole island's")
    return links_from(zone.name, zone.zones, whole_island)


def _exchanging(ends: Link, links: list[Link], era: Era) -> list[Link]:
    """Exchanges belong to one country, so the joint zone is named only where that is clear."""
    if era.joint and set(ends) <= {*JOINT_ZONES, *SHARED_NEIGHBOURS}:
        return [ends]
    return [(era.area(origin), era.area(destination)) for origin, destination in links]


def _net(zone: Zone, link: Link, hours: pd.DatetimeIndex) -> pd.Series:
    for query in ("schedules", "flows"):
        out, back = (_published(zone, query, pair, hours) for pair in (link, link[::-1]))
        if (net := out.sub(back, fill_value=0)).notna().any():
            break
    return net


def _border(
    zone: Zone, neighbour: str, links: list[Link], era: Era, use_schedules: bool, used: set[str]
) -> pd.Series:
    ends = (zone.name, neighbour)
    pairs = [(era.area(origin), era.area(destination)) for origin, destination in links]
    unknown = pd.Series(float("nan"), era.hours)
    if (JOINT, JOINT) in pairs:
        return unknown
    shared = era.joint and set(ends) & set(SHARED_NEIGHBOURS) and JOINT in pairs[0]
    if shared and not set(zone.zones) >= JOINT_ZONES:
        return unknown
    # A link without a figure leaves the whole border without one, rather than too small.
    total = sum(
        (_capacity(zone, pair, era.hours, use_schedules, used) for pair in pairs[1:]),
        _capacity(zone, pairs[0], era.hours, use_schedules, used),
    )
    if shared and total.notna().any():
        used.add("the joint zone's capacity, all booked to DE")
        return total * ("DE" in ends)
    if total.isna().all() and pairs != [ends]:
        return _capacity(zone, ends, era.hours, use_schedules, used)
    return total


def _capacity(
    zone: Zone, link: Link, hours: pd.DatetimeIndex, use_schedules: bool, used: set[str]
) -> pd.Series:
    day_ahead = _published(zone, "day_ahead_ntc", link, hours)
    holes = day_ahead.isna()
    fallback = pd.Series(float("nan"), hours[holes])
    for query in LONGER_HORIZONS:
        if fallback.hasnans:
            values = _published(zone, query, link, hours)[holes]
            if (fallback.isna() & values.notna()).any():
                used.add(query)
            fallback = fallback.fillna(values)
    if holes.any() and use_schedules:
        # Flow-based borders have no day-ahead NTC, and trade far more than their long-term one.
        proven = _proven(zone, link, hours)[holes]
        if ((proven > fallback) | (fallback.isna() & proven.notna())).any():
            used.add("peak scheduled exchanges")
        fallback = pd.concat([fallback, proven], axis=1).max(axis=1)
    return day_ahead.fillna(fallback)


def _proven(zone: Zone, link: Link, hours: pd.DatetimeIndex) -> pd.Series:
    """What the link has carried in either direction: one figure, from its first hour of trade."""
    both = pd.concat([_published(zone, "schedules", p, hours) for p in (link, link[::-1])], axis=1)
    carried = both.max(axis=1)
    traded = carried.where(carried > 0).ffill().notna()
    return pd.Series(carried[traded].quantile(PROVEN_QUANTILE), hours).where(traded)


def _published(zone: Zone, query: str, link: Link, hours: pd.DatetimeIndex) -> pd.Series:
    curves = zone.curves(query, *link, hours=hours)
    return hourly(of_contract(curves, TOTAL) if query == "schedules" else curves, hours)
