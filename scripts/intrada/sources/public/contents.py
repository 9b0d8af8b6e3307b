"""What the files of resources/manifest.csv hold."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from intrada.sources.facts import read_facts

Finder = Callable[[str], Path]  # finds a file by its name in the manifest


class Content(NamedTuple):
    name: str
    holds: str
    zone: str  # or a line "FROM>TO"; blank if the columns name their zones
    type: str  # ENTSO-E's production type; blank if the columns name their types
    clock: str


def contents(year: int, *holds: str) -> list[Content]:
    """The files that a year uses: all, or those that hold one of these series."""
    table = read_facts("manifest").fillna("")
    table = table[table["years"].str.contains(str(year))]
    files = map(Content._make, table[list(Content._fields)].itertuples(index=False))
    return [file for file in files if not holds or file.holds in holds]
