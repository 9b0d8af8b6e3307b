"""Expected failures end in a message and an exit code, never in a traceback."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from intrada.errors import InputError, SolverError
from intrada.notices import without_passwords

BAD_INPUT = 2
FAILED = 3  # 1 is the audit's verdict
# Names a file in which a job leaves word of bad input for the workflow that started it.
PROBLEMS_VARIABLE = "INTRADA_PROBLEMS_FILE"


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _stop(BAD_INPUT, *error.problems)
    except SolverError as error:
        _stop(FAILED, f"a solver failed, so no result was written: {error}")
    except MemoryError:
        _stop(FAILED, "out of memory. Use fewer scenarios, shorter slices or a larger machine.")
    except OSError as error:
        _stop(*_system_failure(error))


def _system_failure(error: OSError) -> tuple[int, str]:
    place = f"{error.filename}: " if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        reason = os.strerror(error.errno)
        return FAILED, f"{place}the disk is full ({reason}). Free some space and run again."
    bad_path = FileNotFoundError | FileExistsError | IsADirectoryError | NotADirectoryError
    code = BAD_INPUT if isinstance(error, bad_path | PermissionError) else FAILED
    return code, f"{place}{error.strerror or error}"


def _stop(code: int, *problems: str) -> NoReturn:
    message = without_passwords("".join(f"error: {problem}\n" for problem in problems))
    with suppress(OSError):  # the disk that holds the log may be the full one
        print(message, end="", file=sys.stderr, flush=True)
    if code == BAD_INPUT and (path := os.environ.get(PROBLEMS_VARIABLE)):
        with suppress(OSError), open(path, "a", encoding="utf-8") as file:
            file.write(message)
    raise SystemExit(code)
