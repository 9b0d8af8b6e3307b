"""Fuel and CO2 prices, and what they make a unit cost."""

import numpy as np
import pandas as pd

from intrada.case.model import STARTS
from intrada.errors import InputError
from intrada.inputs.fuel_costs import fuel_costs, fuel_emissions
from intrada.settings.inputs import Causes, FuelPrices
from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME, country_of

GJ_PER_MWH = 3.6
GROSS_TO_NET = 1.11  # gas is traded on its gross calorific value, efficiencies use the net one
MWH_PER_TONNE_OF_COAL = 6.98
MWH_PER_BARREL = 1.6
OIL_PRODUCTS = 1.3  # the price of fuel oil that may be burnt in Europe, over that of crude
GAS_EMISSIONS = 0.205  # t of CO2 per MWh
# €/MWh of fuels with no world market. Uranium and oil shale ("other") are TYNDP 2020's 0.47 and
# 2.3 €/GJ. Lignite is calibrated: most of a mine's cost is sunk, and so is no part of a bid.
LOCAL_FUELS = {"nuclear": 1.7, "lignite": 2.5, "other": 8.3}
# A plant's efficiency in service over its rated one. Gas turbines lose most to age and warm air.
IN_SERVICE = {"gas": 0.95}
WEAR_FACTOR = 1.2  # on the classes' start wear, for the outages and failed starts that it omits
# Consumer prices in the euro area (Eurostat's HICP, rounded), for costs that date from before 2020.
PRICE_LEVEL = {2020: 1.0, 2021: 1.04, 2022: 1.13, 2023: 1.19, 2024: 1.22, 2026: 1.27}


def price_level(year: int) -> float:
    return float(np.interp(year, list(PRICE_LEVEL), list(PRICE_LEVEL.values())))


def fuel_of(kind: pd.Series) -> pd.Series:
    return kind.replace({"oil_shale": "other"})


def hub_prices(time: pd.DatetimeIndex, year: int, given: FuelPrices) -> pd.DataFrame:
    """Hourly €/MWh of net calorific value by fuel, and `co2` in €/t."""
    listed = read_facts("fuel_prices")
    listed = listed[listed["month"].str.startswith(str(year))]
    month = time.tz_convert(MARKET_TIME).month.to_numpy() - 1
    quoted, missing = {}, []
    for name, price in given.model_dump().items():
        if price is None and len(listed) <= month.max():
            missing.append(
                f"inputs.fuel_prices.{name}: resources/fuel_prices.csv does not cover this period; "
                f"give one price or twelve, in {FuelPrices.model_fields[name].description}"
            )
        else:
            quoted[name] = np.resize(listed[name] if price is None else price, 12)[month]
    if missing:
        raise InputError(*missing)
    prices = {
        **{fuel: price * price_level(year) for fuel, price in LOCAL_FUELS.items()},
        "hard_coal": quoted["coal"] / MWH_PER_TONNE_OF_COAL,
        "gas": quoted["gas"] * GROSS_TO_NET,
        "oil": OIL_PRODUCTS * quoted["oil"] / MWH_PER_BARREL,
        "co2": quoted["co2"],
    }
    return pd.DataFrame(prices, index=time).round(3)


def fuel_use(units: pd.DataFrame) -> pd.DataFrame:
    """MWh of fuel per further MWh of output, per on-hour and per start; t of CO2 per MWh of it."""
    full_load = 1 / (units["efficiency"] * units["type"].map(IN_SERVICE).fillna(1.0))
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


def delivery_costs(zones: list[str], year: int, causes: Causes) -> pd.DataFrame:
    """By zone, what a plant pays above the hub prices."""
    rows = read_facts("fuel_delivery").query(f"since <= {year}").groupby("zone").last()
    table = rows.loc[[zone if zone in rows.index else _listed_as(zone, rows) for zone in zones]]
    table = table.drop(columns="since").set_axis(pd.Index(zones, name="zone"))
    table[["hard_coal", "gas", "oil"]] *= causes.fuel_transport
    return table


def _listed_as(zone: str, rows: pd.DataFrame) -> str:
    return country_of(zone) if country_of(zone) in rows.index else "other"


def outage_rates() -> pd.DataFrame:
    """Those of the newest class of each technology."""
    classes = read_facts("plant_classes").sort_values("built").groupby("technology").last()
    return classes[["forced_outage", "planned_days"]]


def unit_costs(
    units: pd.DataFrame, prices: pd.DataFrame, delivery: pd.DataFrame, year: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cost and emission columns of a case's units, and the hourly marginal costs that vary."""
    burning = fuel_use(units).assign(
        zone=units["zone"], fuel=fuel_of(units["type"]), p_max=units["capacity"]
    )
    costs, hourly = fuel_costs(burning, prices, delivery)
    upkeep, wear = price_level(year) * units["vom"], price_level(year) * WEAR_FACTOR
    costs["marginal_cost"] += upkeep
    for start in STARTS:
        costs[f"start_cost_{start}"] += wear * units[f"wear_{start}"] * units["capacity"]
    hourly += upkeep[hourly.columns].to_numpy()
    return costs.round(2).join(fuel_emissions(burning).round(4)), hourly.round(2)
