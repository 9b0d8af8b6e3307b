"""Tables as text for people: rounded numbers, and LaTeX in which every name stays text."""

import textwrap
import unicodedata

import numpy as np
import pandas as pd

MISSING = "–"
_LONG_TABLE = 45  # rows that fit on a page
_WIDE_COLUMN = 40  # characters; longer text wraps
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these two would be read as part of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "€": r"\texteuro{}",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≈": r"$\approx$",
    "→": r"$\rightarrow$",
    "∞": r"$\infty$",
    "₂": r"\textsubscript{2}",
    **{"α": r"$\alpha$", "β": r"$\beta$", "γ": r"$\gamma$", "σ": r"$\sigma$", "Δ": r"$\Delta$"},
}


def number(value: float, decimals: int = 2) -> str:
    if pd.isna(value):
        return MISSING
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:z,.{decimals}f}".replace("-", "−")


def _decimals(values: np.ndarray) -> int:
    """One rounding for a column, so that its digits line up and its typical value keeps some."""
    values = np.abs(values[np.isfinite(values) & (values != 0)])
    if np.all(values == np.round(values)):
        return 0
    typical = float(np.median(values))
    if typical >= 1000:
        return 0
    if typical >= 100 or np.all(values == np.round(values, 1)):
        return 1
    return int(np.clip(1 - np.floor(np.log10(typical)), 2, 5))


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        return number(float(value), _decimals(np.array([value])))
    return MISSING if pd.isna(value) else str(value)


def holds_numbers(column: pd.Series) -> bool:
    """Whether a column is to be aligned right: numbers, or text that was made from numbers."""
    if pd.api.types.is_numeric_dtype(column):
        return not pd.api.types.is_bool_dtype(column)
    text = column.dropna().astype(str)
    return bool(text.str.fullmatch(r"[\d\s.,%±×()+−–<>≤≥-]*").all())


def as_text(table: pd.DataFrame) -> list[list[str]]:
    """The cells of a table, row by row."""
    columns = []
    for _, column in table.items():
        if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
            values = column.to_numpy(dtype=float, na_value=np.nan)
            decimals = _decimals(values)
            columns.append([number(value, decimals) for value in values])
        else:
            columns.append([_cell(value) for value in column])
    return [list(row) for row in zip(*columns, strict=True)]


def escape_latex(text: str) -> str:
    plain = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(_LATEX.get(letter, letter) for letter in plain if letter.isprintable())


def name_and_unit(heading: str) -> tuple[str, str]:
    name, bracket, unit = heading.rpartition(" (")
    return (name, f"({unit}") if bracket and unit.endswith(")") else (heading, "")


def _heading(text: str, side: str) -> str:
    """Headings of numbers are stacked in short lines, which keeps their columns narrow."""
    name, unit = name_and_unit(text)
    parts = (
        textwrap.wrap(name, 10, break_long_words=False, break_on_hyphens=False)
        if side == "r"
        else [name]
    )
    lines = [escape_latex(line) for line in (*parts, unit) if line]
    if len(lines) < 2:
        return "".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _wraps(cell: str) -> bool:
    return len(cell) > _WIDE_COLUMN and " " in cell


def latex(table: pd.DataFrame, title: str) -> str:
    """A bare table to `\\input` into a float of one's own."""
    rows = as_text(table)
    sides = ["r" if holds_numbers(column) else "l" for _, column in table.items()]
    layout = "".join(
        r"p{0.3\linewidth}" if any(_wraps(row[at]) for row in rows) else side
        for at, side in enumerate(sides)
    )
    long = len(rows) > _LONG_TABLE
    environment = "longtable" if long else "tabular"
    lines = [
        f"% {' '.join(title.split())}. Needs booktabs{' and longtable' if long else ''}.",
        rf"\begin{{{environment}}}{{{layout}}}",
        r"\toprule",
        " & ".join(map(_heading, map(str, table.columns), sides)) + r" \\",
        r"\midrule" + (r"\endhead" if long else ""),
        *(" & ".join(map(escape_latex, row)) + r" \\" for row in rows),
        r"\bottomrule",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"
