"""Files that are not read, although their names nearly match a table's."""

import difflib
import logging
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from intrada.tables.names import fold
from intrada.tables.read import SUFFIXES

log = logging.getLogger(__name__)

TABULAR = {
    *SUFFIXES,
    ".tsv",
    ".tab",
    ".txt",
    ".ods",
    ".xlsb",
    ".pq",
    ".feather",
    ".json",
    ".dat",
    "",
}
PACKED = re.compile(r"\.(gz|zip|bz2|xz|zst)$")


def near_misses(folder: Path, tables: Collection[str]) -> Iterator[tuple[Path, str, bool]]:
    """Each such file, the table that it resembles, and whether only its spelling differs."""
    names = {fold(name): name for name in tables}
    for path in sorted(folder.iterdir()):
        file = path.name.lower()
        read = any(
            file.removesuffix(suffix) in tables for suffix in SUFFIXES if file.endswith(suffix)
        )
        tabular = Path(PACKED.sub("", file).strip()).suffix in TABULAR
        if read or not tabular or file.startswith((".", "~")) or not path.is_file():
            continue
        stem = fold(file.partition(".")[0])
        within = [key for key in names if stem.startswith(key) or stem.endswith(key)]
        close = difflib.get_close_matches(stem, names, n=1, cutoff=0.75)
        if stem in names or close or within:
            yield path, names[close[0] if close else max(within, key=len)], stem in names


def warn_of_strays(folder: Path, tables: Collection[str], filled: Collection[str]) -> None:
    """A file such as `units_old.csv` is taken for a copy if the table itself is among `filled`."""
    for path, name, same in near_misses(folder, tables):
        if same or name not in filled:
            log.warning("%s: is not read. Did you mean %s.csv?", path, name)
