"""Transfer capacities, and the trade with zones that a case leaves out."""

import numpy as np
import pandas as pd

from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME

WORLD = "XX"


def ends(line: str) -> tuple[str, str]:
    origin, _, destination = line.partition(">")
    return origin, destination


def listed_capacity(time: pd.DatetimeIndex) -> pd.DataFrame:
    """Hourly MW of every line in resources/borders.csv that exists in these hours."""
    rows = read_facts("borders").fillna({"since": "1970-01-01"}).sort_values("since", kind="stable")
    lines: dict[str, np.ndarray] = {}
    for origin, destination, capacity, since, _ in rows.itertuples(index=False):
        line = lines.setdefault(f"{origin}>{destination}", np.zeros(len(time)))
        line[time >= pd.Timestamp(since, tz=MARKET_TIME)] = capacity
    return pd.DataFrame({name: lines[name] for name in sorted(lines) if lines[name].any()}, time)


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
