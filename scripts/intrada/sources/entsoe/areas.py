"""Which of the platform's areas make up a zone, and which of them touch."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

DE_AT_SPLIT = pd.Timestamp("2018-09-30T22:00Z")
JOINT = "DE_AT_LU"

BIDDING_ZONES = {
    "DE": ("DE_LU",),
    "DK": ("DK_1", "DK_2"),
    "IE": ("IE_SEM",),
    "IT": ("IT_NORD", "IT_CNOR", "IT_CSUD", "IT_SUD", "IT_CALA", "IT_SICI", "IT_SARD"),
    "NO": ("NO_1", "NO_2", "NO_3", "NO_4", "NO_5"),
    "SE": ("SE_1", "SE_2", "SE_3", "SE_4"),
}
# Former Italian zones that hold plants but no load.
PRODUCTION_POLES = {"IT": ("IT_BRNN", "IT_FOGN", "IT_PRGP", "IT_ROSN")}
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
"""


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
    return bidding_zones(zone) + PRODUCTION_POLES.get(zone, ())


def links_from(zone: str) -> dict[str, list[tuple[str, str]]]:
    """For each neighbouring country, the pairs of bidding zones that lead there."""
    found: dict[str, list[tuple[str, str]]] = {}
    for link in LINKS.split():
        one, other = link.split("-")
        for origin, destination in ((one, other), (other, one)):
            if origin[:2] == zone:
                found.setdefault(destination[:2], []).append((origin, destination))
    return dict(sorted(found.items()))
