"""Series as compact text for the page, at the finest resolution that fits a size.

A value is a whole multiple of its series' quantum. The page gets the changes from one value to the
next, as unsigned integers (0, -1, 1, -2 become 0, 1, 2, 3): first all low bytes, then the higher
ones, which are nearly all zero and compress well. `series.js` reads this back.
"""

import base64
import zlib
from typing import Any

import numpy as np
import pandas as pd

from intrada.system import Floats

COARSER_MINUTES = (60, 120, 240, 360, 1440, 10080)
_QUANTUM = {"price": 0.01, "reserve_price": 0.01, "fan": 0.1, "full": 0.01}
_POWER_LEVELS = 300  # at least so many between 0 and a series' peak
# Series that are drawn together share a resolution. Prices keep theirs longest.
_BLOCK = {"load": "dispatch", "full": "flow", "reserve_missing": "reserve_price"}
_WORTH = {"price": 4.0, "dispatch": 2.0}

Block = dict[str, Any]


def pack(series: pd.DataFrame, step_minutes: int, focus: str, size: int) -> list[Block]:
    """Blocks of at most `size` characters in all, unless even weekly means are too many.

    The largest block is averaged over longer periods until they fit. The `focus` zone's fan and
    dispatch are blocks of their own, which are small and so usually stay whole.
    """
    members: dict[tuple[str, bool], list[int]] = {}
    for at, (group, zone, _) in enumerate(series.columns):
        kind = _BLOCK.get(group, group)
        members.setdefault((kind, zone == focus and kind in ("fan", "dispatch")), []).append(at)
    coarser = {
        key: [minutes // step_minutes for minutes in COARSER_MINUTES if minutes > step_minutes]
        for key in members
    }
    blocks = {key: _block(series.iloc[:, columns], 1) for key, columns in members.items()}
    while sum(map(_length, blocks.values())) > size and any(coarser.values()):
        key = max(
            filter(coarser.__getitem__, blocks),
            key=lambda key: _length(blocks[key]) / _WORTH.get(key[0], 1.0),
        )
        blocks[key] = _block(series.iloc[:, members[key]], coarser[key].pop(0))
    return list(blocks.values())


def compressed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def _length(block: Block) -> int:
    return len(block["bytes"]) + len(ascii(block["series"]))


def _block(series: pd.DataFrame, every: int) -> Block:
    starts = np.arange(0, len(series), every)
    counts = np.diff(starts, append=len(series))
    entries, planes = [], []
    for at, (group, zone, name) in enumerate(series.columns):
        means = np.add.reduceat(series.iloc[:, at].to_numpy(np.float64), starts) / counts
        quantum = _QUANTUM.get(group) or _power_quantum(means)
        change = np.diff(np.rint(means / quantum).astype(np.int64), prepend=0)
        unsigned = (2 * np.abs(change) - (change < 0)).astype("<u8")
        width = max(1, -(-int(unsigned.max()).bit_length() // 8))
        planes.append(unsigned.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes())
        entries.append([group, zone, name, quantum, width])
    return {"every": every, "series": entries, "bytes": compressed(b"".join(planes))}


def _power_quantum(values: Floats) -> float:
    peak = max(float(np.abs(values).max()), 1.0)
    return float(10.0 ** np.floor(np.log10(peak / _POWER_LEVELS)))
