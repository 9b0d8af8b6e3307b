"""One reader for every pinned time series. The manifest and a file's header say what it is."""

import json
import re
from pathlib import Path

import pandas as pd

from intrada.sources.public.contents import Content, Finder, contents
from intrada.sources.record import MARKET_TIME, PRODUCTION_TYPES

Key = tuple[str, str, str]  # series, zone or line, and our type ("load" for load; else blank)
TIME_SERIES = ("generation", "embedded", "load", "forecast", "schedule", "price")
TIME_COLUMNS = ("timestamp_utc", "period_start_utc", "MTU")  # by default the first column
VALUE_COLUMNS = r"^(?:ts_point_)?quantity$|_MW$|^load_total_mw$"  # in a file of one series
ZONE_NAMES = {"DE_LU": "DE"}
# Columns of generation that do not carry ENTSO-E's names.
OTHER_NAMES = {
    "nuclear": ["NUCLEAR", "gen_nuclear_mw"],
    "lignite": ["gen_lignite_mw"],
    "hard_coal": ["COAL", "gen_coal_mw"],
    "gas": ["CCGT", "OCGT", "gen_gas_mw"],
    "oil": ["OIL", "gen_oil_mw"],
    "run_of_river": ["NPSHYD", "gen_hydro_ror_mw"],
    "reservoir": ["gen_hydro_res_mw"],
    "pumped": ["PS", "gen_hydro_psh_gen_mw", "Storage Discharge"],
    "wind_onshore": ["embedded_wind_mw", "gen_wind_on_mw"],
    # Britain meters its offshore farms and its large onshore ones together.
    "wind_offshore": ["WIND", "gen_wind_off_mw"],
    "solar": ["embedded_solar_mw", "gen_solar_mw"],
    "biomass": ["BIOMASS", "gen_biomass_mw"],
    "other": ["OTHER", "gen_other_mw"],
}
TYPES = PRODUCTION_TYPES | {name: kind for kind, names in OTHER_NAMES.items() for name in names}
PUMPING = ("Hydro Pumped Storage - Actual Consumption", "psh_pump_mw", "Storage Charge")
LOAD = ("Demand", "INDO")
BRITISH_LINKS = {
    "FR": ["INTFR", "INTIFA2", "INTELEC"],
    "IE": ["INTEW", "INTGRNL", "INTIRL"],
    "NL": ["INTNED"],
    "BE": ["INTNEM"],
    "NO_2": ["INTNSL"],
    "DK_1": ["INTVKL"],
}


def read_series(find: Finder, year: int, *holds: str) -> dict[Key, pd.Series]:
    """A year's series in UTC, each in its own step and without rows for its holes."""
    parts: dict[Key, list[pd.Series]] = {}
    for file in contents(year, *(holds or TIME_SERIES)):
        for key, series in read_file(find(file.name), file).items():
            parts.setdefault(key, []).append(series.dropna())
    joined = {key: pd.concat(pieces).sort_index(kind="stable") for key, pieces in parts.items()}
    return {key: series[~series.index.duplicated()] for key, series in joined.items()}


def read_file(path: Path, file: Content) -> dict[Key, pd.Series]:
    table = _timed(_table(path), file.clock)
    if file.holds == "price" and file.zone:
        return {("price", file.zone, ""): table[f"price_{file.zone}"]}
    if not file.zone:
        return dict(_by_zone(str(name), file.holds, series) for name, series in table.items())
    if file.holds == "schedule" and ">" not in file.zone:
        return _schedules(table, file.zone)
    if file.holds in ("load", "schedule") or file.type:
        kind = PRODUCTION_TYPES.get(file.type, "load" * (file.holds == "load"))
        # Peat and lignite are one type of ours, but never both in one zone's files.
        return {(file.holds, file.zone, kind): table.filter(regex=VALUE_COLUMNS).iloc[:, 0]}
    return _by_type(table, file)


def _table(path: Path) -> pd.DataFrame:
    if path.suffix == ".xlsx":
        return pd.read_excel(path)
    if path.suffix == ".parquet":
        return pd.read_parquet(path).reset_index()
    if path.suffix == ".json":
        curves = {curve["key"][0]["en"]: curve["values"] for curve in json.loads(path.read_bytes())}
        table = pd.DataFrame(curves["Day Ahead Auction"], columns=["time", "price_DE"])
        return table.assign(time=pd.to_datetime(table["time"], unit="ms", utc=True))
    top = pd.read_csv(path, nrows=1)
    if not top.iloc[0].isin(["Actual Aggregated"]).any():
        return pd.read_csv(path, na_values=["n/e"], low_memory=False)
    table = pd.read_csv(path, header=[0, 1], index_col=0)
    return table.set_axis(table.columns.map(" - ".join), axis=1).reset_index()


def _timed(table: pd.DataFrame, clock: str) -> pd.DataFrame:
    """The numbers by UTC time. An hour that local time leaves open is a hole."""
    column = next((name for name in TIME_COLUMNS if name in table), table.columns[0])
    stamps = table[column]
    if column == "MTU":
        stamps = pd.to_datetime(stamps.str[:16], dayfirst=True)
    if clock.startswith("UTC"):
        time = pd.DatetimeIndex(pd.to_datetime(stamps, utc=True, format="ISO8601"))
    else:
        time = pd.DatetimeIndex(stamps).tz_localize(clock, ambiguous="NaT", nonexistent="NaT")
    if clock == "UTC less CET":  # the offset was taken off twice
        time = time.tz_convert(MARKET_TIME).tz_localize(None).tz_localize("UTC")
    numbers = table.select_dtypes("number").astype(float)
    return numbers.set_axis(time.tz_convert("UTC").as_unit("ns"))[time.notna()]


def _by_zone(name: str, holds: str, series: pd.Series) -> tuple[Key, pd.Series]:
    zone, _, quantity = name.partition("-")
    kind = "load" if "Load" in quantity else TYPES.get(quantity.removeprefix("day_ahead_"), "")
    return (holds, ZONE_NAMES.get(zone, zone), kind), series


def _schedules(table: pd.DataFrame, zone: str) -> dict[Key, pd.Series]:
    """Columns are named ZONE_NEIGHBOUR_net_export."""
    table = table.rename(columns=lambda name: name.replace("DE_LU", "DE"))
    found = {}
    for name, series in table.items():
        if match := re.fullmatch(rf"{zone}_(\w+)_net_export", str(name)):
            found["schedule", f"{zone}>{match[1]}", ""] = series.clip(lower=0)
            found["schedule", f"{match[1]}>{zone}", ""] = (-series).clip(lower=0)
    return found


def _by_type(table: pd.DataFrame, file: Content) -> dict[Key, pd.Series]:
    table = table.rename(
        columns=lambda name: re.sub(r"( - Actual Aggregated)?( \[MW])?$", "", name)
    )
    groups: dict[Key, list[str]] = {}
    for name in table.columns:
        if name in TYPES:
            groups.setdefault((file.holds, file.zone, TYPES[name]), []).append(name)
        elif name in PUMPING:
            groups["pumping", file.zone, ""] = [name]
        elif name in LOAD:
            groups["load", file.zone, "load"] = [name]
    found = {key: table[names].sum(axis=1, min_count=1) for key, names in groups.items()}
    for key, names in groups.items():
        # Some zones publish either output or consumption in an hour; the other is then 0.
        if (consumed := f"{names[0]} - Actual Consumption") in table:
            found[key] = found[key].mask(found[key].isna() & table[consumed].notna(), 0.0)
    for neighbour, names in BRITISH_LINKS.items() if "INDO" in table else ():
        imports = table[names].sum(axis=1)
        found["schedule", f"{neighbour}>GB", ""] = imports.clip(lower=0)
        found["schedule", f"GB>{neighbour}", ""] = (-imports).clip(lower=0)
    return found


def read_reserve_prices(path: Path) -> pd.DataFrame:
    """Hourly German aFRR capacity prices, € per MW and hour: the mean of the accepted bids."""
    table = pd.read_csv(path, sep=";", decimal=",")
    direction, first = (table["PRODUCT"].str.split("_").str[part] for part in (0, 1))
    start = pd.to_datetime(table["DATE_FROM"], dayfirst=True) + pd.to_timedelta(
        first.astype(int), unit="h"
    )
    price = table.filter(like="GERMANY_AVERAGE").iloc[:, 0]
    blocks = price.groupby([start, direction.map({"POS": "up", "NEG": "down"})]).mean().unstack()
    blocks = blocks.tz_localize(MARKET_TIME).tz_convert("UTC")
    hours = pd.date_range(blocks.index[0], blocks.index[-1] + pd.Timedelta(hours=3), freq="h")
    return blocks.reindex(hours.as_unit("ns"), method="ffill").rename_axis(
        index="time", columns=None
    )
