"""What the process that runs the workflow does around its jobs."""

import fcntl
import os
import shutil
import sys
from pathlib import Path
from typing import IO

from intrada.cli.failures import BAD_INPUT, PROBLEMS_VARIABLE

STATE = Path(".snakemake")
_held: list[IO[str]] = []


def recover() -> None:
    """Clear what a killed run left behind, so that the same command resumes it.

    Snakemake's locks are files that outlive a killed run. Every run therefore also holds a lock
    that the kernel drops when the process ends: if nobody holds that, the files are stale.
    """
    STATE.mkdir(exist_ok=True)
    alive = (STATE / "intrada.lock").open("a+")
    _held.append(alive)
    try:
        try:
            fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            pass  # another run is alive, and Snakemake decides whether the two collide
        else:
            _clear_leftovers()
        fcntl.flock(alive, fcntl.LOCK_SH)
    except OSError:
        pass  # a file system without locks: `snakemake --unlock` remains


def _clear_leftovers() -> None:
    locks = list(STATE.glob("locks/*.lock"))
    if not locks:
        return
    print("Resuming after an interrupted run.", file=sys.stderr)
    for folder in ("results", "resources"):
        for partial in list(Path(folder).rglob(".partial-*")):
            if partial.is_dir():
                shutil.rmtree(partial)
            else:
                partial.unlink(missing_ok=True)
    for lock in locks:
        lock.unlink()


def collect_problems() -> None:
    """Have the jobs of this run report bad input to it."""
    path = STATE.absolute() / f"problems-{os.getpid()}.txt"
    path.unlink(missing_ok=True)
    os.environ[PROBLEMS_VARIABLE] = str(path)


def exit_on_bad_input() -> None:
    """End a failed run as a command would, if bad input was the cause."""
    path = Path(os.environ[PROBLEMS_VARIABLE])
    if path.exists():
        lines = path.read_text(encoding="utf-8").splitlines()
        path.unlink()
        print("", *dict.fromkeys(lines), sep="\n", file=sys.stderr)
        raise SystemExit(BAD_INPUT)
