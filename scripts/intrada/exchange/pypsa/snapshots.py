"""From the snapshots of a network to the steps of a case."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import HOUR
from intrada.system import Ints

START = "2015-01-01"  # for snapshots that are no times
LONGEST = 168  # hours in a snapshot


class Steps(NamedTuple):
    time: pd.DatetimeIndex
    snapshot: Ints  # of each step
    hours: float  # in a snapshot, on average


def read_snapshots(network: Any, lost: list[str], notes: list[str]) -> Steps:
    """Times without a zone are UTC, as in PyPSA. A long snapshot is held through its hours."""
    given, weights = network.snapshots, network.snapshot_weightings.to_numpy(dtype=float)
    first, lengths = pd.Timestamp(START), np.ones(len(given))
    if isinstance(given, pd.DatetimeIndex):
        first, gaps = given[0], np.asarray((given[1:] - given[:-1]) / HOUR)
        even = len(set(gaps)) == 1
        lengths = np.r_[gaps, gaps[0] if even else weights[-1, 0]]
        short = len(set(lengths)) == 1 and lengths[0] in (0.25, 0.5, 1)
        whole = ((lengths % 1 == 0) & (lengths >= 1) & (lengths <= LONGEST)).all()
        if not (short or (whole and np.allclose(weights, lengths[:, None]))):
            lengths = np.ones(len(given))
            if len(gaps):
                lost.append(
                    "Snapshots: they do not follow each other in steps of 15, 30 or 60 minutes, "
                    "or of as many hours as they weigh. They become consecutive hours."
                )
    if not np.allclose(weights, lengths[:, None]):
        lost.append(
            "Snapshots: their snapshot_weightings differ from their length in hours. Each step "
            "counts by its length."
        )
    step = min(lengths.min(), 1.0)
    snapshot = np.arange(len(given)).repeat(np.rint(lengths / step).astype(int))
    if len(snapshot) > len(given):
        notes.append("Snapshots: each is split into hours, through which its values hold.")
    first = first.tz_convert("UTC") if first.tz else first.tz_localize("UTC")
    time = pd.date_range(first, periods=len(snapshot), freq=step * HOUR, name="time")
    return Steps(time, snapshot, float(lengths.mean()))
