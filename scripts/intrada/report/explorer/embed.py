"""The explorer as the page carries it: its data, its script and the plotting library."""

import base64
import hashlib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Self

import pandas as pd

from intrada.report.explorer.content import content
from intrada.report.explorer.pack import compressed, pack
from intrada.report.explorer.tables import load

_SCRIPTS = ("series.js", "charts.js", "map.js", "plants.js", "explorer.js")


class Explorer:
    def __init__(
        self, series: pd.DataFrame, plants: pd.DataFrame, focus: str, timezone: str
    ) -> None:
        self._series = series
        self.data = content(series, plants, focus, timezone)
        parts = [(files("intrada.report") / "templates" / n).read_text("utf-8") for n in _SCRIPTS]
        self.script = "\n".join(['"use strict";', *parts])
        self.library, library_hash = _plotly()
        # The page may run these two scripts and no other, whatever a name in it says.
        self.hashes = f"{_hash(self.script)} {library_hash}"

    @classmethod
    def of(cls, folder: Path, tables: Mapping[str, pd.DataFrame]) -> Self | None:
        """It opens on the zone and the clock of the study's figures."""
        if "price_week" not in tables or (stored := load(folder)) is None:
            return None
        return cls(*stored, *tables["price_week"].iloc[0][["zone", "timezone"]])

    def add_series(self, size: int) -> None:
        """Pack the series into `size` bytes of the page."""
        step, focus = self.data["clock"]["minutes"], self.data["focus"]
        self.data["blocks"] = pack(self._series, step, focus, size)


@cache
def _plotly() -> tuple[str, str]:
    source = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    return compressed(source.encode()), _hash(source)


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
