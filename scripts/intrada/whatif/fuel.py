"""Other fuel and CO2 prices, passed into marginal, no-load and start costs."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.errors import InputError
from intrada.settings.whatif import WhatIfSettings
from intrada.tables.conventions import Conventions
from intrada.tables.read import find_table, read_table
from intrada.whatif.names import by_name, unknown

STARTS = ("hot", "warm", "cold")
USE_COLUMNS = ["heat_rate", "no_load_fuel", *(f"start_fuel_{s}" for s in STARTS), "fuel_emissions"]


class Fuels(NamedTuple):
    use: pd.DataFrame  # USE_COLUMNS by unit: MWh of fuel, and t CO2 per MWh of fuel
    prices: pd.DataFrame  # by hour: €/MWh for each fuel, and €/t for co2

    @property
    def names(self) -> list[str]:
        return [name for name in self.prices.columns if name != "co2"]


def read_fuels(folder: Path, case: Case, conventions: Conventions) -> Fuels | None:
    """None unless the folder has both tables. A price holds until the time of the next row."""
    use_path, price_path = (find_table(folder, name) for name in ("unit_fuel", "fuel_prices"))
    if use_path is None or price_path is None:
        return None
    required = ["name", "heat_rate", "fuel_emissions"]
    use = read_table(
        use_path, text=["name"], numbers=USE_COLUMNS, required=required, conventions=conventions
    ).set_index("name")
    prices = read_table(price_path, required=["time", "co2"], conventions=conventions)
    prices = prices.set_index("time").sort_index()
    problems = list(unknown(str(use_path), use.index, case.units.index, "unit"))
    for path, index in ((use_path, use.index), (price_path, prices.index)):
        if index.has_duplicates:
            problems.append(f"{path}: {index[index.duplicated()][0]} has two rows. Keep one.")
    if problems:
        raise InputError(*problems)
    prices = prices.ffill().reindex(case.time, method="ffill")
    if prices.isna().any(axis=None):
        raise InputError(f"{price_path}: give every price from {case.time[0].isoformat()} on.")
    return Fuels(use.reindex(columns=USE_COLUMNS).fillna(0.0), prices)


def changed_prices(fuels: Fuels, whatif: WhatIfSettings) -> pd.DataFrame:
    prices = fuels.prices.copy()
    for fuel, price in whatif.fuel_prices.items():
        prices[fuel] = price
    prices[fuels.names] *= by_name(whatif.scale.fuel_prices, fuels.names)
    if whatif.co2_price is not None:
        prices["co2"] = whatif.co2_price
    return prices


def reprice(case: Case, fuels: Fuels, prices: pd.DataFrame) -> Case:
    """Only the change in prices enters, so wear and transport costs stay as they were."""
    change = prices - fuels.prices
    if not change.to_numpy().any():
        return case
    units = case.units.copy()
    use = fuels.use.reindex(units.index).fillna(0.0)
    per_fuel = change.reindex(columns=units["fuel"], fill_value=0.0).to_numpy()
    hourly = per_fuel + np.outer(change["co2"], use["fuel_emissions"])  # €/MWh of fuel
    mean = hourly.mean(axis=0)
    varies = (np.ptp(hourly, axis=0) > 1e-9) | units.index.isin(case.marginal_cost.columns)
    marginal = case.marginal_cost.reindex(columns=units.index[varies]).to_numpy(dtype=float)
    marginal = np.where(np.isnan(marginal), units["marginal_cost"].to_numpy()[varies], marginal)
    marginal += (hourly * use["heat_rate"].to_numpy())[:, varies]
    units["marginal_cost"] += mean * use["heat_rate"]
    units["no_load_cost"] = (units["no_load_cost"] + mean * use["no_load_fuel"]).clip(lower=0)
    floor = np.zeros(len(units))
    for start in STARTS:
        cost = units[f"start_cost_{start}"] + mean * use[f"start_fuel_{start}"]
        units[f"start_cost_{start}"] = floor = np.maximum(cost.to_numpy(), floor)
    table = pd.DataFrame(marginal, index=case.time, columns=units.index[varies].rename(None))
    return replace(case, units=units, marginal_cost=table)


def emission_factors(case: Case, fuels: Fuels) -> pd.Series:
    """t CO2 per MWh of each fuel, as the case's own units have it."""
    return fuels.use["fuel_emissions"].groupby(case.units["fuel"]).median()
