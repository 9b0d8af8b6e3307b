"""Pumped storage plants and batteries."""

import numpy as np
import pandas as pd

from intrada.inputs.availability import GOLDEN
from intrada.inputs.quality import Quality
from intrada.sources.record import STORAGE_COLUMNS, Record

OUTPUT_QUANTILE = 0.98  # of observed output: the power that a fleet offers all at once
LEAST_USABLE = 0.5  # of the rating, since some zones report little or none of this output
ROUND_TRIP = (0.8, 0.7)  # of the best and the worst plant
# The most that a plant asks for wear, fees and the short-term trade that it forgoes, as a share
# of a combined cycle's cost. The best plant asks nothing.
HIGHEST_MARGIN = 0.6
BLOCKS = 4  # plants of a zone that has no list
SMALLEST = 50.0  # MW; smaller plants of a zone are one
DEFAULT_HOURS, MOST_HOURS = 6.0, 48.0
BATTERY_ROUND_TRIP = 0.88
BATTERY_WEAR = 10.0  # €/MWh


def pumped_storage(
    record: Record,
    listed: pd.DataFrame,
    usable: pd.Series,
    by_plant: bool,
    limits: bool,
    quality: Quality,
) -> pd.DataFrame:
    """A case's `storages` for the zones of `usable`, the share that each does not hold back.

    `turbine_cost` is still a share of a combined cycle's cost. `listed` is `listed_hydro`.
    """
    tables = []
    for zone in usable.index:
        output = record.generation.get((zone, "pumped"), pd.Series(0.0))
        seen = output.quantile(OUTPUT_QUANTILE)
        plants, origin = _plants(record, zone, listed.loc[zone], seen)
        rated = plants["turbine"].sum()
        power = usable[zone] * (max(seen, LEAST_USABLE * rated) if limits else max(seen, rated))
        if power < SMALLEST:
            continue
        plants[["turbine", "pump"]] *= power / rated
        if not by_plant:
            plants = plants.sum().to_frame(f"{zone} pumped storage").T
        rank = _rank(plants) if by_plant else pd.Series(0.5, plants.index)
        round_trip = ROUND_TRIP[0] + rank * (ROUND_TRIP[1] - ROUND_TRIP[0])
        margin = HIGHEST_MARGIN * rank * by_plant
        tables.append(_storages(plants, zone, "pumped", round_trip, margin))
        quality.add(zone, "pumped_storage", "derived", f"{origin}, and peak output")
    return pd.concat(tables) if tables else pd.DataFrame()


def batteries(record: Record, zones: list[str], quality: Quality) -> pd.DataFrame:
    rows = _listed(record, "battery")
    rows = rows[rows["zone"].isin(zones)]
    for zone in rows["zone"]:
        quality.add(zone, "batteries", "assumed", "from the figures of ERAA 2023 for 2025")
    return _storages(rows, rows["zone"], "battery", BATTERY_ROUND_TRIP, BATTERY_WEAR)


def _listed(record: Record, technology: str) -> pd.DataFrame:
    rows = record.storages.reindex(columns=STORAGE_COLUMNS).set_index("name")
    return rows[rows["technology"] == technology]


def _plants(record: Record, zone: str, facts: pd.Series, seen: float) -> tuple[pd.DataFrame, str]:
    """Rated `turbine`, `pump` and `energy` by name, and where they come from."""
    rows = _listed(record, "pumped")
    rows = rows.loc[rows["zone"] == zone, ["turbine", "pump", "energy"]].astype(float)
    if not len(rows):
        size = max(facts["pumped_mw"], seen) / BLOCKS
        row = {"turbine": size, "pump": facts["pump_share"] * size}
        row["energy"] = size * (facts["pumped_hours"] or DEFAULT_HOURS)
        names = [f"{zone} pumped storage {block + 1}" for block in range(BLOCKS)]
        return pd.DataFrame(row, names), "resources/hydro.csv"
    if "pumped" not in record.generation[zone] and zone.startswith(("NO", "SE")):
        rows = rows.iloc[:0]  # their output is part of the reservoirs'
    turbine = rows["turbine"]
    rows["pump"] = rows["pump"].where(rows["pump"] > 0, facts["pump_share"] * turbine)
    hours = (rows["energy"] / turbine).where(rows["energy"] > 0, DEFAULT_HOURS)
    rows["energy"] = turbine * hours.clip(1.0, MOST_HOURS)
    names = rows.index.where(turbine >= 2 * SMALLEST, f"{zone} small pumped storage")
    return rows.groupby(names).sum(), "the JRC's list"


def _rank(plants: pd.DataFrame) -> pd.Series:
    """The middle of each plant's place in its zone's merit order, from 0 to 1.

    No list gives efficiencies, so the order is made up: large and small plants alternate.
    """
    by_size = plants["turbine"].sort_values(ascending=False, kind="stable")
    order = by_size.iloc[np.argsort(np.arange(len(by_size)) * GOLDEN % 1)]
    return ((order.cumsum() - order / 2) / order.sum()).reindex(plants.index)


def _storages(
    plants: pd.DataFrame,
    zone: str | pd.Series,
    technology: str,
    round_trip: float | pd.Series,
    cost: float | pd.Series,
) -> pd.DataFrame:
    size, one_way = plants["energy"].astype(float).round(), np.round(np.sqrt(round_trip), 3)
    return pd.DataFrame(
        {
            "zone": zone,
            "technology": technology,
            "turbine_max": plants["turbine"].astype(float).round(),
            "pump_max": plants["pump"].astype(float).round(),
            "energy_max": size,
            "turbine_efficiency": one_way,
            "pump_efficiency": one_way,
            "initial_level": size / 2,
            "final_level": size / 2,
            "turbine_cost": cost,
        }
    )
