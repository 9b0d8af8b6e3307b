"""Which zones a case has."""

from collections import Counter
from collections.abc import Iterable, Mapping

import pandas as pd

from intrada.case.steps import KEYS
from intrada.errors import InputError
from intrada.tables.names import fold, respell
from intrada.tables.table import Table

ZONE_COLUMNS = (
    ("units", "zone"),
    ("storages", "zone"),
    ("lines", "from_zone"),
    ("lines", "to_zone"),
    ("curtailment", "zone"),
)


def read_zones(tables: Mapping[str, Table]) -> list[str]:
    """The columns of `load`, then the zones without load. A zone that fits nowhere is refused.

    A misspelt zone must not pass for a new one. So a zone without a column needs a line, and
    either something to sell or a second neighbour. If `load` has no columns, no line is needed.
    """
    _spell_alike(tables)
    named, mentioned = _named(tables), mentioned_zones(tables)
    loaded = _headers(tables["load"], mentioned)
    fed = _headers(tables["feed_in"], [*loaded, *mentioned]) if "feed_in" in tables else []
    selling = {*fed, *named.get(("units", "zone"), ()), *named.get(("storages", "zone"), ())}
    neighbours = _neighbours(*(named.get(("lines", end), ()) for end in ("from_zone", "to_zone")))
    others = [
        zone
        for zone in (*mentioned, *fed)
        if neighbours[zone] >= (bool(loaded) if zone in selling else 2) and zone not in KEYS
    ]
    zones = [*dict.fromkeys([*loaded, *others])]
    listed = ", ".join(zones[:40])
    why = f"is an unknown zone. Use one of {listed}, or give it a column in the load table."
    for (name, column), cells in named.items():
        tables[name].refuse(~cells.isin([*zones, ""]), column, why)
    if not zones:
        raise InputError(f"{tables['load'].label}: has no zone. Add a column for each.")
    return zones


def mentioned_zones(tables: Mapping[str, Table]) -> list[str]:
    return [*dict.fromkeys(zone for cells in _named(tables).values() for zone in cells if zone)]


def _named(tables: Mapping[str, Table]) -> dict[tuple[str, str], pd.Series]:
    return {
        (name, column): tables[name].text(column) for name, column in ZONE_COLUMNS if name in tables
    }


def _spell_alike(tables: Mapping[str, Table]) -> None:
    """A zone that is written in several ways takes the spelling of `load`, or else the first."""
    mentioned, loaded = mentioned_zones(tables), tables["load"].columns
    first = {fold(zone): zone for zone in reversed(mentioned)}
    others = [zone for key, zone in first.items() if key not in map(fold, loaded)]
    spelling = dict(zip(mentioned, respell(mentioned, [*loaded, *others]), strict=True))
    for (name, column), cells in _named(tables).items():
        if not (alike := cells.replace(spelling)).equals(cells):
            tables[name].cells[column] = alike


def _headers(table: Table, known: list[str]) -> list[str]:
    table.expect(["time"], known)
    return [name for name in table.columns if name not in KEYS]


def _neighbours(origins: Iterable[str], destinations: Iterable[str]) -> Counter[str]:
    borders = {frozenset(ends) for ends in zip(origins, destinations, strict=True)}
    return Counter(zone for border in borders for zone in border)
