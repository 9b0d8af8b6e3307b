"""Writing a case to a folder."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from intrada.case.build import HEADERS, case_frames
from intrada.case.model import SCENARIO_TABLES, Case
from intrada.case.read import MANIFEST, UNFINISHED
from intrada.case.schema import BESIDE
from intrada.destination import Inputs, check_destination, read_ledger, staged
from intrada.errors import InputError
from intrada.files import atomic
from intrada.tables.read import find_table
from intrada.tables.version import FORMAT_VERSION
from intrada.tables.write import write_csv, write_parquet

LARGE = ("availability", "must_run", "marginal_cost", "curtailment_share", *SCENARIO_TABLES)
CASE_FILES = (*(name + (".parquet" if name in LARGE else ".csv") for name in HEADERS), MANIFEST)
MANIFEST_TEXT = f"""\
format_version: {FORMAT_VERSION}
# Needed only where a table leaves it open:
# timezone: Europe/Berlin  # of times without an offset
# date_order: day-first    # or month-first, for 01/02/2018
# decimal: comma           # or point, for 1.234
# encoding: cp1250         # of text that is neither Unicode nor Windows-1252
"""


def write_case(case: Case, folder: Path | str, editable: bool = False) -> None:
    """Write the files `CASE_FILES`, or every table as CSV if it is to be `editable`."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    paths = {
        name: folder / (name + (".parquet" if name in LARGE and not editable else ".csv"))
        for name in HEADERS
    }
    for name, path in paths.items():
        if (other := find_table(folder, name)) not in (None, path):
            raise InputError(f"{other}: would clash with {path.name}. Move it, or write elsewhere.")
    (folder / UNFINISHED).touch()
    _write_tables(case, paths)
    with atomic(folder / MANIFEST) as scratch:
        scratch.write_text(MANIFEST_TEXT, encoding="utf-8")
    (folder / UNFINISHED).unlink()


def write_new_case(
    case: Case, folder: Path, inputs: Inputs, beside: Mapping[str, pd.DataFrame]
) -> None:
    """Write every table, and those `beside` the case, as CSV in place of an earlier import.

    It never writes over `inputs`, or over a file that Intrada did not write.
    """
    # A folder without `units` is no case, so that table comes last.
    files = [MANIFEST, *(f"{name}.csv" for name in (*beside, *reversed(HEADERS)))]
    stale = [
        name for name in read_ledger(folder) if name not in files and Path(name).stem in BESIDE
    ]
    check_destination(folder, stale)
    with staged(folder, files, inputs) as paths:
        _write_tables(case, {name: paths[f"{name}.csv"] for name in HEADERS})
        for name, frame in beside.items():
            write_csv(frame, paths[f"{name}.csv"])
        paths[MANIFEST].write_text(MANIFEST_TEXT, encoding="utf-8")
    for name in stale:
        (folder / name).unlink(missing_ok=True)


def _write_tables(case: Case, paths: Mapping[str, Path]) -> None:
    for name, frame in case_frames(case).items():
        if paths[name].suffix == ".parquet":
            write_parquet(frame, paths[name])
        else:
            write_csv(_with_blanks(name, frame), paths[name])


def _with_blanks(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """No limit and no initial state are written as a user would: as blanks."""
    if name == "units":
        hours = frame["initial_hours"].convert_dtypes()
        return frame.replace(np.inf, np.nan).assign(initial_hours=hours.mask(hours == 0))
    if name == "storages":
        return frame.replace(np.inf, np.nan)
    if name == "lines":
        return frame.replace(np.inf, np.nan).reset_index(drop=True)
    return frame
