"""Retrieval from ENTSO-E. The token is no setting, so that it is never stored."""

from typing import Literal, get_args

from pydantic import Field

from intrada.settings.section import Section

ZoneName = Literal[
    "AL", "AT", "BA", "BE", "BG", "CH", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GR", "HR",
    "HU", "IE", "IT", "LT", "LV", "ME", "MK", "NL", "NO", "PL", "PT", "RO", "RS", "SE", "SI", "SK",
]  # fmt: skip
ZONES: tuple[str, ...] = get_args(ZoneName)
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
