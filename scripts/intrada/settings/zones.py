"""The zones that a study's settings name, checked before its inputs are downloaded."""

from collections.abc import Iterator
from typing import Any

from intrada.settings.entsoe import ZONES
from intrada.settings.study import StudySettings

SCALED_BY_ZONE = ("wind", "wind_onshore", "wind_offshore", "solar", "load", "forecast_errors")


def zone_problems(study: StudySettings) -> Iterator[str]:
    """Zones of a country that the study cannot have. The built case has the last word."""
    if study.case is not None:
        return
    countries = sorted({_country(zone) for zone in study.inputs.zones or ZONES})
    for key, zones in _named(study):
        for zone in zones:
            if _country(zone) not in countries:
                yield f"{key}: the study has no zone {zone!r}. Choose from {', '.join(countries)}."


def _country(zone: str) -> str:
    return zone.partition("_")[0]


def _named(study: StudySettings) -> Iterator[tuple[str, list[str]]]:
    whatif = study.whatif
    if whatif.intraday_zones is None:
        yield "scenarios.zones", _names(study.scenarios.zones)
    yield "whatif.intraday_zones", _names(whatif.intraday_zones)
    for key in SCALED_BY_ZONE:
        yield f"whatif.scale.{key}", _names(getattr(whatif.scale, key))
    for key, lines in (("scale.borders", whatif.scale.borders), ("borders", whatif.borders)):
        yield f"whatif.{key}", [zone for line in _names(lines) for zone in line.split(">")]
    for technology, shares in whatif.retire.technologies.items():
        yield f"whatif.retire.technologies.{technology}", _names(shares)
    for section in ("add_units", "add_batteries", "add_flexible_loads"):
        for name, asset in getattr(whatif, section).items():
            yield f"whatif.{section}.{name}.zone", [asset.zone]


def _names(setting: Any) -> list[str]:
    """The keys of a mapping or the names in a list. Each member of a sweep is checked by itself."""
    listed = setting if isinstance(setting, dict | list) else ()
    return [name for name in listed if isinstance(name, str) and name != "all"]
