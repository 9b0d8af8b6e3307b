"""Numbers as people write them: decimal points or commas, and marks between thousands."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from intrada.system import Floats

MARKS = {"point": (".", ","), "comma": (",", ".")}  # decimal, thousands
EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"  # 1.234 is a little over one, or over a thousand


def pattern(decimal: str) -> str:
    mark, thousands = map(re.escape, MARKS[decimal])
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{thousands}[0-9]{{3}})+|(?:[ '][0-9]{{3}})+))"
    digits = rf"(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)"
    return rf"[+-]?(?:{digits}(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity))"


def tidy(cells: pd.Series) -> pd.Series:
    """Without outer spaces, and with the plain forms of typographic signs."""
    cells = cells.astype("str").fillna("")
    if not cells.str.isascii().all():
        for signs, plain in (("[\u2212\u2013]", "-"), ("[\xa0\u2009\u202f]", " "), ("\u2019", "'")):
            cells = cells.str.replace(signs, plain, regex=True)
    return cells.str.strip()


def stack(table: pd.DataFrame) -> pd.Series:
    """The columns as text, one after the other."""
    return pd.concat([cells.astype("str") for _, cells in table.items()], ignore_index=True)


def proven_marks(cells: pd.Series) -> list[str]:
    """The decimal marks that some cell can only be read with."""
    fits = {decimal: cells.str.fullmatch(pattern(decimal)) for decimal in MARKS}
    either = fits["point"] & fits["comma"]
    return [decimal for decimal in MARKS if (fits[decimal] & ~either).any()]


def parse_plain(cells: pd.Series) -> Floats | None:
    """The quick way for numbers as programs write them; None unless every cell is one or blank."""
    texts = pa.array(cells)
    try:
        values = pc.cast(pc.if_else(pc.equal(texts, ""), None, texts), pa.float64())
    except pa.ArrowInvalid:
        return None
    return None if pc.any(pc.is_nan(values)).as_py() else np.array(values)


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
