"""Which zones a case has."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping

import pandas as pd

from intrada.case.model import Case
from intrada.case.steps import KEYS
from intrada.errors import InputError
from intrada.tables.names import fold, respell
from intrada.tables.problems import quoted, suggestion
from intrada.tables.table import Table

log = logging.getLogger(__name__)

Named = dict[tuple[str, str], pd.Series]  # by table and column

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
    named = _spell_alike(tables)
    mentioned = _distinct(named)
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


def warn_of_islands(label: str, case: Case) -> None:
    """A misspelt column of `load` makes a zone that nothing serves."""
    served = {*case.units["zone"], *case.storages["zone"], *case.lines["to_zone"]}
    for zone in case.zones:
        if zone not in served and (case.load[zone] > 0).any() and not case.feed_in[zone].any():
            log.warning(
                "%s: the zone %s has no plant, feed-in or line, so its load stays unserved.%s",
                *(label, quoted(zone), suggestion(zone, sorted(served))),
            )


def mentioned_zones(tables: Mapping[str, Table]) -> list[str]:
    return _distinct(_named(tables))


def _distinct(named: Named) -> list[str]:
    return [*dict.fromkeys(zone for cells in named.values() for zone in cells.tolist() if zone)]


def _named(tables: Mapping[str, Table]) -> Named:
    return {
        (name, column): tables[name].text(column) for name, column in ZONE_COLUMNS if name in tables
    }


def _spell_alike(tables: Mapping[str, Table]) -> Named:
    """A zone that is written in several ways takes the spelling of `load`, or else the first."""
    named, loaded = _named(tables), tables["load"].columns
    mentioned = _distinct(named)
    first = {fold(zone): zone for zone in reversed(mentioned)}
    others = [zone for key, zone in first.items() if key not in map(fold, loaded)]
    spelling = dict(zip(mentioned, respell(mentioned, [*loaded, *others]), strict=True))
    if any(given != zone for given, zone in spelling.items()):
        for (name, column), cells in named.items():
            named[name, column] = cells.replace(spelling)
            tables[name].cells = tables[name].cells.assign(**{column: named[name, column]})
    return named


def _headers(table: Table, known: list[str]) -> list[str]:
    table.expect(["time"], known)
    return [name for name in table.columns if name not in KEYS]


def _neighbours(origins: Iterable[str], destinations: Iterable[str]) -> Counter[str]:
    borders = {frozenset(ends) for ends in zip(origins, destinations, strict=True)}
    return Counter(zone for border in borders for zone in border)
