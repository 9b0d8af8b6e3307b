"""The data-quality table: per zone and input, whether it is observed, derived or assumed."""

from collections.abc import Iterable
from typing import Literal

import pandas as pd

from intrada.sources.record import QUALITY_COLUMNS

Label = Literal["observed", "derived", "assumed"]
RANK = {"observed": 0, "derived": 1, "assumed": 2}


class Quality:
    """Collects labels. An input that is labelled twice keeps the weaker label and both notes."""

    def __init__(self, rows: pd.DataFrame | None = None) -> None:
        self._rows: dict[tuple[str, str], tuple[Label, str]] = {}
        if rows is not None and len(rows):
            for zone, name, label, note in rows[QUALITY_COLUMNS].itertuples(index=False):
                self.add(zone, name, label, note)

    def add(self, zone: str, name: str, label: Label, note: str = "") -> None:
        old_label, old_note = self._rows.get((zone, name), (label, ""))
        notes = [old_note] if note in old_note else [old_note, note]
        weaker = max(old_label, label, key=RANK.__getitem__)
        self._rows[zone, name] = weaker, "; ".join(filter(None, notes))

    def replace(self, zone: str, name: str, label: Label, note: str) -> None:
        self._rows[zone, name] = label, note

    def inherit(self, zone: str, name: str, sources: Iterable[str]) -> None:
        """What is derived from an assumed series is no better than assumed."""
        assumed = any(self.label(zone, source) == "assumed" for source in sources)
        if assumed and self.label(zone, name) == "derived":
            self.add(zone, name, "assumed", "the output behind it is assumed")

    def label(self, zone: str, name: str) -> Label:
        return self._rows.get((zone, name), ("observed", ""))[0]

    def frame(self) -> pd.DataFrame:
        rows = [(*key, *value) for key, value in sorted(self._rows.items())]
        return pd.DataFrame(rows, columns=QUALITY_COLUMNS)
