import errno

import pytest

from intrada.cli.failures import explained
from intrada.errors import InputError, SolverError


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (InputError("first", "second"), 2, "error: first\nerror: second\n"),
        (PermissionError(errno.EACCES, "Permission denied", "out"), 2, "out: Permission denied"),
        (OSError(errno.ENOSPC, "No space left on device", "out"), 3, "out: the disk is full"),
        (SolverError("status Unknown"), 3, "no result was written: status Unknown"),
        (MemoryError(), 3, "out of memory"),
    ],
)
def test_an_expected_failure_ends_in_a_message(error, code, message, capsys):
    with pytest.raises(SystemExit) as caught, explained():
        raise error
    assert caught.value.code == code
    assert message in capsys.readouterr().err


def test_a_bug_keeps_its_traceback():
    with pytest.raises(KeyError), explained():
        raise KeyError("zone")
