"""The thermal units of a record, with the technical data of their classes."""

import numpy as np
import pandas as pd

from intrada.inputs.quality import Label, Quality
from intrada.sources.facts import read_facts
from intrada.sources.record import THERMAL_TYPES, UNIT_COLUMNS, Record

# How capacity that no list names is split into units: technology, share, MW, and years built.
GENERIC = {
    "nuclear": [("nuclear", 1.0, 900, (1975, 1990))],
    "lignite": [("lignite", 1.0, 200, (1968, 2005))],
    "oil_shale": [("oil_shale", 1.0, 190, (1965, 2015))],
    "hard_coal": [("hard_coal", 1.0, 250, (1970, 2010))],
    "gas": [("ccgt", 0.7, 150, (1990, 2012)), ("ocgt", 0.3, 50, (1980, 2012))],
    "oil": [("oil", 1.0, 60, (1975, 2005))],
}
SMALLEST = 20.0  # MW


def thermal_units(record: Record, zones: list[str], quality: Quality) -> pd.DataFrame:
    """Indexed by name: the record's unit columns, and those of resources/plant_classes.csv."""
    listed = record.units.reindex(columns=UNIT_COLUMNS)
    peak = record.generation.quantile(0.999)
    parts = []
    for zone in zones:
        own = listed[(listed["zone"] == zone) & (listed["capacity"] > 0)]
        current = len(own) > 0 and quality.label(zone, "units") == "observed"
        added = 0.0
        for kind in THERMAL_TYPES:
            units = own[own["type"] == kind]
            capacity = float(record.capacity.at[zone, kind])
            if current:
                capacity = _needed(units, capacity, peak.get((zone, kind), 0.0))
            else:
                units = _retire_oldest(units, capacity)
            generic = _generic_units(zone, kind, capacity - units["capacity"].sum())
            added += generic["capacity"].sum()
            parts += [units, generic]
        label: Label = "derived" if len(own) else "assumed"
        if added:
            quality.add(zone, "units", label, f"{added:.0f} MW in generic units")
        else:
            quality.add(zone, "units", "observed")
        quality.add(zone, "plant_parameters", "assumed", "resources/plant_classes.csv")
    parts = [part for part in parts if len(part)]
    units = pd.concat(parts, ignore_index=True) if parts else listed.iloc[:0]
    return _with_classes(units.reindex(columns=UNIT_COLUMNS)).set_index("name")


def _needed(units: pd.DataFrame, installed: float, peak: float) -> float:
    """A current list stands as it is, unless it cannot explain the output that was seen."""
    listed = float(units["capacity"].sum())
    return listed if peak <= 1.02 * listed else min(installed, 1.1 * peak)


def _retire_oldest(units: pd.DataFrame, capacity: float) -> pd.DataFrame:
    """A dated list cut to the installed capacity: the oldest go, and the rest is scaled."""
    units = units.sort_values("built", ascending=False, kind="stable")
    before = units["capacity"].cumsum() - units["capacity"]
    kept = units[before + SMALLEST < capacity].sort_index()
    scale = capacity / max(kept["capacity"].sum(), 1.0)
    return kept.assign(capacity=kept["capacity"] * scale) if scale < 1.05 else kept


def _generic_units(zone: str, kind: str, capacity: float) -> pd.DataFrame:
    rows = []
    for technology, share, size, (first, last) in GENERIC[kind] if capacity >= SMALLEST else []:
        count = int(np.ceil(share * capacity / size))
        for number in range(count):
            built = first + (last - first) * (number + 0.5) / count
            name = f"{zone} generic {technology} {number + 1}"
            rows.append((name, zone, kind, share * capacity / count, technology, built))
    return pd.DataFrame(rows, columns=UNIT_COLUMNS[:6])


def _with_classes(units: pd.DataFrame) -> pd.DataFrame:
    classes = read_facts("plant_classes")
    default = units["type"].replace({"gas": "ccgt"})
    units = units.astype({"capacity": float, "built": float, "efficiency": float}).assign(
        technology=units["technology"].where(units["technology"].notna(), default).astype(str),
        chp=units["chp"].eq(True).fillna(False).astype(bool),
    )
    units["capacity"] = units["capacity"].round(1)
    row = np.zeros(len(units), dtype=int)
    for technology, group in units.groupby("technology"):
        steps = classes[classes["technology"] == technology]
        # Units of unknown age are spread over the class's years, so that no two tie in cost.
        spread = np.linspace(steps["built"].min(), steps["built"].max(), len(group) + 2)[1:-1]
        shuffled = spread[np.argsort(np.arange(len(group)) * 0.618034 % 1)]
        built = group["built"].fillna(pd.Series(shuffled, group.index))
        by_age = pd.Series(np.interp(built, steps["built"], steps["efficiency"]), group.index)
        efficiency = group["efficiency"].fillna(by_age).round(4)
        units.loc[group.index, "efficiency"] = efficiency
        distance = np.abs(efficiency.to_numpy()[:, None] - steps["efficiency"].to_numpy())
        row[group.index] = steps.index[distance.argmin(axis=1)]
    data = classes.drop(columns=["technology", "efficiency", "built"]).loc[row]
    return units.join(data.set_axis(units.index))
