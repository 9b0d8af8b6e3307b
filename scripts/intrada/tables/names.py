"""Names: how they are matched in headers, and kept from becoming spreadsheet formulas."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import pandas as pd

FORMULA = re.compile(r"'*(?![+-][\d.]+$)\s*[=+\-@]")
INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


def escape(name: str) -> str:
    """Spreadsheets take a cell that begins with an apostrophe for text."""
    return "'" + name if FORMULA.match(name) else name


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def as_name(value: Any) -> str:
    """The text of a cell, empty if it is blank. The number 1.0 is the name 1."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", INVISIBLE.sub("", value)).replace("\xa0", " ").strip()
    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


@lru_cache(maxsize=2**16)  # the names of units head several tables
def fold(name: str) -> str:
    """What is left of a header without letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "", as_name(name)).casefold()


def respell(headers: Iterable[str], known: Iterable[str]) -> list[str]:
    """Give each header the spelling of the known name it stands for, if there is exactly one."""
    exact = set(known)
    folded: dict[str, str | None] = {}
    for name in exact:
        key = fold(name)
        folded[key] = None if key in folded else name
    return [name if name in exact else folded.get(fold(name)) or name for name in headers]
