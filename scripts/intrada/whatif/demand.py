"""Other amounts of load, wind and solar, and other border capacities."""

from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.scenarios.model import RENEWABLES
from intrada.settings.whatif import Scale, WhatIfSettings
from intrada.whatif.fleet import flexible_demand
from intrada.whatif.names import by_name


def growth(scale: Scale, zones: list[str]) -> pd.DataFrame:
    """The factor on each source, by zone."""
    wind = by_name(scale.wind, zones)
    return pd.DataFrame(
        {
            "load": by_name(scale.load, zones),
            "wind_onshore": wind * by_name(scale.wind_onshore, zones),
            "wind_offshore": wind * by_name(scale.wind_offshore, zones),
            "solar": by_name(scale.solar, zones),
        }
    )


def scale_load(case: Case, factors: pd.DataFrame) -> Case:
    fixed = case.load - flexible_demand(case.units, case.zones)
    return replace(case, load=case.load + fixed * (factors["load"] - 1))


def scale_feed_in(
    case: Case, factors: pd.DataFrame, forecasts: dict[str, pd.DataFrame], bids: pd.DataFrame
) -> Case:
    """In each step, the feed-in that was there keeps its bids, and new plants bid no lower than 0.

    `bids` says which curtailment steps a source is in. Without it, it is in all alike.
    """
    change = {source: forecasts[source] * (factors[source] - 1) for source in RENEWABLES}
    feed_in = (case.feed_in + sum(change.values())).clip(lower=0)
    steps, shares = case.curtailment.reset_index(drop=True), case.curtailment_share.copy()
    for zone, own in steps.groupby("zone"):
        gone = pd.DataFrame({source: -change[source][zone] for source in RENEWABLES})
        if not gone.any(axis=None):
            continue
        names = _named(own["name"])
        columns = [f"{zone}:{name}" for name in names]
        share = shares.reindex(columns=columns).fillna(
            dict(zip(columns, own["share"], strict=True))
        )
        energy = share.mul(case.feed_in[zone], axis=0)
        energy -= _lost(gone.clip(lower=0), share, own["cost"], bids[bids["zone"] == zone])
        energy = energy.clip(lower=0)
        total = np.maximum(feed_in[zone], energy.sum(axis=1))
        shares[columns] = energy.div(total, axis=0).where(total > 0, share, axis=0)
        steps.loc[own.index, "name"] = names
        steps.loc[own.index, "share"] = shares[columns].mean().to_numpy()
    return replace(case, feed_in=feed_in, curtailment=steps, curtailment_share=shares)


def _named(names: pd.Series) -> list[str]:
    """A step's share can vary only if it has a name."""
    free = (name for n in count(1) if (name := f"step {n}") not in set(names))
    return [name or next(free) for name in names]


def _lost(
    gone: pd.DataFrame, share: pd.DataFrame, costs: pd.Series, bids: pd.DataFrame
) -> pd.DataFrame:
    """The MW that leave each curtailment step, when `gone` is lost of each source."""
    if bids.empty:
        return share.mul(gone.sum(axis=1), axis=0)
    split = bids.pivot_table("share", "source", "cost", "sum")
    split = split.reindex(index=gone.columns, columns=costs).fillna(0.0)
    alike = costs.map(costs.value_counts()).to_numpy()
    return (gone @ split).set_axis(share.columns, axis=1) / alike


def change_borders(case: Case, whatif: WhatIfSettings) -> Case:
    """Capacities are set first and scaled second; factors that meet on a line multiply."""
    lines = case.lines.copy()
    for name, capacity in whatif.borders.items():
        start, end = name.split(">")
        lines.loc[name] = {"from_zone": start, "to_zone": end, "capacity": capacity}
    hourly = case.capacity.drop(columns=list(whatif.borders), errors="ignore")
    factor = by_name(whatif.scale.borders, lines.index)
    if isinstance(whatif.scale.borders, dict):
        zonal = by_name(whatif.scale.borders, case.zones)
        factor *= zonal[lines["from_zone"]].to_numpy() * zonal[lines["to_zone"]].to_numpy()
    # A line without a limit is closed by a factor of 0 like any other.
    lines["capacity"] = (lines["capacity"].astype(float) * factor).fillna(0.0)
    return replace(case, lines=lines, capacity=(hourly * factor[hourly.columns]).fillna(0.0))
