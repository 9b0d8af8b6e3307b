"""Fuel and CO2 prices, and what they make a unit cost."""

import numpy as np
import pandas as pd

from intrada.errors import InputError
from intrada.settings.inputs import FuelPrices
from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME

GJ_PER_MWH = 3.6
GROSS_TO_NET = 1.11  # gas is traded on its gross calorific value, efficiencies use the net one
MWH_PER_TONNE_OF_COAL = 6.98
MWH_PER_BARREL = 1.6
# €/MWh of fuels with no world market. Uranium and oil shale ("other") are TYNDP 2020's 0.47 and
# 2.3 €/GJ. Lignite is calibrated: most of a mine's cost is sunk, and so is no part of a bid.
LOCAL_FUELS = {"nuclear": 1.7, "lignite": 1.5, "other": 8.3}
STARTS = ("hot", "warm", "cold")


def fuel_of(kind: pd.Series) -> pd.Series:
    return kind.replace({"oil_shale": "other"})


def hub_prices(time: pd.DatetimeIndex, year: int, given: FuelPrices) -> pd.DataFrame:
    """Hourly €/MWh of net calorific value by fuel, and `co2` in €/t."""
    listed = read_facts("fuel_prices")
    listed = listed[listed["month"].str.startswith(str(year))]
    month = time.tz_convert(MARKET_TIME).month.to_numpy() - 1
    quoted, missing = {}, []
    for name, price in given.model_dump().items():
        if price is None and listed.empty:
            missing.append(
                f"inputs.fuel_prices.{name}: resources/fuel_prices.csv does not cover {year}; "
                f"give one price or twelve, in {FuelPrices.model_fields[name].description}"
            )
        else:
            quoted[name] = np.broadcast_to(listed[name] if price is None else price, 12)[month]
    if missing:
        raise InputError(*missing)
    prices = {
        **LOCAL_FUELS,
        "hard_coal": quoted["coal"] / MWH_PER_TONNE_OF_COAL,
        "gas": quoted["gas"] * GROSS_TO_NET,
        "oil": quoted["oil"] / MWH_PER_BARREL,
        "co2": quoted["co2"],
    }
    return pd.DataFrame(prices, index=time).round(3)


def fuel_use(units: pd.DataFrame) -> pd.DataFrame:
    """MWh of fuel per further MWh of output, per on-hour and per start; t of CO2 per MWh of it."""
    full_load = 1 / units["efficiency"]
    starts = {
        f"start_fuel_{s}": units[f"fuel_{s}"] * units["capacity"] / GJ_PER_MWH for s in STARTS
    }
    return pd.DataFrame(
        {
            "heat_rate": (1 - units["no_load"]) * full_load,
            "no_load_fuel": units["no_load"] * full_load * units["capacity"],
            **starts,
            "fuel_emissions": units["co2"] * GJ_PER_MWH / 1000,
        }
    )


def unit_costs(
    units: pd.DataFrame, prices: pd.DataFrame, year: int, transport: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cost columns of a case's units, and its hourly marginal costs.

    A case has one no-load and start cost per unit, so these take the period's mean fuel price.
    The marginal cost makes up the difference, which keeps the cost at full load right each month.
    """
    use = fuel_use(units)
    changes = prices.ne(prices.shift()).any(axis=1).to_numpy()
    spell = np.cumsum(changes) - 1
    heat = _delivered(units, use["fuel_emissions"], prices[changes], year, transport)
    mean_heat = np.bincount(spell) @ heat / len(spell)
    no_load = use["no_load_fuel"] * mean_heat
    fixed = (units["vom"] - no_load / units["capacity"]).to_numpy()
    marginal = (heat / units["efficiency"].to_numpy() + fixed).round(2)
    columns = {
        "marginal_cost": use["heat_rate"] * mean_heat + units["vom"],
        "no_load_cost": no_load,
    }
    for start in STARTS:
        wear = units[f"wear_{start}"] * units["capacity"]
        columns[f"start_cost_{start}"] = use[f"start_fuel_{start}"] * mean_heat + wear
    table = pd.DataFrame(columns).round(2)
    table["emission_factor"] = (use["heat_rate"] * use["fuel_emissions"]).round(4)
    table["no_load_emissions"] = (use["no_load_fuel"] * use["fuel_emissions"]).round(3)
    for start in STARTS:
        emitted = use[f"start_fuel_{start}"] * use["fuel_emissions"]
        table[f"start_emissions_{start}"] = emitted.round(3)
    varies = np.ptp(marginal, axis=0) > 0
    return table, pd.DataFrame(marginal[:, varies][spell], prices.index, units.index[varies])


def _delivered(
    units: pd.DataFrame, emissions: pd.Series, prices: pd.DataFrame, year: int, transport: bool
) -> np.ndarray:
    """€/MWh of fuel at the plant with its CO2, by row of `prices` and unit."""
    extras = read_facts("fuel_delivery").query(f"since <= {year}").groupby("zone").last()
    extras = extras.loc[units["zone"].where(units["zone"].isin(extras.index), "other")]
    fuel = fuel_of(units["type"])
    carriage = np.array(
        [row.get(f, 0.0) for row, f in zip(extras.to_dict("records"), fuel, strict=True)]
    )
    carbon = prices[["co2"]].to_numpy() + extras["co2"].to_numpy()
    return prices[fuel].to_numpy() + transport * carriage + carbon * emissions.to_numpy()
