"""What the retrieval of one zone's series has in common."""

import logging
from dataclasses import dataclass, field

import pandas as pd

from intrada.settings.entsoe import Export
from intrada.sources.entsoe.documents import Curve
from intrada.sources.entsoe.hourly import steps_of
from intrada.sources.entsoe.platform import Platform
from intrada.sources.record import country_of

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Zone:
    name: str
    year: int
    hours: pd.DatetimeIndex
    platform: Platform
    zones: list[str]  # all those of the study
    by_bidding_zone: bool = False
    step: int = 60  # minutes, of the series that are read
    notes: list[tuple[str, str, str, str]] = field(default_factory=list)  # rows of Record.quality
    exports: dict[Export, pd.DataFrame] = field(default_factory=dict)  # as read, in quarter-hours

    @property
    def times(self) -> pd.DatetimeIndex:
        return steps_of(self.hours, self.step)

    @property
    def areas_first(self) -> bool:
        """Whether the zone is its bidding zones' areas, rather than the area of its own name."""
        return self.by_bidding_zone or self.name != country_of(self.name)

    def curves(self, query: str, *areas: str, hours: pd.DatetimeIndex | None = None) -> list[Curve]:
        return self.platform.curves(query, areas, self.hours if hours is None else hours)

    def note(self, table: str, label: str, text: str) -> None:
        if self.step == 60 and (row := (self.name, table, label, text)) not in self.notes:
            log.info("%s is %s: %s", table, label, text)
            self.notes.append(row)
