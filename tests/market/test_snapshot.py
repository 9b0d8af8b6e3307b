import numpy as np
import pytest

from intrada.market import snapshot


@pytest.mark.parametrize("limit", [0, 1e9])
def test_arrays_get_their_values_back_from_memory_and_from_disk(monkeypatch, limit):
    monkeypatch.setattr(snapshot, "MOST_IN_MEMORY", limit)
    table = np.arange(12.0).reshape(3, 4)
    arrays = [table[:, ::2], np.zeros((0, 0)), np.array([True, False]), np.arange(3, dtype="i1")]
    before = [array.copy() for array in arrays]
    restore = snapshot.snapshot_of(arrays)
    for _ in range(2):
        for array in arrays:
            array[:] = 1
        restore()
        assert all(map(np.array_equal, arrays, before))
