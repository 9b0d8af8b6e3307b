"""Which zones a case has."""

from collections.abc import Mapping

from intrada.case.hourly import KEYS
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
    either something to sell or a second neighbour. If `load` has no columns, any zone is one.
    """
    named = {
        (name, column): tables[name].text(column) for name, column in ZONE_COLUMNS if name in tables
    }
    mentioned = list(dict.fromkeys(zone for cells in named.values() for zone in cells if zone))
    tables["load"].expect(["time"], mentioned)
    zones = [name for name in tables["load"].columns if name not in KEYS]
    if "feed_in" in tables:
        tables["feed_in"].expect(["time"], [*zones, *mentioned])
    fed = (
        [name for name in tables["feed_in"].columns if name not in KEYS]
        if "feed_in" in tables
        else []
    )
    selling = {*fed, *named.get(("units", "zone"), ()), *named.get(("storages", "zone"), ())}
    neighbours: dict[str, set[str]] = {}
    ends = (named.get(("lines", end), ()) for end in ("from_zone", "to_zone"))
    for one, other in zip(*ends, strict=True):
        neighbours.setdefault(one, set()).add(other)
        neighbours.setdefault(other, set()).add(one)
    lines_needed = 1 if zones else 0
    zones = list(
        dict.fromkeys(
            zones
            + [
                zone
                for zone in [*mentioned, *fed]
                if len(neighbours.get(zone, ())) >= (lines_needed if zone in selling else 2)
                and zone not in KEYS
            ]
        )
    )
    listed = ", ".join(zones[:40]).replace("\n", " ")
    why = f"is an unknown zone. Use one of {listed}, or give it a column in the load table."
    for (name, column), cells in named.items():
        tables[name].refuse(~cells.isin([*zones, ""]), column, why)
    if not zones:
        tables["load"].problems.add(f"{tables['load'].label}: has no zone. Add a column for each.")
    return zones
