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
QUALITY_COLUMNS = ["zone", "input", "label", "note"]


def year_hours(year: int) -> pd.DatetimeIndex:
    """The hours of a Central European calendar year, in UTC."""
    hours = pd.date_range(str(year), str(year + 1), freq="h", tz=MARKET_TIME, inclusive="left")
    return hours.tz_convert("UTC").rename("time").as_unit("ns")


def _empty() -> pd.DataFrame:
    return field(default_factory=pd.DataFrame)


@dataclass(frozen=True)
class Record:
    """Time tables are hourly MW on `year_hours`, with NaN where nothing was published.

    Only `generation` is required, and its zones are the zones of the case. Any other table may
    lack any zone: the builder then derives or assumes that input, and says so.
    """

    generation: pd.DataFrame  # columns (zone, type); output only, never net of pumping
    load: pd.DataFrame = _empty()  # actual, without pumping; a column per zone
    forecasts: pd.DataFrame = _empty()  # day-ahead; columns (zone, "load" or a weather type)
    capacity: pd.DataFrame = _empty()  # MW; a row per zone, a column per type
    # Thermal units in service: UNIT_COLUMNS, of which the first four are required. `technology`
    # (ccgt, ocgt, gas_steam) tells gas units apart, and `built` is a year.
    units: pd.DataFrame = _empty()
    outages: pd.DataFrame = _empty()  # MW unavailable; columns (zone, thermal type)
    borders: pd.DataFrame = _empty()  # transfer capacity; a column per "FROM>TO"
    reservoirs: pd.DataFrame = _empty()  # MWh stored, where published; a column per zone
    net_exports: pd.DataFrame = _empty()  # a column per zone
    prices: pd.DataFrame = _empty()  # day-ahead, €/MWh; kept for validation, never an input
    # Errors to fit scenarios on, where they are not this record's forecasts against its actuals:
    # rows of time, zone, source, forecast, actual, capacity.
    forecast_history: pd.DataFrame = _empty()
    # QUALITY_COLUMNS. `input` is a field's name or a type, and `label` is observed, derived or
    # assumed. What a record holds counts as observed unless a row here says otherwise.
    quality: pd.DataFrame = _empty()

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
    names = [table.name for table in fields(Record)]
    return Record(**{name: pd.read_parquet(folder / f"{name}.parquet") for name in names})
