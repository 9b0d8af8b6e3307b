"""The record that a scenario's year would leave, if it had the weather of an observed one."""

import numpy as np
import pandas as pd

from intrada.inputs.borders import ends
from intrada.inputs.feed_in import day_ahead, forecast_history
from intrada.inputs.outlook.nodes import by_zone, planned_borders
from intrada.inputs.quality import Quality
from intrada.sources.outlook import TYNDP_YEAR, Outlook
from intrada.sources.public.workbooks import AUTOMATIC_SHARE
from intrada.sources.record import (
    QUALITY_COLUMNS,
    STORAGE_COLUMNS,
    THERMAL_TYPES,
    UNIT_COLUMNS,
    WEATHER_TYPES,
    Record,
    year_hours,
)

# Bounds on a future fleet's mean output per MW. The observed one often lies outside, as it leaves
# out what is consumed on site or curtailed, and as the fleet grows during the year.
YIELDS = {"wind_onshore": (0.24, 0.36), "wind_offshore": (0.4, 0.48), "solar": (0.105, 0.19)}
HIGHEST_OUTPUT = {"wind_onshore": 0.9, "wind_offshore": 0.92, "solar": 0.8}
SMALLEST_SAMPLE = 100.0  # MW; a smaller fleet says little about the weather of its zone
STEADY_SHARE = 0.5  # of biomass, waste and the like, which runs whatever the price
NEW_GAS = (("ccgt", 0.6, 450.0), ("ocgt", 0.4, 200.0))  # technology, share and MW of a unit
PUMPED_PLANTS = 4


def capacities(record: Record, outlook: Outlook) -> pd.DataFrame:
    """The columns of `Outlook.capacity` by zone."""
    today = record.capacity.reindex(record.zones).fillna(0.0)
    table = pd.DataFrame(
        {
            kind: by_zone(values, today[kind] if kind in WEATHER_TYPES else record.load.mean())
            for kind, values in outlook.capacity.items()
        }
    )
    # ERAA counts oil shale as oil.
    shale = np.minimum(today["oil_shale"], table["oil"])
    return table.assign(oil=table["oil"] - shale, oil_shale=shale)


def project(record: Record, outlook: Outlook) -> Record:
    """Of the `record`, only weather, hydrology, the shape of load and the list of plants remain."""
    zones, capacity, quality = record.zones, capacities(record, outlook), Quality()
    expected = pd.concat({zone: day_ahead(record, zone, quality) for zone in zones}, axis=1)
    series = {}
    for zone in zones:
        for kind in WEATHER_TYPES:
            series[zone, kind] = capacity[kind][zone] * _profile(record, expected, zone, kind)
        for kind in {"run_of_river", "reservoir"} & set(record.generation[zone]):
            series[zone, kind] = record.generation[zone, kind]
        steady = STEADY_SHARE * capacity["other_renewable"][zone]
        series[zone, "biomass"] = pd.Series(steady, record.time)
    generation = pd.DataFrame(series).sort_index(axis=1).rename_axis(columns=["zone", "type"])
    load = _load(pd.DataFrame(expected.xs("load", axis=1, level=1)), record.year, outlook)
    installed = record.capacity.reindex(zones)
    for kind in (*THERMAL_TYPES, *WEATHER_TYPES):
        installed[kind] = capacity[kind]
    reserve = outlook.reserve["containment"] + AUTOMATIC_SHARE * outlook.reserve["restoration"]
    return Record(
        generation=generation,
        load=load,
        capacity=installed.assign(pumped=0.0),
        units=_with_new_gas(record, capacity["gas"], outlook.year),
        storages=_storages(capacity),
        needs=by_zone(reserve, load.mean()).round().to_frame("reserve"),
        borders=pd.DataFrame(dict(_borders(record, outlook)), record.time),
        filling=record.filling,
        outside_exports=0 * load,
        forecast_history=forecast_history(record, zones),
        quality=pd.DataFrame(
            [(zone, "units", "derived", "") for zone in zones], columns=QUALITY_COLUMNS
        ),
    )


def _profile(record: Record, expected: pd.DataFrame, zone: str, kind: str) -> pd.Series:
    """Output per MW. A zone without such plants takes its neighbours', or its own onshore wind."""
    sizes = record.capacity[kind].reindex(record.zones)
    sampled = [z for z in record.zones if sizes[z] >= SMALLEST_SAMPLE and expected[z, kind].any()]
    donors = [zone]
    if zone not in sampled and kind == "wind_offshore":
        shape = _profile(record, expected, zone, "wind_onshore")
    else:
        pairs = [ends(line) for line in record.borders]
        while not set(donors) & set(sampled):
            wider = sorted({*donors, *(end for start, end in pairs if start in donors)})
            donors = wider if len(wider) > len(donors) else sampled
        donors = [donor for donor in donors if donor in sampled]
        shape = pd.DataFrame({z: expected[z, kind] / sizes[z] for z in donors}).mean(axis=1)
    mean = np.clip(shape.mean(), *YIELDS[kind])
    for _ in range(20):
        shape = (shape * mean / shape.mean()).clip(upper=HIGHEST_OUTPUT[kind])
    return shape


def _progress(first: int, outlook: Outlook) -> float:
    return (outlook.year - first) / (TYNDP_YEAR - first)


def _load(today: pd.DataFrame, first: int, outlook: Outlook) -> pd.DataFrame:
    """New demand is the same in all hours. A zone without a figure grows as the median one does."""
    mean = today.mean()
    stated = by_zone(outlook.demand, mean) * 1e6 / len(year_hours(first))
    growth = (stated / mean).where(stated > 0)
    return today + mean * (growth.fillna(growth.median()) - 1) * _progress(first, outlook)


def _borders(record: Record, outlook: Outlook) -> pd.Series:
    today = record.borders.max()
    today = today[[line for line in today.index if set(ends(line)) <= set(record.zones)]]
    planned = planned_borders(outlook.grid, today, record.zones)
    built = min(_progress(record.year, outlook), 1.0)
    return (built * planned).add((1 - built) * today, fill_value=0.0).round()


def _with_new_gas(record: Record, gas: pd.Series, year: int) -> pd.DataFrame:
    """The listed units, and new ones for the gas-fired capacity that a zone gains."""
    units = record.units.reindex(columns=UNIT_COLUMNS)
    listed = units[units["type"] == "gas"].groupby("zone")["capacity"].sum()
    today = np.fmax(record.capacity["gas"].reindex(gas.index), listed.reindex(gas.index))
    rows = [
        (
            f"{zone} new {technology} {number + 1}",
            zone,
            "gas",
            share * gain / count,
            technology,
            year,
        )
        for zone, gain in (gas - today.fillna(0.0)).items()
        for technology, share, size in NEW_GAS
        for count in [int(np.ceil(share * gain / size)) * (gain > size / 2)]
        for number in range(count)
    ]
    new = pd.DataFrame(rows, columns=UNIT_COLUMNS[:6])
    return pd.concat([units, new], ignore_index=True)


def _storages(capacity: pd.DataFrame) -> pd.DataFrame:
    """A plant with natural inflow is pumped storage as far as it pumps; the rest is a reservoir."""
    rows = []
    for zone, own in capacity.iterrows():
        pump = own["closed_pump"] + own["open_pump"]
        size = np.array([own["closed_turbine"] + own["open_pump"], pump, 0.0])
        size[2] = own["closed_energy"] + own["open_energy"] * (own["open_pump"] > 0)
        for number in range(PUMPED_PLANTS if pump else 0):
            rows.append(
                (f"{zone} pumped storage {number + 1}", zone, "pumped", *size / PUMPED_PLANTS)
            )
        battery = own[["battery_turbine", "battery_pump", "battery_energy"]]
        if battery.all():
            rows.append((f"{zone} batteries", zone, "battery", *battery))
    return pd.DataFrame(rows, columns=STORAGE_COLUMNS)
