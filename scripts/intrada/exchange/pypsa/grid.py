"""From buses, loads and branches to zones and lines."""

import re

import numpy as np
import pandas as pd

from intrada.errors import InputError
from intrada.exchange.pypsa.components import COMMITMENT, Components, Source

ELECTRIC = re.compile(r"(|ac|dc|hvac|hvdc|el|elec|electricity|power|low voltage)", re.IGNORECASE)


def read_zones(source: Source, by_country: bool, reservoirs: pd.Index) -> pd.Series:
    """The zone of each bus of electricity. `reservoirs` are buses that become storages."""
    buses = source.network.buses.drop(index=reservoirs)
    electric = buses["carrier"].map(ELECTRIC.fullmatch).notna()
    if not electric.any() and buses["carrier"].nunique() == 1:
        electric[:] = True
    text = "its carrier is not electricity. It is left out, with all that is attached to it."
    source.lost.add("Bus", buses.index[~electric], text)
    buses = buses[electric]
    if buses.empty:
        raise InputError("has no bus of electricity. Give such buses the carrier 'AC'.")
    if not by_country:
        return pd.Series(buses.index, buses.index)
    countries: pd.Series = buses.reindex(columns=["country"])["country"].fillna("").astype(str)
    if (blank := countries.index[countries == ""]).size:
        raise InputError(
            f"the bus {blank[0]!r} has no country, like {len(blank) - 1} others. Fill the column "
            "`country` of the buses, or leave out --by-country."
        )
    return countries


def attached(source: Source, kind: str, zones: pd.Series, ports: tuple[str, ...]) -> Components:
    """Those whose buses all lie in a zone."""
    every = Components(source, kind)
    buses = every.static[list(ports)]
    unknown = ~buses.isin(list(source.network.buses.index)).all(axis=1)
    every.lose(unknown, "its bus is not in the network. It is left out.")
    return every.only(buses.isin(list(zones.index)).all(axis=1))


def by_zone(values: pd.DataFrame, zone: pd.Series, zones: pd.Series) -> pd.DataFrame:
    """The sum of the columns in each zone."""
    return values.T.groupby(zone).sum().T.reindex(columns=zones.unique(), fill_value=0.0)


def read_load(source: Source, zones: pd.Series) -> pd.DataFrame:
    loads = attached(source, "Load", zones, ("bus",))
    loads.lose_all_but("p_set", "sign")
    values = loads.series("p_set") * -loads.static["sign"]
    loads.lose(values.isna().any(), "p_set has blanks. They are taken for 0.")
    return by_zone(values, loads.static["bus"].map(zones), zones)


def read_lines(source: Source, zones: pd.Series) -> dict[str, pd.DataFrame]:
    """The tables `lines` and `capacity`. Branches between the same two zones add up."""
    limits: dict[tuple[str, str], np.ndarray] = {}
    for kind in ("Link", "Line", "Transformer"):
        branches = attached(source, kind, zones, ("bus0", "bus1"))
        ends = branches.static[["bus0", "bus1"]].map(zones.get)
        branches = branches.only(ends["bus0"] != ends["bus1"])
        forward, backward = _link_limits(branches) if kind == "Link" else _line_limits(branches)
        for name in branches.names:
            one, other = ends.loc[name]
            for key, limit in (((one, other), forward[name]), ((other, one), backward[name])):
                if limit.any():
                    limits[key] = limits.get(key, 0.0) + limit.to_numpy()
    lines = pd.DataFrame(list(limits), columns=["from_zone", "to_zone"])
    capacity = pd.DataFrame({">".join(key): mw for key, mw in limits.items()}, source.steps.time)
    return {"lines": lines.assign(capacity=capacity.max().to_numpy()), "capacity": capacity}


def _link_limits(links: Components) -> tuple[pd.DataFrame, pd.DataFrame]:
    links.lose_all_but("p_min_pu", "p_max_pu", "efficiency", *COMMITMENT)
    lossy = (links.series("efficiency") != 1).any() | links.names.isin(
        [*links.curves("efficiency")]
    )
    links.lose(lossy, "efficiency is not 1, but a line is lossless. The loss is left out.")
    further = links.static.filter(regex=r"^bus([2-9]|\d\d+)$").fillna("") != ""
    links.lose(further.any(axis=1), "a line joins two zones. Further buses are left out.")
    size, least, most = links.size("p_nom"), links.series("p_min_pu"), links.series("p_max_pu")
    links.lose(((least > 0) | (most < 0)).any(), "a flow cannot be forced. It may be 0.")
    return (most.clip(lower=0) * size).fillna(0), ((-least).clip(lower=0) * size).fillna(0)


def _line_limits(lines: Components) -> tuple[pd.DataFrame, pd.DataFrame]:
    lines.lose_all_but("s_max_pu")
    text = "becomes a transfer limit of s_nom times s_max_pu each way, without the voltage law."
    lines.note(np.ones(len(lines.names)), text)
    limit = (lines.series("s_max_pu") * lines.size("s_nom")).fillna(0)
    return limit, limit
