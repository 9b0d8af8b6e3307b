"""What a study is validated against. Nothing here reaches a case."""

from pathlib import Path

import pandas as pd

from intrada.inputs.build import chosen_zones, period
from intrada.inputs.complete import published
from intrada.inputs.costs import fuel_of
from intrada.inputs.coverage import has_statistics, mean_power
from intrada.settings.inputs import InputSettings
from intrada.sources.record import THERMAL_TYPES, Record
from intrada.tables.write import write_csv


def observed_tables(record: Record, settings: InputSettings) -> dict[str, pd.DataFrame]:
    time, zones = period(record, settings), chosen_zones(record, settings)
    prices = record.prices.reindex(index=time, columns=zones).dropna(axis=1, how="all")
    return {
        "prices": prices.round(2).rename_axis("time") if len(prices.columns) else prices.iloc[:0],
        "generation": _generation(record, time, zones).round(4),
        "net_exports": _net_exports(record, time, zones).round(4),
    }


def write_observed(record: Record, settings: InputSettings, folder: Path) -> None:
    for name, table in observed_tables(record, settings).items():
        write_csv(table, folder / f"{name}.csv")


def _generation(record: Record, time: pd.DatetimeIndex, zones: list[str]) -> pd.DataFrame:
    if len(record.statistics):
        table = record.statistics if len(time) == len(record.time) else record.statistics.iloc[:0]
    else:
        table = (record.generation.loc[time].sum() / 1e6).rename("twh").reset_index()
        table = table[table["type"].isin(THERMAL_TYPES)]
        table = table.assign(fuel=fuel_of(table["type"]))
    return table.loc[table["zone"].isin(zones), ["zone", "fuel", "twh"]]


def _net_exports(record: Record, time: pd.DatetimeIndex, zones: list[str]) -> pd.DataFrame:
    """Without the fixed trade with zones outside the case, which no line of it carries."""
    annual = -mean_power(record.year)["net_imports"]
    power = {}
    for zone in zones if zones == record.zones else []:
        if published(record.net_exports, zone):
            power[zone] = record.net_exports.loc[time, zone].mean()
        elif has_statistics(time) and zone in annual:
            power[zone] = annual[zone]
    inside = pd.Series(power, dtype=float) - record.outside_exports.loc[time, list(power)].mean()
    return pd.DataFrame({"zone": list(power), "twh": inside.to_numpy() * len(time) / 1e6})
