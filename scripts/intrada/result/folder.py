"""The folder of a result: never half a result, and never at the cost of someone else's files."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from intrada.errors import InputError
from intrada.files import atomic
from intrada.result.outcome import Quantities

SUMMARY = "summary.json"
OWNED = ".intrada-result"  # lists the files that a later run may replace
MARKETS = ("day_ahead", "intraday")
PLANT_QUANTITIES = ("output", "turbine", "pump", "spill", "level")


def _files(quantities: Sequence[str], *others: str) -> tuple[str, ...]:
    return (
        *(f"prices_{market}.csv" for market in MARKETS),
        *(f"{name}_{market}.parquet" for name in quantities for market in MARKETS),
        *("commitment.parquet", "commitment_intraday.parquet", "units.csv", "technologies.csv"),
        *("slices.csv", "timings.csv", *others, SUMMARY),
    )


SCHEDULE_FILES = _files(PLANT_QUANTITIES)
RESULT_FILES = _files(Quantities._fields, "zones.csv", "generation.parquet", "history.csv")


def check_destination(folder: Path, files: Sequence[str] = RESULT_FILES) -> None:
    """Refuse a folder in which writing `files` would destroy anything but their like."""
    if any(path.exists() and not path.is_dir() for path in (folder, *folder.parents)):
        raise InputError(f"{folder}: is a file, or lies in one. The result needs a folder.")
    owned = _owned(folder)
    if foreign := [name for name in files if (folder / name).exists() and name not in owned]:
        raise InputError(
            f"{folder}: the result would overwrite {', '.join(foreign)}, which no earlier run "
            "wrote there. Choose another folder."
        )
    if any((folder / name).exists() for name in owned if name not in files):
        raise InputError(f"{folder}: holds the result of a market. Choose another folder.")


@contextmanager
def staged(folder: Path, files: Sequence[str]) -> Iterator[dict[str, Path]]:
    """Scratch paths that take the place of `files` if the block succeeds.

    An earlier result stays whole until then. The summary goes first and comes back last, so a
    folder that has one holds a single, complete result.
    """
    check_destination(folder, files)
    for name in files:
        for leftover in folder.glob(f".partial-*-{name}"):
            leftover.unlink(missing_ok=True)
    with ExitStack() as stack:
        last_first = [SUMMARY, *(name for name in files if name != SUMMARY)]
        yield {name: stack.enter_context(atomic(folder / name)) for name in last_first}
        with atomic(folder / OWNED) as scratch:
            scratch.write_text(json.dumps({"files": list(files)}), encoding="utf-8")
        (folder / SUMMARY).unlink(missing_ok=True)


def _owned(folder: Path) -> list[str]:
    for name in (OWNED, SUMMARY):
        with suppress(OSError, ValueError, KeyError, TypeError):
            files = json.loads((folder / name).read_text(encoding="utf-8"))["files"]
            return [name for name in RESULT_FILES if name in files]
    return []
