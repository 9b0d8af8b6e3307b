"""Other amounts of load, wind and solar, and other border capacities."""

from dataclasses import replace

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


def scale_feed_in(case: Case, factors: pd.DataFrame, forecasts: dict[str, pd.DataFrame]) -> Case:
    """New plants get no subsidy at negative prices, so each priced step keeps its energy."""
    added = sum(forecasts[source] * (factors[source] - 1) for source in RENEWABLES)
    feed_in = (case.feed_in + added).clip(lower=0)
    kept = np.minimum(case.feed_in.sum() / feed_in.sum(), 1.0).fillna(1.0)
    steps = case.curtailment
    shares = steps["share"] * kept.reindex(steps["zone"]).to_numpy()
    return replace(case, feed_in=feed_in, curtailment=steps.assign(share=shares))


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
