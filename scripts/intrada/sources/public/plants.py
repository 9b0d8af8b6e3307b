"""Lists of plants: the Bundesnetzagentur's for Germany, and Global Energy Monitor's elsewhere."""

from pathlib import Path

import numpy as np
import pandas as pd

from intrada.sources.public.contents import Finder
from intrada.sources.public.places import locate
from intrada.sources.record import STORAGE_COLUMNS, UNIT_COLUMNS, unique_names

GERMAN_FUELS = {
    "Braunkohle": "lignite",
    "Steinkohle": "hard_coal",
    "Erdgas": "gas",
    "Mineraloelprodukte": "oil",
}
GEM_TECHNOLOGIES = {"CC": "ccgt", "ICCC": "ccgt", "ISCC": "ccgt", "ST": "gas_steam"}
SMALLEST = 5.0  # MW
LARGE_TURBINE = 100.0  # MW from which a gas turbine with a boiler is part of a combined cycle
# Units that have started or closed since the list of nuclear plants was made, with their first
# year in or out of the market.
NUCLEAR_SINCE = {"Olkiluoto 3": 2023, "Mochovce 3": 2023, "Flamanville 3": 2025}
NUCLEAR_UNTIL = {
    "Doel 3": 2023,
    "Tihange 2": 2023,
    "Doel 1": 2026,
    "Doel 2": 2026,
    "Tihange 1": 2026,
}


def read_units(find: Finder, year: int, zones: list[str]) -> pd.DataFrame:
    lists = (
        _gas_and_oil(find("gem-gas-oil")),
        _coal(find("gem-coal")),
        _nuclear(find("gem-nuclear")),
    )
    others = pd.concat(lists, ignore_index=True)
    others["zone"] = locate(others["country"], others["east"], others["north"], zones)
    units = pd.concat([_german(find("german-plants")), others[others["zone"] != "DE"]])
    for column in ("capacity", "built", "closed"):
        units[column] = pd.to_numeric(units[column], errors="coerce")
    in_service = ~(units["built"] > year) & ~(units["closed"] < year)
    units = units[in_service & units["zone"].isin(zones) & (units["capacity"] >= SMALLEST)]
    units = units.reset_index(drop=True)
    name = unique_names(units["zone"] + " " + units["name"])
    return units.assign(name=name, chp=units["chp"].eq(True)).reindex(columns=UNIT_COLUMNS)


def _german(path: Path) -> pd.DataFrame:
    """Plants in the grid and capacity reserves are outside the market."""
    table = pd.read_excel(path, header=7)
    status, closed = table["Kraftwerksstatus"], table["Jahr_Stilllegung**"]
    table = table[
        ((status == "InBetrieb") | (status.str.startswith("endg") & closed.notna()))
        & (table["Datensatztyp*"] != "Kleinanlagen_aggregiert")
        & table["Energietraeger"].isin(GERMAN_FUELS)
    ]
    kind, capacity = table["Energietraeger"].map(GERMAN_FUELS), table["Nettonennleistung_MW"]
    machine = table["Technologie_Stromerzeugung"].fillna("")
    steam = machine.str.contains("maschine")
    turbine = machine.str.startswith("Gasturbinenmit")
    # The list gives the gas and steam turbines of a combined cycle apart.
    site = [table["Postleitzahl"], kind]
    combined = (
        machine.str.contains("nachgeschalteter")
        | (turbine & ((capacity >= LARGE_TURBINE) | steam.groupby(site).transform("any")))
        | (steam & turbine.groupby(site).transform("any"))
    )
    gas = np.select([combined, steam], ["ccgt", "gas_steam"], "ocgt")
    oil = np.where(steam, "oil_steam", "oil")
    return pd.DataFrame(
        {
            "name": table["Anzeigename"].fillna(table["Ort"]).fillna("").astype(str),
            "zone": "DE",
            "type": kind,
            "capacity": capacity,
            "technology": np.select([kind == "gas", kind == "oil"], [gas, oil], kind),
            "built": table["Jahr_Inbetriebnahme"],
            "closed": table["Jahr_Stilllegung**"],
            "chp": table["Waermeauskopplung_KWK"] == "Ja",
        }
    )


def _tracked(table: pd.DataFrame, name: pd.Series, **columns: pd.Series | str) -> pd.DataFrame:
    place = {"country": table["Country"], "east": table["Longitude"], "north": table["Latitude"]}
    name = name.str.replace(r"(?i)\s*(nuclear )?power (station|plant)|\bUnit ", "", regex=True)
    return pd.DataFrame({"name": name, "capacity": table["Capacity (MW)"]} | place | columns)


def _gas_and_oil(path: Path) -> pd.DataFrame:
    table = pd.read_excel(path, sheet_name="Gas & Oil Units")
    built = pd.to_numeric(table["Start year"], errors="coerce")
    due = (table["Status"] == "construction") & built.notna()
    table = table[(table["Status"] == "operating") | due]
    gas = table["Fuel"].str.contains("NG")
    technology = table["Technology"].map(GEM_TECHNOLOGIES).fillna("ocgt")
    return _tracked(
        table,
        table["Plant name"] + " " + table["Unit name"].fillna("").astype(str),
        type=gas.map({True: "gas", False: "oil"}),
        technology=technology.where(gas, np.where(technology == "gas_steam", "oil_steam", "oil")),
        # A plant that is being built counts from the year after it is due.
        built=built[table.index] + due[table.index],
        chp=table["CHP"] == "Yes",
    )


def _coal(path: Path) -> pd.DataFrame:
    """Planned closures often slip, so they are not read; the installed capacity decides."""
    table = pd.read_excel(path, sheet_name="Units").query("Status == 'operating'")
    lignite = table["Coal type"].str.startswith("lignite")
    kind = lignite.map({True: "lignite", False: "hard_coal"})
    return _tracked(
        table, table["Unit"].fillna(table["Plant"]).astype(str), type=kind, built=table["Year"]
    )


def _nuclear(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, thousands=",", dtype={"Unit Name": str})
    units = _tracked(
        table,
        table["Project Name"] + " " + table["Unit Name"].fillna(""),
        type="nuclear",
        capacity=table["Reference Net Capacity (MW)"],
    )
    since = units["name"].map(NUCLEAR_SINCE)
    units = units.assign(
        built=since.fillna(table["Start Year"]), closed=units["name"].map(NUCLEAR_UNTIL) - 1
    )
    return units[(table["Status"] == "operating") | since.notna()]


def read_pumped_storage(path: Path, zones: list[str]) -> pd.DataFrame:
    """The JRC's list. A blank size stays blank."""
    table = pd.read_csv(path).query("type == 'HPHS'")
    zone = locate(table["country_code"], table["lon"], table["lat"], zones)
    plants = pd.DataFrame(
        {
            "name": zone + " " + table["name"].str[:40],
            "zone": zone,
            "technology": "pumped",
            "turbine": table["installed_capacity_MW"],
            "pump": table["pumping_MW"],
            "energy": table["storage_capacity_MWh"],
        }
    ).dropna(subset="zone")
    return plants.assign(name=unique_names(plants["name"].astype(str)))[STORAGE_COLUMNS]
