"""The units, batteries and flexible loads that a what-if adds."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from intrada.case.model import STARTS, STORAGE_DEFAULTS, UNIT_DEFAULTS, Case
from intrada.errors import InputError
from intrada.inputs.availability import technical_availability
from intrada.inputs.fuel_costs import fuel_costs, fuel_emissions
from intrada.settings.whatif import NewBattery, NewFlexibleLoad, NewUnit, WhatIfSettings
from intrada.tables.names import fold
from intrada.whatif.fleet import flexible_demand
from intrada.whatif.tables import Fuels, SideTables

Row = dict[str, Any]


def add(case: Case, whatif: WhatIfSettings, base: Case, tables: SideTables) -> Case:
    """`base` is the case before any change, and `tables` hold the what-if's own fuel prices."""
    units = {name: _unit(unit) for name, unit in whatif.add_units.items()}
    units |= {name: _flexible_load(load) for name, load in whatif.add_flexible_loads.items()}
    hourly: dict[str, pd.Series] = {}
    shares = {name: new.availability for name, new in whatif.add_batteries.items()}
    for name, unit in whatif.add_units.items():
        shares[name] = _availability(units[name], unit, base, tables.outage_rates)
        if unit.efficiency is not None and tables.fuels is not None:
            burner = _burner(name, unit, base, tables.fuels)
            costs, varying = fuel_costs(burner, tables.fuels.prices, tables.fuels.delivery)
            for column, value in costs.join(fuel_emissions(burner)).iloc[0].items():
                units[name][str(column)] += value
            hourly |= {name: varying[name] + unit.marginal_cost} if name in varying else {}
    derated = pd.DataFrame({name: share for name, share in shares.items() if share != 1}, case.time)
    steps = [
        {"name": name, "above": above, "extra_cost": extra}
        for name, unit in whatif.add_units.items()
        for above, extra in unit.cost_steps.items()
    ]
    batteries = {name: _battery(battery) for name, battery in whatif.add_batteries.items()}
    fleet = _append(case.units, units)
    return replace(
        case,
        units=fleet,
        storages=_append(case.storages, batteries),
        cost_steps=pd.concat([case.cost_steps, pd.DataFrame(steps)], ignore_index=True),
        availability=case.availability.join(derated),
        marginal_cost=case.marginal_cost.join(pd.DataFrame(hourly, case.time)),
        load=case.load + flexible_demand(fleet.loc[list(units)], case.zones),
    )


def _unit(unit: NewUnit) -> Row:
    """Its row, before fuel and CO2."""
    given = unit.model_dump(exclude_none=True)
    row = UNIT_DEFAULTS | {key: given[key] for key in given if key in UNIT_DEFAULTS}
    row |= {key: given[key] for key in ("zone", "p_max", "marginal_cost")}
    for start in STARTS:
        row |= {f"start_cost_{start}": unit.start_cost, f"start_emissions_{start}": 0.0}
    return row | dict.fromkeys(("ramp_up", "ramp_down"), given.get("ramp", np.inf))


def _burner(name: str, unit: NewUnit, base: Case, fuels: Fuels) -> pd.DataFrame:
    """The unit as `fuel_costs` takes it."""
    given = unit.model_dump()
    fuel, emissions = fuels.spell([unit.fuel])[0], unit.fuel_emissions
    if emissions is None:
        alike = np.array(fuels.spell(base.units["fuel"][fuels.use.index])) == fuel
        if not np.any(alike):
            raise InputError(
                f"whatif.add_units.{name}: no unit of the case burns {unit.fuel}, so its emissions "
                "are unknown. Give fuel_emissions, in t of CO2 per MWh of fuel."
            )
        emissions = fuels.use["fuel_emissions"][alike].median()
    row = {
        "zone": unit.zone,
        "fuel": fuel,
        "p_max": unit.p_max,
        "heat_rate": (1 - given["no_load_share"]) / given["efficiency"],
        "no_load_fuel": given["no_load_share"] * given["p_max"] / given["efficiency"],
        "fuel_emissions": emissions,
    }
    return pd.DataFrame([row | {f"start_fuel_{s}": unit.start_fuel for s in STARTS}], [name])


def _availability(row: Row, unit: NewUnit, base: Case, rates: pd.DataFrame) -> Any:
    """Outages derate an added unit, so that its value does not hang on when they fall."""
    share = unit.availability
    if share is None:
        by_technology = technical_availability(rates).rename(fold)
        share = by_technology.get(fold(unit.technology), _like_its_peers(unit, base))
        # A derating below the minimum load would keep the unit off for good.
        share = min(max(share, row["p_min"] / row["p_max"]), 1.0) if row["p_max"] else 1.0
    return share


def _like_its_peers(unit: NewUnit, base: Case) -> float:
    """The mean availability of the units of its technology, or without one, of its fuel."""
    key = "fuel" if unit.technology == UNIT_DEFAULTS["technology"] else "technology"
    peers = base.units["p_max"][base.units[key].map(fold) == fold(getattr(unit, key))]
    if getattr(unit, key) == UNIT_DEFAULTS[key] or not peers.any():
        return 1.0
    shares = base.availability.reindex(columns=peers.index, fill_value=1.0).mean()
    return float(np.average(shares, weights=peers))


def _flexible_load(load: NewFlexibleLoad) -> Row:
    """Its power joins the load, and a unit sells it back at the value of what is not produced."""
    given = load.model_dump(include={"zone", "technology", "reserve_max"})
    given |= {"p_max": load.power, "marginal_cost": load.value, "intraday_start": True}
    return _unit(NewUnit.model_validate(given)) | {"flexible_load": True}


def _battery(battery: NewBattery) -> Row:
    given = battery.model_dump(exclude_none=True)
    one_way = np.sqrt(given["efficiency"])
    energy = given["power"] * given["hours"] / one_way
    least = given["min_level_share"] * energy
    return {
        **STORAGE_DEFAULTS,
        **{key: given[key] for key in given if key in STORAGE_DEFAULTS},
        "zone": battery.zone,
        "technology": "battery",
        **dict.fromkeys(("turbine_max", "pump_max"), battery.power),
        "energy_max": energy,
        "min_level": least,
        **dict.fromkeys(("turbine_efficiency", "pump_efficiency"), one_way),
        **dict.fromkeys(("initial_level", "final_level"), (least + energy) / 2),
    }


def _append(table: pd.DataFrame, rows: dict[str, Row]) -> pd.DataFrame:
    if not rows:
        return table
    added = pd.DataFrame.from_dict(rows, orient="index")
    return (pd.concat([table, added]) if len(table) else added).rename_axis("name")
