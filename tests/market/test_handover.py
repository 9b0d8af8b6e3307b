import numpy as np
import pytest
from support.cases import random_case

from intrada.case.arrays import to_system
from intrada.errors import InputError
from intrada.market.horizon import handover
from intrada.system import System


@pytest.fixture
def stored(tmp_path):
    system = to_system(random_case(0), 0.8, 0.5)
    handover.save(system, tmp_path / "slice.npz", "made")
    return system, tmp_path / "slice.npz"


def test_a_system_comes_back_unchanged(stored):
    system, path = stored
    loaded = handover.load(System, path, "made")
    assert loaded.step_hours == system.step_hours
    for part, again in zip(system[:5], loaded[:5], strict=True):
        for values, same in zip(part, again, strict=True):
            np.testing.assert_array_equal(values, same, strict=True)


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-40], lambda data: data[:80] + b"??" + data[82:]]
)
def test_a_damaged_file_is_refused_by_name(stored, damage):
    _, path = stored
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"slice\.npz: is damaged"):
        handover.load(System, path, "made")


def test_a_file_that_other_inputs_made_is_refused(stored):
    _, path = stored
    assert handover.stored_origin(path) == "made"
    with pytest.raises(InputError, match=r"slice\.npz: was made from other inputs or settings"):
        handover.load(System, path, "made otherwise")
