"""Retiring and adding units, batteries and flexible loads, and setting their risk aversion."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from intrada.case.model import STORAGE_DEFAULTS, UNIT_DEFAULTS, Case
from intrada.errors import InputError
from intrada.settings.whatif import NewBattery, NewFlexibleLoad, NewUnit, Retire, WhatIfSettings
from intrada.whatif.names import by_name


def retire(case: Case, settings: Retire) -> Case:
    names = [str(name) for name in settings.units]
    units = case.units.sort_values("marginal_cost", ascending=False, kind="stable")
    for technology, shares in settings.technologies.items():
        for zone, share in by_name(shares, case.zones, default=0.0).items():
            for table, size in ((units, "p_max"), (case.storages, "turbine_max")):
                group = table[(table["technology"] == technology) & (table["zone"] == zone)]
                names += _nearest_share(group[size], share)
    gone = case.units[case.units.index.isin(names)]
    tables = ("availability", "must_run", "marginal_cost", "inflow")
    return replace(
        case,
        units=case.units.drop(names, errors="ignore"),
        storages=case.storages.drop(names, errors="ignore"),
        load=case.load - flexible_demand(gone, case.zones),
        **{name: getattr(case, name).drop(columns=names, errors="ignore") for name in tables},
    )


def _nearest_share(capacity: pd.Series, share: float) -> list[str]:
    """Whole plants from the top, as near to this share of the capacity as they come."""
    middle = capacity.cumsum() - capacity / 2
    return list(capacity.index[(middle <= share * capacity.sum()) & (share > 0)])


def flexible_demand(units: pd.DataFrame, zones: list[str]) -> pd.Series:
    """The part of each zone's load that belongs to these units, in MW."""
    flexible = units[units["flexible_load"].astype(bool)]
    return flexible.groupby("zone")["p_max"].sum().reindex(zones, fill_value=0.0)


def add(case: Case, whatif: WhatIfSettings, prices: pd.DataFrame, emissions: pd.Series) -> Case:
    """`prices` are fuel and CO2 prices by hour, and `emissions` t CO2 per MWh by fuel."""
    rows = {name: _unit(unit) for name, unit in whatif.add_units.items()}
    marginal_cost = case.marginal_cost.copy()
    for name, unit in whatif.add_units.items():
        if unit.efficiency is None:
            continue
        if unit.fuel not in emissions:
            raise InputError(
                f"whatif.add_units.{name}: no unit of the case burns {unit.fuel}, so its emissions "
                "are unknown. Leave out efficiency and give the whole marginal_cost."
            )
        burnt = prices[unit.fuel] + emissions[unit.fuel] * prices["co2"]
        marginal_cost[name] = unit.marginal_cost + burnt / unit.efficiency
        rows[name]["marginal_cost"] = marginal_cost[name].mean()
        rows[name]["emission_factor"] = emissions[unit.fuel] / unit.efficiency
    rows |= {name: _flexible_load(load) for name, load in whatif.add_flexible_loads.items()}
    units = _append(case.units, rows)
    batteries = {name: _battery(battery) for name, battery in whatif.add_batteries.items()}
    return replace(
        case,
        units=units,
        storages=_append(case.storages, batteries),
        marginal_cost=marginal_cost,
        load=case.load + flexible_demand(units.loc[list(rows)], case.zones),
    )


def _unit(unit: NewUnit) -> dict[str, Any]:
    row = UNIT_DEFAULTS | unit.model_dump(exclude={"efficiency", "start_cost", "ramp"})
    starts = {f"start_cost_{kind}": unit.start_cost for kind in ("hot", "warm", "cold")}
    ramp = np.inf if unit.ramp is None else unit.ramp
    return row | starts | {"ramp_up": ramp, "ramp_down": ramp}


def _flexible_load(load: NewFlexibleLoad) -> dict[str, Any]:
    """Its power joins the load, and a unit sells it back at the value of what is not produced."""
    given = {"zone": load.zone, "p_max": load.power, "technology": load.technology}
    unit = NewUnit.model_validate(given | {"marginal_cost": load.value, "intraday_start": True})
    return _unit(unit) | {"flexible_load": True}


def _battery(battery: NewBattery) -> dict[str, Any]:
    one_way = np.sqrt(battery.efficiency)
    energy = np.multiply(battery.power, battery.hours) / one_way
    return STORAGE_DEFAULTS | {
        "zone": battery.zone,
        "technology": "battery",
        "turbine_max": battery.power,
        "pump_max": battery.power,
        "energy_max": energy,
        "turbine_efficiency": one_way,
        "pump_efficiency": one_way,
        "initial_level": energy / 2,
        "final_level": energy / 2,
    }


def _append(table: pd.DataFrame, rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    if not rows:
        return table
    added = pd.DataFrame.from_dict(rows, orient="index")
    return (pd.concat([table, added]) if len(table) else added).rename_axis("name")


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
