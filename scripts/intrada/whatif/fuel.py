"""Other fuel and CO2 prices, passed into marginal, no-load and start costs."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from intrada.case.model import STARTS, Case
from intrada.inputs.fuel_costs import fuel_emissions
from intrada.settings.whatif import WhatIfSettings
from intrada.whatif.names import by_name, keys, listed
from intrada.whatif.tables import Fuels

log = logging.getLogger(__name__)


def changed_prices(fuels: Fuels, whatif: WhatIfSettings) -> pd.DataFrame:
    prices, scale = fuels.prices.copy(), whatif.scale.fuel_prices
    for fuel, price in zip(
        fuels.spell(whatif.fuel_prices), whatif.fuel_prices.values(), strict=True
    ):
        prices[fuel] = price
    if isinstance(scale, dict):
        scale = dict(zip(fuels.spell(scale), scale.values(), strict=True))
    prices[fuels.names] *= by_name(scale, fuels.names)
    if whatif.co2_price is not None:
        prices["co2"] = whatif.co2_price
    return prices


def unpriced(case: Case, fuels: Fuels, whatif: WhatIfSettings) -> Iterator[str]:
    """The problems of a change in fuel prices that would pass by units which it is meant for."""
    burners = case.units["fuel"][fuels.use.index[fuels.use["heat_rate"] > 0]]
    lacking = sorted(set(fuels.spell(burners)) - set(fuels.names))
    scale = whatif.scale.fuel_prices
    if lacking and not isinstance(scale, dict) and scale != 1:
        yield (
            f"whatif.scale.fuel_prices: the table fuel_prices has no column for {listed(lacking)}, "
            f"which units burn. It has {listed(fuels.names)}. Add or rename a column, or give the "
            "factor by fuel."
        )
    burnt = fuels.spell([*case.units["fuel"], *(unit.fuel for unit in whatif.add_units.values())])
    for fuel in fuels.spell([*whatif.fuel_prices, *keys(scale)]):
        if fuel in fuels.names and fuel not in burnt:
            hint = f" The fuels without a price are {listed(lacking)}." if lacking else ""
            log.warning("whatif: no unit burns %r, so its price changes nothing.%s", fuel, hint)


def with_emissions(case: Case, fuels: Fuels) -> Case:
    """A unit emits the CO2 that it pays for, unless its own row states another amount."""
    units = case.units.copy()
    emitted = fuel_emissions(fuels.use).reindex(units.index, fill_value=0.0)
    starts = [f"start_emissions_{start}" for start in STARTS]
    emitted[starts] = emitted[starts].clip(lower=0)
    for columns in (["emission_factor"], ["no_load_emissions"], starts):
        blank = (units[columns] == 0).all(axis=1)
        units.loc[blank, columns] = emitted.loc[blank, columns]
    return replace(case, units=units)


def reprice(case: Case, fuels: Fuels, prices: pd.DataFrame) -> Case:
    """Only the change in prices enters, so wear and transport costs stay as they were."""
    change = prices - fuels.prices
    if not change.to_numpy().any():
        return case
    units = case.units.copy()
    use = fuels.use.reindex(units.index, fill_value=0.0)
    per_fuel = change.reindex(columns=fuels.spell(units["fuel"]), fill_value=0.0).to_numpy()
    burns = np.isin(fuels.spell(units["fuel"]), fuels.names)
    emits = (burns | (units["emission_factor"] != 0)) & change["co2"].any()
    if len(passed := units.index[per_fuel.any(axis=0) | emits].difference(fuels.use.index)):
        log.warning(
            "unit_fuel: has no row for %s, so the new fuel or CO2 price does not reach their "
            "costs. Add the rows.",
            listed(passed),
        )
    hourly = per_fuel + np.outer(change["co2"], use["fuel_emissions"])  # €/MWh of fuel
    mean = hourly.mean(axis=0)
    varies = (np.ptp(hourly, axis=0) > 1e-9) | units.index.isin(case.marginal_cost.columns)
    marginal = case.marginal_cost.reindex(columns=units.index[varies]).to_numpy(dtype=float)
    marginal = np.where(np.isnan(marginal), units["marginal_cost"].to_numpy()[varies], marginal)
    marginal += (hourly * use["heat_rate"].to_numpy())[:, varies]
    units["marginal_cost"] += mean * use["heat_rate"]
    no_load = units["no_load_cost"]
    units["no_load_cost"] = (no_load + mean * use["no_load_fuel"]).clip(lower=no_load.clip(upper=0))
    floor = np.zeros(len(units))
    for start in STARTS:
        cost = units[f"start_cost_{start}"] + mean * use[f"start_fuel_{start}"]
        units[f"start_cost_{start}"] = floor = np.maximum(cost.to_numpy(), floor)
    table = pd.DataFrame(marginal, index=case.time, columns=units.index[varies].rename(None))
    return replace(case, units=units, marginal_cost=table)
