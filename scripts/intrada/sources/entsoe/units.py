"""A zone's thermal units, from the installed capacity per unit."""

import numpy as np
import pandas as pd

from intrada.sources.entsoe.areas import CONTROL_AREAS, JOINT, eras, producing_zones
from intrada.sources.entsoe.documents import Curve, number
from intrada.sources.entsoe.hourly import in_year, our_type, production_code
from intrada.sources.entsoe.misreported import true_type
from intrada.sources.entsoe.zone import Zone
from intrada.sources.record import THERMAL_TYPES, year_hours

COLUMNS = ["eic", "plant", "name", "type", "capacity"]


def listed_units(curves: list[Curve], year: int) -> pd.DataFrame:
    """The generating units of each plant in service; a plant that names none is one unit."""
    rows = []
    plants = {c.tags["registeredResource.mRID"]: c for c in curves if in_year(c, year) > 0}
    for plant, curve in plants.items():
        kind, size = our_type(production_code(curve)), in_year(curve, year)
        members = [member for member in curve.members if number(member.get("nominalP") or "0") > 0]
        if not members:
            rows.append(
                (plant, plant, curve.tags.get("registeredResource.name") or plant, kind, size)
            )
        sizes = np.array([number(member["nominalP"]) for member in members])
        # Members may include units that have since closed; the plant's figure is the year's.
        for member, own in zip(members, sizes * size / max(sizes.sum(), size), strict=True):
            rows.append((member["mRID"], plant, member.get("name") or member["mRID"], kind, own))
    return pd.DataFrame(rows, columns=COLUMNS).drop_duplicates("eic").astype({"capacity": float})


def thermal_units(zone: Zone) -> pd.DataFrame:
    year = year_hours(zone.year)

    def published(*areas: str) -> pd.DataFrame:
        curves = [curve for area in areas for curve in zone.curves("units", area, hours=year)]
        return listed_units(curves, zone.year)

    # Control areas keep German units apart from Austrian ones in every year.
    own = producing_zones(zone.name) if zone.areas_first else (zone.name,)
    units = published(*CONTROL_AREAS.get(zone.name, own))
    if units.empty and producing_zones(zone.name) != (zone.name,):
        areas = [next(eras(year)).area(area) for area in producing_zones(zone.name)]
        units = published(*areas)
        if areas == [JOINT]:
            units = units[~units["eic"].isin(published("AT")["eic"])]
    units = units.assign(type=[true_type(zone.name, kind) for kind in units["type"]])
    units = units[units["type"].isin(THERMAL_TYPES)].sort_values("eic", ignore_index=True)
    names = [f"{zone.name} {' '.join(name.split())}" for name in units["name"]]
    shared = pd.Index(names).duplicated(keep=False)
    unique = [
        f"{n} {eic}" if s else n for n, eic, s in zip(names, units["eic"], shared, strict=True)
    ]
    return units.assign(name=unique, zone=zone.name)
