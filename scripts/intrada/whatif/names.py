"""Names in a what-if that the case does not know are errors."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from intrada.case.model import Case
from intrada.settings.whatif import WhatIfSettings
from intrada.tables.names import respell
from intrada.tables.problems import suggestion


def unknown(key: str, names: Iterable[str], known: Iterable[str], what: str) -> Iterator[str]:
    known = set(known)
    for name in names:
        if name not in known:
            cure = suggestion(name, sorted(known)) or " Correct or remove it."
            yield f"{key}: the case has no {what} {name!r}.{cure}"


def listed(names: Iterable[str], most: int = 5) -> str:
    quoted = [repr(name) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more or "none"


def keys(setting: Any) -> list[str]:
    return list(setting) if isinstance(setting, dict) else []


def by_name(setting: Any, names: Iterable[str], default: float = 1.0) -> pd.Series:
    """A setting that is one number for all, or a mapping for some, as a number for each."""
    values = {
        name: setting.get(name, default) if isinstance(setting, dict) else setting for name in names
    }
    return pd.Series(values, dtype=float)


def name_problems(case: Case, whatif: WhatIfSettings, fuels: list[str]) -> Iterator[str]:
    """`fuels` are those with a price that can be changed."""
    for key in ("wind", "wind_onshore", "wind_offshore", "solar", "load", "forecast_errors"):
        yield from unknown(
            f"whatif.scale.{key}", keys(getattr(whatif.scale, key)), case.zones, "zone"
        )
    for key, setting in (
        ("scale.fuel_prices", whatif.scale.fuel_prices),
        ("fuel_prices", whatif.fuel_prices),
    ):
        yield from unknown(
            f"whatif.{key}", respell(keys(setting), fuels), fuels, "price for the fuel"
        )
    yield from _border_problems(case, whatif)
    yield from _asset_problems(case, whatif)
    for name, unit in whatif.add_units.items():
        if unit.efficiency is not None:
            key = f"whatif.add_units.{name}.fuel"
            yield from unknown(key, respell([unit.fuel], fuels), fuels, "price for the fuel")


def _border_problems(case: Case, whatif: WhatIfSettings) -> Iterator[str]:
    known = [*case.zones, *case.lines.index]
    yield from unknown("whatif.scale.borders", keys(whatif.scale.borders), known, "zone or line")
    for line in whatif.borders:
        ends = line.split(">")
        if len(ends) != 2 or ends[0] == ends[1]:
            yield f"whatif.borders: {line!r} is no line. Write FROM>TO with two different zones."
        else:
            yield from unknown(f"whatif.borders.{line}", ends, case.zones, "zone")


def _asset_problems(case: Case, whatif: WhatIfSettings) -> Iterator[str]:
    names = [*case.units.index, *case.storages.index]
    technologies = [*case.units["technology"], *case.storages["technology"]]
    retired = [str(name) for name in whatif.retire.units]
    yield from unknown("whatif.retire.units", retired, names, "unit or storage")
    key = "whatif.retire.technologies"
    yield from unknown(key, whatif.retire.technologies, technologies, "technology")
    for technology, shares in whatif.retire.technologies.items():
        yield from unknown(f"{key}.{technology}", keys(shares), case.zones, "zone")
    names = [name for name in names if name not in retired]
    for section in ("add_units", "add_batteries", "add_flexible_loads"):
        for name, asset in getattr(whatif, section).items():
            yield from unknown(f"whatif.{section}.{name}.zone", [asset.zone], case.zones, "zone")
            if name in names:
                yield f"whatif.{section}: the name {name!r} is taken. Choose another."
            names.append(name)
            technologies.append(getattr(asset, "technology", "battery"))
    known = ["all", *technologies, *names, *retired]
    for key in ("alpha", "beta"):
        yield from unknown(f"whatif.{key}", keys(getattr(whatif, key)), known, "technology or unit")
