"""The base case of a scenario's year."""

import pandas as pd

from intrada.case.build import case_frames, make_case
from intrada.inputs import costs
from intrada.inputs.build import Base, Year, base_of, prepare
from intrada.inputs.fuel_costs import fuel_costs, fuel_emissions
from intrada.inputs.hydro import listed_hydro
from intrada.inputs.outlook.nodes import by_zone
from intrada.inputs.outlook.outages import with_drawn_outages
from intrada.inputs.outlook.project import STEADY_SHARE, capacities, project
from intrada.inputs.pumped import pumped_storage
from intrada.settings.inputs import FuelPrices, InputSettings
from intrada.sources.outlook import Outlook
from intrada.sources.record import Record

ELECTROLYSIS = 0.68  # MWh of hydrogen per MWh
RESPONSE_PRICE = 500.0  # €/MWh, of the demand response that ERAA gives no price for
# ERAA's daily limits on demand response are not modelled, so none may run as cheap base load.
LEAST_RESPONSE_PRICE = 250.0
AVAILABLE = 0.85  # of the small plants that ERAA gives only as a sum
OTHER_RENEWABLE_COST = 150.0  # €/MWh, of their output above the steady share
OTHER_FOSSIL = {"heat_rate": 1 / 0.45, "fuel_emissions": 0.205}  # mostly gas-fired CHP
NOTES = {
    "units": ("derived", "today's plants, cut or extended to the capacities of ERAA 2023"),
    "availability": ("assumed", "outages drawn from the rates of ERAA 2023"),
    "must_run": ("assumed", "ERAA 2023"),
    "load": ("assumed", "the observed shape, raised evenly to the demand of TYNDP 2024"),
    "forecasts": ("assumed", "the observed weather, with the capacities of ERAA 2023"),
    "borders": ("assumed", "the reference grid of TYNDP 2024"),
    "fuel_prices": ("assumed", "TYNDP 2024, unless the study gives its own"),
    **dict.fromkeys(("batteries", "pumped_storage", "demand_response"), ("assumed", "ERAA 2023")),
}


def build_outlook(record: Record, outlook: Outlook, settings: InputSettings) -> Base:
    """The `outlook` under the weather of the `record`, for the period and zones of `settings`."""
    # These causes are read off observed output, or have a source of their own here.
    replaced = dict.fromkeys(("availability", "must_run", "demand_response"), False)
    changes = {
        "causes": settings.causes.model_copy(update=replaced),
        "known_beforehand": True,
        "fuel_prices": _quoted(outlook, settings.fuel_prices),
    }
    settings = settings.model_copy(update=changes)
    year = prepare(project(record, outlook), settings)
    thermal = with_drawn_outages(year.thermal, record.time, outlook, settings.outage_seed)
    base = base_of(year._replace(thermal=thermal, pumped=_pumped(year, settings)), settings)
    capacity = capacities(record, outlook).loc[year.zones]
    extras = _with_other_fossil(base.extras, capacity)
    added = pd.concat(
        [
            _other_fossil(extras, capacity),
            _rows(
                capacity["other_renewable"] * (AVAILABLE - STEADY_SHARE), "other_renewable"
            ).assign(marginal_cost=OTHER_RENEWABLE_COST),
            _demand_response(outlook, capacity, record.load.mean()),
            electrolysers := _electrolysers(outlook, capacity),
        ]
    )
    frames = case_frames(base.case)
    frames["units"] = pd.concat([frames["units"], added]).rename_axis("name")
    consumption = electrolysers.set_index("zone")["p_max"].reindex(year.zones, fill_value=0.0)
    frames["load"] = frames["load"] + consumption
    extras["data_quality.csv"] = _quality(extras["data_quality.csv"], year.zones)
    return Base(make_case(timezone=None, **frames), extras)


def _pumped(year: Year, settings: InputSettings) -> pd.DataFrame:
    """At their rated power, as no output has been observed that could limit it."""
    listed = listed_hydro(year.record, year.zones).assign(pumped_mw=0.0)
    whole, by_plant = pd.Series(1.0, year.zones), settings.causes.pumped_plants
    return pumped_storage(year.record, listed, whole, by_plant, False, year.quality)


def _quoted(outlook: Outlook, given: FuelPrices) -> FuelPrices:
    """The scenario's prices as markets quote them, where the study has `given` none."""
    per_mwh = {fuel: price * costs.GJ_PER_MWH for fuel, price in outlook.prices.items()}
    quoted = {
        "gas": per_mwh["gas"] / costs.GROSS_TO_NET,
        "coal": per_mwh["hard_coal"] * costs.MWH_PER_TONNE_OF_COAL,
        "oil": per_mwh["oil"] * costs.MWH_PER_BARREL,
        "co2": outlook.prices["co2"],
    }
    return FuelPrices(**quoted | given.model_dump(exclude_none=True))


def _rows(power: pd.Series, technology: str) -> pd.DataFrame:
    """A unit without a minimum load for each zone that has some `power`."""
    power = power[power >= 1].round()
    names = [f"{zone} {technology.replace('_', ' ')}" for zone in power.index]
    table = pd.DataFrame({"zone": power.index, "p_max": power.to_numpy()}, names)
    return table.assign(technology=technology, fuel=technology, intraday_start=True, reserve_max=0)


def _with_other_fossil(
    extras: dict[str, pd.DataFrame], capacity: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """They burn a fuel of their own name at the price of gas, so that a what-if reaches them."""
    use = extras["unit_fuel.csv"]
    rows = pd.DataFrame(
        OTHER_FOSSIL, _rows(AVAILABLE * capacity["other_fossil"], "other_fossil").index
    )
    tables = {"unit_fuel.csv": pd.concat([use, rows]).fillna(0.0).rename_axis(use.index.name)}
    for name in ("fuel_prices.csv", "fuel_delivery.csv"):
        tables[name] = extras[name].assign(other_fossil=extras[name]["gas"])
    return extras | tables


def _other_fossil(extras: dict[str, pd.DataFrame], capacity: pd.DataFrame) -> pd.DataFrame:
    units = _rows(AVAILABLE * capacity["other_fossil"], "other_fossil")
    burning = units.join(extras["unit_fuel.csv"])
    paid = fuel_costs(burning, extras["fuel_prices.csv"], extras["fuel_delivery.csv"])[0]
    return units.join(paid.round(2)).join(fuel_emissions(burning).round(4))


def _demand_response(outlook: Outlook, capacity: pd.DataFrame, load: pd.Series) -> pd.DataFrame:
    """ERAA's price bands, and one more for what its total has beyond them."""
    bands = outlook.response.assign(price=outlook.response["price"].clip(LEAST_RESPONSE_PRICE))
    by_price = {price: by_zone(rows["capacity"], load) for price, rows in bands.groupby("price")}
    power = pd.DataFrame(by_price).loc[capacity.index]
    total, banded = capacity["demand_response"], power.sum(axis=1)
    power = power.mul((total / banded).clip(upper=1).fillna(0.0), axis=0)
    power[RESPONSE_PRICE] = power.get(RESPONSE_PRICE, 0.0) + (total - banded).clip(lower=0)
    return pd.concat(
        _rows(power[price], "demand_response")
        .assign(marginal_cost=price)
        .add_suffix(f" {price:.0f}", axis=0)
        for price in sorted(power.columns)
    )


def _electrolysers(outlook: Outlook, capacity: pd.DataFrame) -> pd.DataFrame:
    """They run while their hydrogen costs less than that from gas."""
    value = round(ELECTROLYSIS * outlook.prices["hydrogen"] * costs.GJ_PER_MWH, 2)
    units = _rows(capacity["electrolyser"], "electrolyser")
    return units.assign(marginal_cost=value, flexible_load=True)


def _quality(table: pd.DataFrame, zones: list[str]) -> pd.DataFrame:
    rows = [(zone, name, *note) for zone in zones for name, note in NOTES.items()]
    own = pd.DataFrame(rows, columns=["zone", "input", "quality", "note"])
    kept = table[~table["input"].isin(list(NOTES))]
    return pd.concat([kept, own]).sort_values(["zone", "input"], ignore_index=True)
