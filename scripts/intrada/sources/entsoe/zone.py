"""What the retrieval of one zone's series has in common."""

import logging
from dataclasses import dataclass, field

import pandas as pd

from intrada.sources.entsoe.documents import Curve
from intrada.sources.entsoe.platform import Platform

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Zone:
    name: str
    year: int
    hours: pd.DatetimeIndex
    platform: Platform
    notes: list[tuple[str, str, str, str]] = field(default_factory=list)  # rows of Record.quality

    def curves(self, query: str, *areas: str, hours: pd.DatetimeIndex | None = None) -> list[Curve]:
        return self.platform.curves(query, areas, self.hours if hours is None else hours)

    def note(self, table: str, label: str, text: str) -> None:
        log.info("%s is %s: %s", table, label, text)
        self.notes.append((self.name, table, label, text))
