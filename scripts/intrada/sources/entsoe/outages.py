"""Unavailable capacity, from outage notices of generating units and of whole plants."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from intrada.sources.entsoe.areas import JOINT, eras, producing_zones
from intrada.sources.entsoe.documents import Curve, number
from intrada.sources.entsoe.hourly import by_minute, grouped, hourly_mean, our_type, production_code
from intrada.sources.entsoe.misreported import true_type
from intrada.sources.entsoe.zone import Zone
from intrada.sources.record import THERMAL_TYPES

PLANT = "production_RegisteredResource.mRID"
UNIT = "production_RegisteredResource.pSRType.powerSystemResources.mRID"
NOMINAL = "production_RegisteredResource.pSRType.powerSystemResources.nominalP"
CANCELLED, WITHDRAWN = "A09", "A13"
AUSTRIAN_CODES = "14"  # an EIC begins with the office that issued it


def notices_in_force(curves: Iterable[Curve]) -> list[Curve]:
    """Each notice's last revision, unless it was cancelled or withdrawn."""
    current = []
    for versions in grouped(curves, lambda curve: curve.tags["document.mRID"]).values():
        last = max(map(_revision, versions))
        latest = [curve for curve in versions if _revision(curve) == last]
        states = {curve.tags.get("document.docStatus.value") for curve in latest}
        if not states & {CANCELLED, WITHDRAWN}:
            current += latest
    return current


def resource(notice: Curve) -> str:
    return notice.tags.get(UNIT) or notice.tags[PLANT]


def share_lost(notices: Iterable[Curve], size: float, hours: pd.DatetimeIndex) -> pd.Series:
    """A notice gives what remains. Where several overlap, the deepest counts."""
    lost = np.zeros(60 * len(hours))
    # A long notice comes again with every window.
    distinct = {(n.edges.tobytes(), n.values.tobytes(), _nominal(n)): n for n in notices}
    for notice in distinct.values():
        lost = np.fmax(lost, 1 - by_minute([notice], hours) / (_nominal(notice) or size))
    return hourly_mean(lost.clip(0, 1), hours)


def unavailable(zone: Zone, units: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """MW out of service by type, and by listed unit. A type without any notice is unknown."""
    notices = _notices(zone, units)
    by_plant = grouped(notices, lambda notice: notice.tags[PLANT])
    by_type = {}
    by_unit: dict[str, pd.Series] = {}
    for kind in sorted({_type(zone, notice) for notice in notices}):
        listed = units[units["type"] == kind]
        if listed.empty:
            plants = [group for group in by_plant.values() if _type(zone, group[0]) == kind]
            by_type[kind] = sum(lost_in_plant(group, 0, zone.hours) for group in plants)
            continue
        # A plant that is missing from the list is no part of the installed capacity either.
        for plant, members in listed.groupby("plant"):
            by_unit |= _lost_in_units(by_plant.get(str(plant), []), members, zone.hours)
        by_type[kind] = sum(by_unit[name] for name in listed["name"])
    return pd.DataFrame(by_type, index=zone.hours), pd.DataFrame(by_unit, index=zone.hours)


def _lost_in_units(
    notices: list[Curve], members: pd.DataFrame, hours: pd.DatetimeIndex
) -> dict[str, pd.Series]:
    """A notice that names none of the plant's listed units is shared among them."""
    own = grouped(notices, resource)
    size = members["capacity"].sum()
    unnamed = [notice for notice in notices if resource(notice) not in set(members["eic"])]
    whole = [notice for notice in notices if resource(notice) == notice.tags[PLANT]]
    shared = (lost_in_plant(unnamed + whole, size, hours) / size).clip(upper=1)
    return {
        name: capacity * share_lost(own.get(eic, []), capacity, hours).clip(lower=shared)
        for eic, name, capacity in members[["eic", "name", "capacity"]].to_numpy()
    }


def lost_in_plant(notices: list[Curve], size: float, hours: pd.DatetimeIndex) -> pd.Series:
    """Outages of different units add up; one of the whole plant includes them."""
    in_units = whole = pd.Series(0.0, hours)
    for eic, group in grouped(notices, resource).items():
        if rating := max(map(_nominal, group)) or size:
            lost = rating * share_lost(group, rating, hours)
            if eic == group[0].tags[PLANT]:
                whole = lost
            else:
                in_units = in_units + lost
    return in_units.clip(lower=whole)


def _notices(zone: Zone, units: pd.DataFrame) -> list[Curve]:
    """Outages are filed by bidding zone, so the joint zone's have to be told apart."""
    found, listed = [], set(units["plant"])
    for era in eras(zone.hours):
        for area in map(era.area, producing_zones(zone.name)):
            for query in ("unit_outages", "plant_outages"):
                for notice in zone.curves(query, area, hours=era.hours):
                    plant = notice.tags[PLANT]
                    at_home = plant.startswith(AUSTRIAN_CODES) == (zone.name == "AT")
                    if area != JOINT or plant in listed or at_home:
                        found.append(notice)
    return [n for n in notices_in_force(found) if _type(zone, n) in THERMAL_TYPES]


def _type(zone: Zone, notice: Curve) -> str:
    return true_type(zone.name, our_type(production_code(notice)))


def _revision(notice: Curve) -> int:
    return int(notice.tags.get("document.revisionNumber", 1))


def _nominal(notice: Curve) -> float:
    return number(notice.tags.get(NOMINAL) or "0")
