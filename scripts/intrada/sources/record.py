"""One year of observations, whatever their source. A case is built from nothing else."""

from dataclasses import dataclass, field, fields
from pathlib import Path

import pandas as pd

from intrada.files import atomic

MARKET_TIME = "Europe/Berlin"

# ENTSO-E's production types and ours. Several of theirs may add up to one of ours.
PRODUCTION_TYPES = {
    "Nuclear": "nuclear",
    "Fossil Brown coal/Lignite": "lignite",
    "Fossil Peat": "lignite",
    "Fossil Oil shale": "oil_shale",
    "Fossil Hard coal": "hard_coal",
    "Fossil Gas": "gas",
    "Fossil Oil": "oil",
    "Hydro Run-of-river and poundage": "run_of_river",
    "Hydro Water Reservoir": "reservoir",
    "Hydro Pumped Storage": "pumped",
    "Wind Onshore": "wind_onshore",
    "Wind Offshore": "wind_offshore",
    "Solar": "solar",
    "Biomass": "biomass",
    "Fossil Coal-derived gas": "other",
    "Geothermal": "other",
    "Marine": "other",
    "Other": "other",
    "Other renewable": "other",
    "Waste": "other",
}
THERMAL_TYPES = ("nuclear", "lignite", "oil_shale", "hard_coal", "gas", "oil")
WEATHER_TYPES = ("wind_onshore", "wind_offshore", "solar")

UNIT_COLUMNS = ["name", "zone", "type", "capacity", "technology", "built", "efficiency", "chp"]
STORAGE_COLUMNS = ["name", "zone", "technology", "turbine", "pump", "energy"]
QUALITY_COLUMNS = ["zone", "input", "label", "note"]


def country_of(zone: str) -> str:
    """NO for the bidding zone NO_1."""
    return zone.partition("_")[0]


def unique_names(names: pd.Series) -> pd.Series:
    """Without what would break a CSV file, and numbered where they repeat."""
    names = names.str.replace(r"[\s,;\"]+", " ", regex=True).str.strip()
    repeat = names.groupby(names).cumcount()
    return names.where(repeat == 0, names + " (" + (repeat + 1).map(str) + ")")


def year_hours(year: int) -> pd.DatetimeIndex:
    """The hours of a Central European calendar year, in UTC."""
    hours = pd.date_range(str(year), str(year + 1), freq="h", tz=MARKET_TIME, inclusive="left")
    return hours.tz_convert("UTC").rename("time").as_unit("ns")


def in_quarter_hours(zones: dict[str, pd.DataFrame], hours: pd.DatetimeIndex) -> pd.DataFrame:
    """`Record.quarter_hours` from tables in their own steps. A half-hour fills two quarters."""
    quarters = pd.date_range(hours[0], periods=4 * len(hours), freq="15min", name="time")
    series = {}
    for zone, table in zones.items():
        for kind, values in table.reindex(quarters).items():
            if values.iloc[2::4].notna().any():
                series[zone, kind] = values.ffill(limit=1)
    return pd.DataFrame(series, quarters if series else None)


@dataclass(frozen=True)
class Record:
    """Time tables are hourly MW on `year_hours`, with NaN where nothing was published.

    Only `generation` is required, and its zones are the zones of the case. Any other table may
    lack any zone: the builder then derives or assumes that input, and says so.
    """

    # Columns (zone, type). Output only, never net of pumping.
    generation: pd.DataFrame
    # Actual load without pumping, a column per zone.
    load: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Day-ahead forecasts, with columns (zone, "load" or a weather type).
    forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    # The one table in quarter-hours, with the same columns: forecasts, else actuals, where the
    # source has them. It gives each hour its shape, and the hourly tables give its energy.
    quarter_hours: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Installed MW, a row per zone and a column per type.
    capacity: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Thermal units in service: UNIT_COLUMNS, of which the first four are required. `technology`
    # is one of resources/plant_classes.csv, and `built` is a year.
    units: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Pumped storage plants and batteries: STORAGE_COLUMNS, in MW and MWh.
    storages: pd.DataFrame = field(default_factory=pd.DataFrame)
    # A row per zone, and in the column `reserve` the MW that it keeps spinning in each direction.
    needs: pd.DataFrame = field(default_factory=pd.DataFrame)
    # MW unavailable: in all, with columns (zone, thermal type), and for single units by name.
    outages: pd.DataFrame = field(default_factory=pd.DataFrame)
    unit_outages: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Transfer capacity, a column per "FROM>TO".
    borders: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Scheduled net exchange, in the same columns.
    schedules: pd.DataFrame = field(default_factory=pd.DataFrame)
    # By country, the share of its seasonal reservoirs that is full.
    filling: pd.DataFrame = field(default_factory=pd.DataFrame)
    # MWh stored, a column per zone.
    reservoirs: pd.DataFrame = field(default_factory=pd.DataFrame)
    # A column per zone: net exports to all neighbours, and to those that are not in the record.
    net_exports: pd.DataFrame = field(default_factory=pd.DataFrame)
    outside_exports: pd.DataFrame = field(default_factory=pd.DataFrame)
    # For validation, never an input: day-ahead prices by zone, and rows of zone, fuel and twh
    # for the whole record, where `generation` is no observation.
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    statistics: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Likewise: € per MW and hour, in columns "ZONE:up" and "ZONE:down".
    reserve_prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Errors to fit scenarios on, where they are not this record's forecasts against its actuals:
    # rows of time, zone, source, forecast, actual, capacity.
    forecast_history: pd.DataFrame = field(default_factory=pd.DataFrame)
    # QUALITY_COLUMNS. `input` is a field's name or a type, and `label` is observed, derived or
    # assumed. What a record holds counts as observed unless a row here says otherwise.
    quality: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def time(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.generation.index)

    @property
    def year(self) -> int:
        return int(self.time[len(self.time) // 2].year)

    @property
    def zones(self) -> list[str]:
        return sorted(self.generation.columns.unique(0))


def write_record(record: Record, folder: Path) -> None:
    """`generation.parquet` comes last, so a folder that has it is whole."""
    (folder / "generation.parquet").unlink(missing_ok=True)
    for table in reversed(fields(record)):
        with atomic(folder / f"{table.name}.parquet") as path:
            getattr(record, table.name).to_parquet(path)


def read_record(folder: Path) -> Record:
    """A table that a record was stored without is empty."""
    paths = {table.name: folder / f"{table.name}.parquet" for table in fields(Record)}
    stored = {name: path for name, path in paths.items() if name == "generation" or path.exists()}
    return Record(**{name: pd.read_parquet(path) for name, path in stored.items()})
