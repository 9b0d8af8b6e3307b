"""The files of a result, and the folders that may take them."""

import json
import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from intrada import destination
from intrada.errors import InputError

RESULT_VERSION = 2
SUMMARY = "summary.json"
MARKETS = ("day_ahead", "intraday")
RESERVES = ("reserve_up", "reserve_down")
PLANT_QUANTITIES = ("output", "turbine", "pump", "spill", "level", *RESERVES)
MARKET_QUANTITIES = ("flow", "curtailed", "unserved", "surplus")
SHORTFALLS = tuple(f"missing_{reserve}" for reserve in RESERVES)
CERTIFICATE = ("certificate.csv", "certificate_prices.parquet", "certificate_levels.parquet")


def _files(quantities: Sequence[str], *others: str) -> tuple[str, ...]:
    return (
        *(f"prices_{market}.csv" for market in (*MARKETS, *RESERVES)),
        *(f"{name}_{market}.parquet" for name in quantities for market in MARKETS),
        *("commitment.parquet", "commitment_intraday.parquet", "units.csv", "technologies.csv"),
        *("margins.parquet", "slices.csv", "timings.csv", *others, SUMMARY),
    )


SCHEDULE_FILES = _files(PLANT_QUANTITIES)
RESULT_FILES = _files(
    (*PLANT_QUANTITIES, *MARKET_QUANTITIES, *SHORTFALLS),
    *("zones.csv", "generation.parquet", "history.csv", *CERTIFICATE),
)


def check_destination(
    folder: Path, files: Sequence[str] = RESULT_FILES, inputs: destination.Inputs = ()
) -> None:
    """Refuse a folder that is one of `inputs`, or in which `files` would destroy anything."""
    destination.check_destination(folder, files, inputs, _unlisted(folder))
    _refuse_mixing(folder, files)


def staged(folder: Path, files: Sequence[str]) -> AbstractContextManager[dict[str, Path]]:
    """Scratch paths that take the place of `files`, the summary last, if the block succeeds."""
    _refuse_mixing(folder, files)
    return destination.staged(folder, files, unlisted=_unlisted(folder))


def _refuse_mixing(folder: Path, files: Sequence[str]) -> None:
    real = Path(os.path.realpath(folder))
    owned = {*destination.read_ledger(real), *_unlisted(real)}
    if any((real / name).exists() for name in owned.intersection(RESULT_FILES).difference(files)):
        raise InputError(f"{folder}: holds the result of a market. Choose another folder.")


def _unlisted(folder: Path) -> list[str]:
    """The files of a result without a ledger: one of format 1, or a copy. Its summary names them.

    A case has a units.csv too, so that one must also look like a result's.
    """
    folder = Path(os.path.realpath(folder))
    if SUMMARY not in destination.read_ledger(folder):
        with suppress(OSError, ValueError, KeyError, TypeError):
            named = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))["files"]
            units = folder / "units.csv"
            ours = units.is_file() and b"margin_cvar" in units.read_bytes().partition(b"\n")[0]
            return [name for name in RESULT_FILES if name in named and (ours or name != units.name)]
    return []
