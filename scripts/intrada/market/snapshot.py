"""Keeping the present content of arrays, to return to it."""

import tempfile
import weakref
from collections.abc import Callable, Sequence

import numpy as np

# Bytes above which the copies go to a temporary file. Repair holds three sets of them at once,
# which would double the memory of a slice with a thousand scenarios.
MOST_IN_MEMORY = 1e9


def snapshot_of(arrays: Sequence[np.ndarray]) -> Callable[[], None]:
    """A function that gives these arrays their present values again."""
    if sum(array.nbytes for array in arrays) > MOST_IN_MEMORY:
        return _on_disk(arrays)
    copies = [array.copy() for array in arrays]

    def restore() -> None:
        for array, copy in zip(arrays, copies, strict=True):
            array[:] = copy

    return restore


def _on_disk(arrays: Sequence[np.ndarray]) -> Callable[[], None]:
    file = tempfile.TemporaryFile()  # noqa: SIM115

    def restore() -> None:
        file.seek(0)
        for array in arrays:
            array[:] = np.load(file)

    weakref.finalize(restore, file.close)
    for array in arrays:
        np.save(file, array)
    return restore
