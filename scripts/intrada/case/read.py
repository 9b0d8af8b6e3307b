"""Reading a case from its folder."""

import hashlib
import logging
from dataclasses import fields, replace
from pathlib import Path

from intrada.case.build import HEADERS, NEEDED, build_case
from intrada.case.model import Case
from intrada.case.schema import BESIDE, PRICE_TABLES
from intrada.case.steps import KEYS
from intrada.errors import InputError
from intrada.tables.config import read_config
from intrada.tables.conventions import Conventions
from intrada.tables.problems import Problems, suggestion
from intrada.tables.read import find_table, open_table
from intrada.tables.strays import near_misses, warn_of_strays
from intrada.tables.table import Table
from intrada.tables.version import check_version

log = logging.getLogger(__name__)

MANIFEST = "case.yaml"
UNFINISHED = ".unfinished"  # exists while a case is being written


def read_case(
    folder: Path | str, timezone: str | None = None, date_order: str | None = None
) -> Case:
    """Read and check a case, or raise an `InputError` that lists every problem.

    `timezone` and `date_order` take the place of those in the folder's case.yaml.
    """
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(
            f"{folder}: is not a folder. A case is a folder with units.csv and load.csv."
        )
    if (folder / UNFINISHED).exists():
        raise InputError(f"{folder}: the writing of this case was interrupted. Write it again.")
    conventions = read_conventions(folder, timezone, date_order)
    problems = Problems()
    hashes = {}
    known = [*HEADERS, *BESIDE, *PRICE_TABLES]
    filled = {name for name in BESIDE if find_table(folder, name)} | {*PRICE_TABLES}

    def open_file(name: str) -> Table | None:
        path = find_table(folder, name)
        if path is None and name in NEEDED:
            near = [file.name for file, meant, _ in near_misses(folder, known) if meant == name]
            cure = f"Rename {near[0]} to" if near else "Add"
            raise InputError(
                f"{folder}: the table {name} is missing. {cure} {name}.csv or .parquet."
            )
        if path is None:
            return None
        table = open_table(path, HEADERS[name], problems, conventions)
        hashes[path.name] = file_hash(path)
        if len(table) and set(table.columns) - set(KEYS):
            filled.add(name)
        return table

    case = build_case(open_file, problems)
    warn_of_strays(folder, known, filled)
    if (folder / MANIFEST).exists():
        hashes[MANIFEST] = file_hash(folder / MANIFEST)
    return replace(case, hashes=dict(sorted(hashes.items())))


def read_conventions(
    folder: Path, timezone: str | None = None, date_order: str | None = None
) -> Conventions:
    """What the folder's case.yaml states, unless an argument says otherwise."""
    given = {"timezone": timezone, "date_order": date_order}
    path = folder / MANIFEST
    for other in folder.glob("[Cc][Aa][Ss][Ee].[Yy]*"):
        if not (path.exists() and other.samefile(path)):
            log.warning("%s: is not read. Did you mean %s?", other, MANIFEST)
    stated = read_config(path) if path.exists() else {}
    check_version(stated.pop("format_version", 1), path)
    keys = [field.name for field in fields(Conventions)]
    if unknown := [key for key in stated if key not in keys]:
        raise InputError(
            *(f"{path}: {key!r} is unknown.{suggestion(key, keys)}" for key in unknown)
        )
    try:
        conventions = Conventions(**stated)
    except InputError as error:
        raise InputError(*(f"{path}, {problem}" for problem in error.problems)) from None
    return replace(conventions, **{key: value for key, value in given.items() if value})


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
