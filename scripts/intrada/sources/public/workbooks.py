"""Installed capacity, batteries, reserve needs and the filling of reservoirs."""

from pathlib import Path

import pandas as pd

from intrada.sources.record import PRODUCTION_TYPES, STORAGE_COLUMNS

ERAA_YEAR = 2025
# ERAA's nodes whose first two letters are not our zone. NOS0 is all of southern Norway.
ERAA_NODES = {
    **{"DKW1": "DK_1", "DKE1": "DK_2", "NOS0": "NO_2", "NOM1": "NO_3", "NON1": "NO_4"},
    **{"SE01": "SE_1", "SE02": "SE_2", "SE03": "SE_3", "SE04": "SE_4", "UK00": "GB"},
    **{"ITN1": "IT_NORD", "ITCN": "IT_CNOR", "ITCS": "IT_CSUD", "ITS1": "IT_SUD"},
    **{"ITCA": "IT_CALA", "ITSI": "IT_SICI", "ITSA": "IT_SARD"},
}
# The assumed share of those batteries that traded in each year. ERAA counts households' too.
BATTERIES_TRADING = {2024: 0.25, 2026: 0.6}
AUTOMATIC_SHARE = 0.5  # assumed share of the restoration reserve that must be spinning


def read_capacity(path: Path, year: int) -> pd.DataFrame:
    """MW by country and type, of the latest year up to `year` that lists thermal plants."""
    rows = {}
    for country, sheet in pd.read_excel(path, sheet_name=None, index_col=0).items():
        types = sheet.groupby(sheet.index.map(PRODUCTION_TYPES)).sum(min_count=1)
        thermal = types.reindex(["nuclear", "lignite", "hard_coal", "gas"]).sum()
        years = [name for name in types.columns if int(name) <= year and thermal[name] > 0]
        if years:
            rows["GB" if country == "UK" else country] = types[years[-1]]
    return pd.DataFrame(rows).T


def eraa_zone(node: str) -> str:
    return ERAA_NODES.get(node, node[:2])


def read_batteries(path: Path, year: int, zones: list[str]) -> pd.DataFrame:
    sheet = pd.read_excel(path, sheet_name=f"TY{ERAA_YEAR}", header=1, index_col=1).iloc[:, 1:]
    rows = sheet.loc[["Batteries (Injection)", "Batteries"]].astype(float)
    power, energy = (row for _, row in rows.T.groupby(eraa_zone).sum().reindex(zones).items())
    built = BATTERIES_TRADING[year]
    table = pd.DataFrame({"turbine": power, "pump": power, "energy": energy}).mul(built).round()
    table = table.assign(name=table.index + " batteries", zone=table.index, technology="battery")
    return table.loc[power > 0, STORAGE_COLUMNS]


def read_reserve_needs(path: Path, zones: list[str]) -> pd.DataFrame:
    """MW by zone, in the column `reserve`."""
    sheet = pd.read_excel(path, sheet_name="Reserve Requirements", index_col=0)
    sheet = sheet[sheet["TY"] == ERAA_YEAR]
    need = sheet["FCR (MW)"] + AUTOMATIC_SHARE * sheet["FRR (MW)"]
    return need.groupby(eraa_zone).sum().reindex(zones).dropna().round().to_frame("reserve")


def read_filling(path: Path, time: pd.DatetimeIndex) -> pd.Series:
    """The share of Norway's reservoirs that is full, as last measured before each hour."""
    table = pd.read_parquet(path).query("omrType == 'NO'")
    known = pd.to_datetime(table["dato_Id"], utc=True) + pd.Timedelta(days=1)
    return table["fyllingsgrad"].set_axis(known).sort_index().reindex(time, method="ffill")
