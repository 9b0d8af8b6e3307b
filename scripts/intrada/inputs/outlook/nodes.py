"""From the nodes of the operators' workbooks to bidding zones."""

import pandas as pd

from intrada.inputs.borders import ends
from intrada.sources.public.workbooks import eraa_zone

SOUTHERN_NORWAY = ["NO_2", "NO_1", "NO_5"]  # one node; new links and offshore wind go to the first
# Offshore hubs, the ends of links that cross an island, and Northern Ireland in the Irish market.
JOINED = {"DKBH": "DK_2", "DKKF": "DK_2", "DKNS": "DK_1", "UKNI": "IE"}
JOINED |= {"ITCO": "IT_SARD", "ITSIvirt": "IT_SICI"}
UNCOUPLED = ("LUB1", "LUF1", "FR15")  # loads at the end of a line, and Corsica


def zones_of(node: str) -> list[str]:
    if node == "NOS0":
        return SOUTHERN_NORWAY
    zone = JOINED.get(node) or eraa_zone(node)
    return [] if node in UNCOUPLED else ["DE" if zone == "LU" else zone]


def by_zone(values: pd.Series, weights: pd.Series) -> pd.Series:
    """Sums of the `values` by node, for the zones of `weights`, by which these share a node."""
    sums = pd.Series(0.0, weights.index)
    for node, value in values.items():
        if zones := [zone for zone in zones_of(str(node)) if zone in sums]:
            own = weights[zones]
            sums[zones] += value * (own / own.sum() if own.any() else own.index == zones[0])
    return sums


def planned_borders(grid: pd.DataFrame, today: pd.Series, zones: list[str]) -> pd.Series:
    """MW by line between these `zones`. `today`'s lines share a border, and stay inside a node."""
    inside = [line for line in today.index if set(ends(line)) <= set(SOUTHERN_NORWAY)]
    planned = dict(today[inside])
    for start, end, capacity in grid[["start", "end", "capacity"]].itertuples(index=False):
        pairs = [(a, b) for a in zones_of(start) for b in zones_of(end) if a != b]
        lines = [f"{a}>{b}" for a, b in pairs if a in zones and b in zones]
        shares = today.reindex(lines).dropna()
        shares = shares / shares.sum() if shares.any() else pd.Series(1.0, lines[:1])
        for line, share in shares.items():
            planned[line] = planned.get(line, 0.0) + share * capacity
    return pd.Series(planned, dtype=float).sort_index()
