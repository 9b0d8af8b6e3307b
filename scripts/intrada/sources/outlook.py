"""The grid operators' scenario of a future year, from the workbooks of ERAA 2023 and TYNDP 2024."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.sources.facts import read_facts
from intrada.sources.public.contents import Finder

FILES = ("eraa-2023", "tyndp-2024-grid", "tyndp-2024-supply")
TYNDP_YEAR = 2030  # of its grid and demand
CAPACITIES = {
    "Nuclear": "nuclear",
    "Lignite": "lignite",
    "Hard Coal": "hard_coal",
    "Gas": "gas",
    "Oil": "oil",
    "Others non-renewable": "other_fossil",
    "Hydro - Pump Storage Open Loop (Pumping)": "open_pump",
    "Hydro - Pump Storage Closed Loop (Turbine)": "closed_turbine",
    "Hydro - Pump Storage Closed Loop (Pumping)": "closed_pump",
    "Wind Onshore": "wind_onshore",
    "Wind Offshore": "wind_offshore",
    "Solar (Thermal)": "solar",
    "Solar (Photovoltaic)": "solar",
    "Biofuel": "other_renewable",
    "Others renewable": "other_renewable",
    "Batteries (Injection)": "battery_turbine",
    "Batteries (Offtake)": "battery_pump",
    "Demand Side Response capacity": "demand_response",
    "Electrolyser": "electrolyser",
    "Hydro - Pump Storage Open Loop": "open_energy",
    "Hydro - Pump Storage Closed Loop": "closed_energy",
    "Batteries": "battery_energy",
}
PRICES = {
    "Natural Gas": "gas",
    "Hard coal": "hard_coal",
    "Crude oil": "oil",
    "Hydrogen (blue )": "hydrogen",
    "CO2 price": "co2",
}


class Outlook(NamedTuple):
    """Tables are indexed by the workbooks' own nodes, such as DE00."""

    year: int
    capacity: pd.DataFrame  # the values of CAPACITIES, in MW and MWh
    reserve: pd.DataFrame  # MW of `containment` and `restoration` reserve
    outage_rates: pd.DataFrame  # `technology` and `rate`
    must_run: pd.DataFrame  # `technology`, the `capacity` that must run, and its least `load`
    response: pd.DataFrame  # bands of demand response: `capacity` and `price`
    demand: pd.Series  # TWh in TYNDP_YEAR, of some nodes
    grid: pd.DataFrame  # rows of `start`, `end` and `capacity`
    prices: dict[str, float]  # €/GJ by fuel, and €/t for co2


def read_outlook(find: Finder, year: int) -> Outlook:
    """`find` gives the path of each of the `FILES`, and `year` is one of ERAA's target years."""
    eraa, grid, supply = map(find, FILES)
    with pd.ExcelFile(eraa) as book:

        def rows(sheet: str) -> pd.DataFrame:
            table = pd.read_excel(book, sheet, index_col=0)
            return table[table["TY"] == year].drop(columns="TY")

        sizes = pd.read_excel(book, f"TY{year}", header=1, index_col=1).iloc[:, 1:]
        sizes = sizes.rename(index=lambda name: str(name).strip()).loc[list(CAPACITIES)]
        reserve, rates = rows("Reserve Requirements"), rows("Forced Outage Rates")
        return Outlook(
            year=year,
            capacity=sizes.astype(float).abs().groupby(CAPACITIES).sum().T,
            reserve=reserve.iloc[:, :2].set_axis(["containment", "restoration"], axis=1),
            outage_rates=rates.iloc[:, [0, 2]].set_axis(["technology", "rate"], axis=1),
            must_run=rows("Must-run Capacities").set_axis(
                ["technology", "load", "capacity"], axis=1
            ),
            response=_bands(rows("Explicit DSR")),
            demand=read_facts("outlook_demand").set_index("node")["twh"],
            grid=_grid(pd.read_excel(grid, "1. Elec Ref Grid")),
            prices=_prices(pd.read_excel(supply, "3.1.", header=None), year),
        )


def _bands(sheet: pd.DataFrame) -> pd.DataFrame:
    """Those that have capacity, and may be used for some hours of a day."""
    capacity, price, hours = (
        sheet.filter(like=heading).to_numpy(float).ravel()
        for heading in ("capacity (MW)", "Activation Price", "Max hours")
    )
    nodes = sheet.index.repeat(len(capacity) // len(sheet))
    return pd.DataFrame({"capacity": capacity, "price": price}, nodes)[(capacity > 0) & (hours > 0)]


def _grid(sheet: pd.DataFrame) -> pd.DataFrame:
    """The nodes are read from the border's name, since this copy's own columns have a slip."""
    first, second = sheet["Border"].str.split("-", expand=True).T.to_numpy()
    there, back = sheet.filter(like="Direction").T.to_numpy(float)
    ends = {"start": np.r_[first, second], "end": np.r_[second, first]}
    return pd.DataFrame(ends | {"capacity": np.r_[there, back]})


def _prices(sheet: pd.DataFrame, year: int) -> dict[str, float]:
    """Between the years that the sheet gives; before its first, those of that year."""
    table = sheet.set_index(1).iloc[:, 2:5]
    years = table.loc["Fuel"].to_numpy(float)
    return {
        fuel: float(np.interp(year, years, table.loc[row].to_numpy(float)))
        for row, fuel in PRICES.items()
    }
