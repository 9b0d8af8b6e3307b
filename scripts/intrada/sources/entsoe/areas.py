"""Which of the platform's areas make up a zone, and which of them touch."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import pandas as pd

from intrada.settings.entsoe import SPLIT
from intrada.sources.record import country_of

DE_AT_SPLIT = pd.Timestamp("2018-09-30T22:00Z")
JOINT = "DE_AT_LU"

# These reach beyond their country, to Luxembourg and to Northern Ireland.
WIDER_ZONES = {"DE": "DE_LU", "IE": "IE_SEM"}
BIDDING_ZONES = SPLIT | {zone: (area,) for zone, area in WIDER_ZONES.items()}
# Former Italian zones that hold plants but no load, and the zone that each was merged into.
PRODUCTION_POLES = {
    "IT_BRNN": "IT_SUD",
    "IT_FOGN": "IT_SUD",
    "IT_PRGP": "IT_SICI",
    "IT_ROSN": "IT_SUD",
}
CONTROL_AREAS = {"DE": ("DE_50HZ", "DE_AMPRION", "DE_TENNET", "DE_TRANSNET"), "DK": ("DK_CA",)}

# Bidding zones joined across a national border, in any year. One that is not yet built has no data.
LINKS = """
    AL-GR AL-ME AL-RS AT-CH AT-CZ AT-DE_LU AT-HU AT-IT_NORD AT-SI BA-HR BA-ME BA-RS BE-DE_LU BE-FR
    BE-GB BE-NL BG-GR BG-MK BG-RO BG-RS BG-TR CH-DE_LU CH-FR CH-IT_NORD CZ-DE_LU CZ-PL CZ-SK
    DE_LU-DK_1 DE_LU-DK_2 DE_LU-FR DE_LU-NL DE_LU-NO_2 DE_LU-PL DE_LU-SE_4 DK_1-GB DK_1-NL
    DK_1-NO_2 DK_1-SE_3 DK_2-SE_4 EE-FI EE-LV EE-RU ES-FR ES-PT FI-NO_4 FI-RU FI-SE_1 FI-SE_3 FR-GB
    FR-IT_NORD GB-IE_SEM GB-NL GB-NO_2 GR-IT_SUD GR-MK GR-TR HR-HU HR-RS HR-SI HU-RO HU-RS HU-SI
    HU-SK HU-UA IT_CSUD-ME IT_NORD-SI IT_SICI-MT LT-BY LT-LV LT-PL LT-RU_KGD LT-SE_4 LV-RU ME-RS
    MK-RS NL-NO_2 NO_1-SE_3 NO_3-SE_2 NO_4-SE_1 NO_4-SE_2 PL-SE_4 PL-SK PL-UA RO-RS RO-UA SK-UA
    AL-XK MD-RO ME-XK MK-XK RS-XK
"""
# Within a country. Sicily was joined to Rossano until Calabria became a zone, in 2021.
INNER_LINKS = """
    DK_1-DK_2 IT_CALA-IT_SICI IT_CALA-IT_SUD IT_CNOR-IT_CSUD IT_CNOR-IT_NORD IT_CNOR-IT_SARD
    IT_CSUD-IT_SARD IT_CSUD-IT_SUD IT_ROSN-IT_SICI NO_1-NO_2 NO_1-NO_3 NO_1-NO_5 NO_2-NO_5 NO_3-NO_4
    NO_3-NO_5 SE_1-SE_2 SE_2-SE_3 SE_3-SE_4
"""
# The country's series are the Republic's, so its trade must not be the whole island's.
IRISH_LINKS = {"GB-IE_SEM": "GB-IE GB-NIE IE-NIE"}


@dataclass(frozen=True)
class Era:
    """Hours in which Germany and Austria are one bidding zone throughout, or two."""

    hours: pd.DatetimeIndex
    joint: bool

    def area(self, name: str) -> str:
        return JOINT if self.joint and name in ("DE_LU", "AT") else name


def eras(hours: pd.DatetimeIndex) -> Iterator[Era]:
    for joint in (True, False):
        if len(part := hours[(hours < DE_AT_SPLIT) == joint]):
            yield Era(part, joint)


def bidding_zones(zone: str) -> tuple[str, ...]:
    return BIDDING_ZONES.get(zone, (zone,))


def producing_zones(zone: str) -> tuple[str, ...]:
    poles = [pole for pole, heir in PRODUCTION_POLES.items() if zone in (heir, country_of(heir))]
    return (*bidding_zones(zone), *poles)


def links_from(
    zone: str, zones: Collection[str], whole_island: bool
) -> dict[str, list[tuple[str, str]]]:
    """For each neighbour, the pairs of areas that lead there.

    A country of which `zones` has a bidding zone is so many neighbours; any other is one.
    With `whole_island`, IE includes Northern Ireland.
    """
    split = {country_of(name) for name in zones if name != country_of(name)}

    def zone_of(area: str) -> str:
        country = country_of(area)
        return PRODUCTION_POLES.get(area, area) if country in split else country

    links = f"{LINKS} {INNER_LINKS}".split()
    if not whole_island:
        links = " ".join(IRISH_LINKS.get(link, link) for link in links).split()
    found: dict[str, list[tuple[str, str]]] = {}
    for link in links:
        one, other = link.split("-")
        for origin, destination in ((one, other), (other, one)):
            if zone_of(origin) == zone != zone_of(destination):
                found.setdefault(zone_of(destination), []).append((origin, destination))
    return dict(sorted(found.items()))
