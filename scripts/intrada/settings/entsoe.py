"""Retrieval from ENTSO-E. The token is no setting, so that it is never stored."""

from collections.abc import Sequence
from typing import Literal, get_args

from pydantic import Field

from intrada.errors import InputError
from intrada.settings.section import Section

Country = Literal[
    "AL", "AT", "BA", "BE", "BG", "CH", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GR", "HR",
    "HU", "IE", "IT", "LT", "LV", "ME", "MK", "NL", "NO", "PL", "PT", "RO", "RS", "SE", "SI", "SK",
]  # fmt: skip
BiddingZone = Literal[
    "DK_1", "DK_2", "IT_NORD", "IT_CNOR", "IT_CSUD", "IT_SUD", "IT_CALA", "IT_SICI", "IT_SARD",
    "NO_1", "NO_2", "NO_3", "NO_4", "NO_5", "SE_1", "SE_2", "SE_3", "SE_4",
]  # fmt: skip
ZoneName = Literal[Country, BiddingZone]
ZONES: tuple[str, ...] = get_args(Country)
SPLIT: dict[str, tuple[str, ...]] = {
    country: parts
    for country in ZONES
    if (parts := tuple(zone for zone in get_args(BiddingZone) if zone.startswith(country)))
}
ExportedSeries = Literal[
    "load", "load_forecast", "wind_solar_forecast", "generation", "capacity", "prices"
]
OptionalSeries = Literal[
    "load",
    "load_forecast",
    "wind_solar_forecast",
    "capacity",
    "units",
    "outages",
    "transfer_capacity",
    "exchanges",
    "reservoirs",
    "prices",
]


class Export(Section):
    file: str = Field(description="a table exported by hand from ENTSO-E or SMARD")
    zone: ZoneName = Field(description="the zone that it stands in for")
    series: ExportedSeries = Field(description="the series that it stands in for")
    timezone: str | None = Field(None, description="time zone, where the file names none we know")


class EntsoeSettings(Section):
    bidding_zones: bool = Field(False, description="zones are bidding zones, and not countries")
    exports: tuple[Export, ...] = Field((), description="hand exports that replace a download")
    skip: tuple[OptionalSeries, ...] = Field((), description="series that are not requested")
    margin_days: int = Field(
        91, ge=0, description="days of the year retrieved before and after the study's hours"
    )
    replies: str = Field("resources/entsoe", description="folder that keeps the raw replies")
    requests_per_minute: float = Field(
        300, gt=0, description="budget of all jobs together; the platform bans above 400"
    )
    timeout: float = Field(120, gt=0, description="seconds of silence before a request is retried")
    attempts: int = Field(10, ge=1, description="limit on tries per request")
    retry_pause: float = Field(2, ge=0, description="seconds before a retry; doubles each time")


def study_zones(named: Sequence[str] | None, by_bidding_zone: bool) -> list[str]:
    """The zones that are retrieved, given `inputs.zones` and `entsoe.bidding_zones`."""
    split = SPLIT if by_bidding_zone else {}
    usual = [zone for country in ZONES for zone in split.get(country, (country,))]
    zones = sorted(set(named or usual))
    if unknown := [zone for zone in zones if zone not in get_args(ZoneName)]:
        raise InputError(
            f"inputs.zones: ENTSO-E has no zone {', '.join(unknown)}. "
            f"Choose from {', '.join(get_args(ZoneName))}."
        )
    for country, parts in SPLIT.items():
        if country in zones and (by_bidding_zone or set(parts) & set(zones)):
            raise InputError(
                f"inputs.zones: {country} is a whole country, but this study has its bidding "
                f"zones. Replace it by any of {', '.join(parts)}."
            )
    return zones
