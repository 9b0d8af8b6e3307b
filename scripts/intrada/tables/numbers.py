"""Numbers as people write them: decimal points or commas, and marks between thousands."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from intrada.system import Floats

MARKS = {"point": (".", ","), "comma": (",", ".")}  # decimal, thousands
EITHER = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"  # 1.234 is a little over one, or over a thousand


def pattern(decimal: str) -> str:
    mark, thousands = map(re.escape, MARKS[decimal])
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:{thousands}\d{{3}})+|(?:[ ']\d{{3}})+))"
    return rf"[+-]?(?:(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?|(?i:inf|infinity))"


def tidy(cells: pd.Series) -> pd.Series:
    """Without outer spaces, and with the plain forms of typographic signs."""
    cells = cells.astype("str").fillna("")
    if not cells.str.isascii().all():
        for signs, plain in (("[\u2212\u2013]", "-"), ("[\xa0\u2009\u202f]", " "), ("\u2019", "'")):
            cells = cells.str.replace(signs, plain, regex=True)
    return cells.str.strip()


def decimal_evidence(columns: Iterable[pd.Series]) -> dict[str, str]:
    """A cell that proves a decimal `point`, one that proves a `comma`, and any that are unclear.

    The unclear ones are listed under their mark, "." or ",".
    """
    evidence: dict[str, str] = {}
    for column in columns:
        cells = tidy(column)
        for decimal, (mark, _) in MARKS.items():
            if decimal in evidence:
                continue
            marked = cells[cells.str.contains(mark, regex=False)]
            if marked.empty:
                continue
            unclear = marked.str.fullmatch(EITHER)
            if unclear.any():
                evidence.setdefault(mark, marked[unclear].iloc[0])
            for reading in MARKS:
                proof = marked[~unclear & marked.str.fullmatch(pattern(reading))]
                if len(proof):
                    evidence.setdefault(reading, proof.iloc[0])
    return evidence


def parse(cells: pd.Series, decimal: str) -> tuple[Floats, np.ndarray]:
    """The numbers, NaN where blank or not a number; and which cells are not numbers."""
    cells = tidy(cells)
    valid = cells.str.fullmatch(pattern(decimal)).to_numpy(dtype=bool)
    mark, thousands = MARKS[decimal]
    plain = cells[valid].str.replace(f"[{thousands} ']", "", regex=True).str.replace(mark, ".")
    values = np.full(len(cells), np.nan)
    # Arrow rounds correctly, so a written number reads back to the last bit.
    values[valid] = pc.cast(pa.array(plain, pa.large_string()), pa.float64()).to_numpy()
    return values, ~valid & (cells != "").to_numpy(dtype=bool)
