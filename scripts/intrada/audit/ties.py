"""Among schedules of equal cost, a result has none of these two follies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from intrada.audit.findings import TOLERANCE, Log
from intrada.case.model import Case


def check_circles(case: Case, names: Sequence[str], flow: np.ndarray, what: str, log: Log) -> None:
    """`flow` is (line, scenario, step). Flow both ways is a circle of two lines."""
    if not len(names):
        return
    zones, lines = pd.Index(case.zones), case.lines.loc[list(names)]
    used = flow > TOLERANCE
    line, moment = np.nonzero(used.reshape(len(names), -1))
    # One graph holds a copy of the grid for each step and scenario.
    tail, head = (
        moment * len(zones) + zones.get_indexer(lines[end])[line]
        for end in ("from_zone", "to_zone")
    )
    size = len(zones) * used[0].size
    graph = sparse.csr_array((np.ones(len(line)), (tail, head)), shape=(size, size))
    _, part = connected_components(graph, connection="strong")
    circling = np.zeros_like(flow)
    circling[used] = flow[used] * (part[tail] == part[head])
    log.at_most("circle", names, circling, f"its {{}} MW in {what} are part of a circle of flows")


def check_pumping_to_spill(
    names: Sequence[str],
    needless: np.ndarray,
    spill: np.ndarray,
    room: tuple[np.ndarray, np.ndarray],
    edges: np.ndarray,
    log: Log,
) -> None:
    """Find pumping that could be left undone at no cost, together with spill of the same slice.

    `needless` is the MW of pumping whose power could go unused for free. The levels between the
    pumping and the spill would then change, by at most the `room` below or above them.
    """
    steps = np.arange(spill.shape[2])
    fixed = np.isin(steps + 1, [*edges, len(steps)])

    def next_one(flags: np.ndarray) -> np.ndarray:
        marks = np.where(flags, steps, len(steps))
        return np.minimum.accumulate(marks[..., ::-1], axis=2)[..., ::-1]

    def last_one(flags: np.ndarray) -> np.ndarray:
        return np.maximum.accumulate(np.where(flags, steps, -1), axis=2)

    spills, (empty, full) = spill > TOLERANCE, (fixed | (part <= TOLERANCE) for part in room)
    later = next_one(spills) <= next_one(empty)
    earlier = np.zeros_like(later)
    earlier[..., 1:] = (last_one(spills) > last_one(full))[..., :-1]
    wasted = np.where(later | earlier, np.maximum(needless, 0.0), 0.0)
    log.at_most("pump_to_spill", names, wasted, "pumps {} MW that it spills, and gains nothing")
