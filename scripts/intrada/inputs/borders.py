"""Transfer capacities, and the trade with zones that a case leaves out."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from intrada.inputs.seasons import winter
from intrada.inputs.weeks import Weeks
from intrada.sources.facts import facts_of_year, read_facts
from intrada.sources.record import MARKET_TIME, country_of

WORLD = "XX"
# The listed figures are maxima, which outages and loop flows keep from holding all at once.
USABLE_SHARE = 0.8
# Wind in the north of Germany loads the grid on its way south, and export capacity is cut for it.
EXPORT_CUT_AT_FULL_WIND = 0.6
UNLIMITED = 10000  # MW: a border inside one bidding zone
# The same share between bidding zones. In the meshed grid, borders share the same lines, and in
# summer these are warmer and being maintained.
MESHED_SHARE = (0.62, 0.38)  # in midwinter and midsummer
INNER_SHARE = 0.75  # within a country
DIRECT_SHARE = 0.85  # of a direct-current link
OFTEN, AT_MOST = 0.7, 0.95  # quantiles of a week's schedule
REVERSIBLE = 0.1  # share of the opposite schedule that a line could surely have carried
# Italy's residual load over its mean, and the share of its import capacity that is then left.
ITALIAN_IMPORTS = ((0.4, 0.95), (0.15, 1.0))


def ends(line: str) -> tuple[str, str]:
    origin, _, destination = line.partition(">")
    return origin, destination


def listed_capacity(time: pd.DatetimeIndex, rows: pd.DataFrame) -> pd.DataFrame:
    """Hourly MW of every line of a table of borders that exists in these hours."""
    rows = rows.fillna({"since": "1970-01-01"}).sort_values("since", kind="stable")
    lines: dict[str, np.ndarray] = {}
    for origin, destination, capacity, since, *_ in rows.itertuples(index=False):
        line = lines.setdefault(f"{origin}>{destination}", np.zeros(len(time)))
        line[time >= pd.Timestamp(since, tz=MARKET_TIME)] = capacity
    return pd.DataFrame({name: lines[name] for name in sorted(lines) if lines[name].any()}, time)


def border_table(zones: Iterable[str]) -> str:
    """The table of resources/ that has the borders of these zones."""
    return "zone_borders" if any(zone != country_of(zone) for zone in zones) else "borders"


def usable_capacity(generation: pd.DataFrame) -> pd.DataFrame:
    """The part of the listed capacity that the market gets, in the hours of `generation`."""
    time = pd.DatetimeIndex(generation.index)
    rows = read_facts(border_table(generation.columns.unique(0)))
    listed = listed_capacity(time, rows)
    if "direct" in rows:
        return _between_bidding_zones(listed, rows[rows["direct"] == 1])
    usable = USABLE_SHARE * listed
    wind = generation.reindex(columns=[("DE", "wind_onshore"), ("DE", "wind_offshore")]).sum(axis=1)
    year = listed.index[len(listed) // 2].year
    installed = facts_of_year("capacities", year).loc["DE", ["wind_onshore", "wind_offshore"]].sum()
    left = 1 - EXPORT_CUT_AT_FULL_WIND * (wind / installed).clip(upper=1)
    exports = [line for line in listed.columns if ends(line)[0] == "DE"]
    usable[exports] = usable[exports].mul(left, axis=0)
    return usable.round().mask(listed >= UNLIMITED, listed)


def _between_bidding_zones(listed: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    time = pd.DatetimeIndex(listed.index)
    cold = winter(time, Weeks(time))[Weeks(time).of_hour]
    usable = listed.mul(cold * MESHED_SHARE[0] + (1 - cold) * MESHED_SHARE[1], axis=0)
    inner = [line for line in listed.columns if len(set(map(country_of, ends(line)))) == 1]
    direct = listed.columns.intersection(pd.Index(links["from_zone"] + ">" + links["to_zone"]))
    usable[inner] = INNER_SHARE * listed[inner]
    usable[direct] = DIRECT_SHARE * listed[direct]
    return usable.round()


def as_scheduled(capacity: pd.DataFrame, schedules: pd.DataFrame) -> pd.DataFrame:
    """Capacities within the weekly envelopes of the published schedules.

    A line has at least what it often carried in a week, and at most what it hardly ever exceeded.
    """
    weeks, bounded = Weeks(pd.DatetimeIndex(capacity.index)), capacity.copy()
    for line in capacity.columns.intersection(schedules.columns):
        there, back = schedules[line], schedules[">".join(reversed(ends(line)))]
        least = weeks.upper(there, quantile=OFTEN)[weeks.of_hour]
        most = weeks.upper(there + REVERSIBLE * back, quantile=AT_MOST)[weeks.of_hour]
        bounded[line] = np.fmin(np.fmax(capacity[line], least), most).round()
    return bounded


def with_italian_limit(capacity: pd.DataFrame, residual_load: pd.DataFrame) -> pd.DataFrame:
    """Italy cuts its imports when its residual load is low, to keep enough plants spinning."""
    italian = [zone for zone in residual_load if country_of(str(zone)) == "IT"]
    if not italian:
        return capacity
    residual = residual_load[italian].sum(axis=1)
    left = np.interp(residual / residual.mean(), *ITALIAN_IMPORTS)
    inward = [n for n in capacity.columns if ends(n)[1] in italian and ends(n)[0] not in italian]
    return capacity.assign(**{line: (capacity[line] * left).round() for line in inward})


def within(capacity: pd.DataFrame, zones: list[str]) -> pd.DataFrame:
    return capacity[[line for line in capacity.columns if set(ends(line)) <= set(zones)]]


def limits(capacity: pd.DataFrame, zone: str) -> tuple[pd.Series, pd.Series]:
    """The most that a zone can export and import."""
    export, imports = (
        capacity[[line for line in capacity.columns if ends(line)[side] == zone]].sum(axis=1)
        for side in (0, 1)
    )
    return export, imports


def exports_across(net_exports: pd.DataFrame, capacity: pd.Series, kept: list[str]) -> pd.DataFrame:
    """Each kept zone's net export to the other columns of `net_exports`, row by row.

    The flows are the smallest that carry the net exports, in squares weighted by 1 / capacity.
    """
    zones = net_exports.columns
    width = np.zeros((len(zones), len(zones)))
    for line, size in capacity.items():
        origin, destination = zones.get_indexer(list(ends(str(line))))
        if origin >= 0 and destination >= 0:
            width[origin, destination] = size
    width += width.T
    potential = net_exports.to_numpy() @ np.linalg.pinv(np.diag(width.sum(axis=1)) - width)
    outward = width * ~zones.isin(kept)
    exports = potential * outward.sum(axis=1) - potential @ outward.T
    return pd.DataFrame(exports, net_exports.index, zones)[kept]
