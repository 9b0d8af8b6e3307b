"""Retiring units and storages, and setting their risk aversion."""

from dataclasses import replace
from typing import Any

import pandas as pd

from intrada.case.model import Case
from intrada.settings.whatif import Retire, WhatIfSettings
from intrada.whatif.names import by_name


def retire(case: Case, settings: Retire) -> Case:
    """First the plants that are named, and then each technology's share of those that are left."""
    names = [str(name) for name in settings.units]
    ranked = (
        (case.units, _full_load_cost(case), "p_max"),
        (case.storages, case.storages["turbine_cost"], "turbine_max"),
    )
    for table, cost, size in ranked:
        dearest_first = cost.drop(names, errors="ignore").sort_values(
            ascending=False, kind="stable"
        )
        left = table.loc[dearest_first.index]
        for technology, shares in settings.technologies.items():
            for zone, share in by_name(shares, case.zones, default=0.0).items():
                group = left[(left["technology"] == technology) & (left["zone"] == zone)]
                names += _nearest_share(group[size], share)
    gone = case.units[case.units.index.isin(names)]
    tables = ("availability", "must_run", "marginal_cost", "inflow")
    return replace(
        case,
        units=case.units.drop(names, errors="ignore"),
        storages=case.storages.drop(names, errors="ignore"),
        cost_steps=case.cost_steps[~case.cost_steps["name"].isin(names)],
        load=case.load - flexible_demand(gone, case.zones),
        **{name: getattr(case, name).drop(columns=names, errors="ignore") for name in tables},
    )


def _full_load_cost(case: Case) -> pd.Series:
    """Each unit's mean cost per MWh at full load, as the market sees it."""
    units, steps = case.units, case.cost_steps
    marginal = case.marginal_cost.mean().reindex(units.index).fillna(units["marginal_cost"])
    beyond = (units["p_max"][steps["name"]].to_numpy() - steps["above"]).clip(lower=0)
    curve = (beyond * steps["extra_cost"]).groupby(steps["name"]).sum()
    hourly = units["no_load_cost"] + curve.reindex(units.index, fill_value=0.0)
    return marginal + (hourly / units["p_max"]).where(units["p_max"] > 0, 0.0)


def _nearest_share(capacity: pd.Series, share: float) -> list[str]:
    """Whole plants from the top, as near to this share of the capacity as they come."""
    middle = capacity.cumsum() - capacity / 2
    return list(capacity.index[(middle <= share * capacity.sum()) & (share > 0)])


def flexible_demand(units: pd.DataFrame, zones: list[str]) -> pd.Series:
    """The part of each zone's load that belongs to these units, in MW."""
    flexible = units[units["flexible_load"].astype(bool)]
    return flexible.groupby("zone")["p_max"].sum().reindex(zones, fill_value=0.0)


def set_risk(case: Case, whatif: WhatIfSettings) -> Case:
    """A unit's own entry comes before its technology's, and that before the one for all."""
    units, storages = case.units.copy(), case.storages.copy()
    for column, setting in (("alpha", whatif.alpha), ("beta", whatif.beta)):
        if setting is None:
            continue
        values: dict[str, Any] = setting if isinstance(setting, dict) else {"all": setting}
        for table in (units, storages):
            rows = zip(table.index, table["technology"], table[column], strict=True)
            table[column] = [
                values.get(name, values.get(technology, values.get("all", before)))
                for name, technology, before in rows
            ]
    return replace(case, units=units, storages=storages)
