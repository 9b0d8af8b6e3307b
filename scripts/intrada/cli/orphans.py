"""Jobs that outlive the run that started them, as after a dropped SSH connection.

Snakemake records what made a file only when its own process sees the job end. What an orphan writes
would therefore pass for current under any settings. So each run keeps a journal of its unfinished
jobs, and the next run ends those jobs and discards their files.
"""

import atexit
import fcntl
import json
import os
import shutil
import socket
import subprocess
import sys
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from intrada.errors import InputError
from intrada.files import atomic

STATE = Path(".snakemake")
JOURNALS = STATE / "intrada/runs"
RUN_VARIABLE = "INTRADA_RUN"  # marks the processes of a run's jobs
PATIENCE = 300  # seconds for cancelled jobs to end; Slurm's default before it kills one is 30
_held: list[IO[str]] = []


class Journal:
    """The files that this run's jobs are writing, and the name under which Slurm knows the jobs."""

    def __init__(self, slurm_name: str | None) -> None:
        self.slurm_name = slurm_name
        self.unfinished: list[str] = []
        self.path = JOURNALS.absolute() / f"{uuid.uuid4().hex}.json"
        os.environ[RUN_VARIABLE] = self.path.stem
        atexit.register(self._close)

    def note(self, unfinished: Iterable[str]) -> None:
        self.unfinished = sorted(unfinished)
        entry = {
            "host": socket.gethostname(),
            "slurm_name": self.slurm_name,
            "unfinished": self.unfinished,
        }
        with atomic(self.path) as scratch:
            scratch.write_text(json.dumps(entry), encoding="utf-8")

    def _close(self) -> None:
        if not self.unfinished:
            self.path.unlink(missing_ok=True)


def recover(unlocking: bool = False) -> None:
    """Clear what a killed run left behind, so that the same command resumes it.

    Snakemake's locks are files that outlive a killed run. Every run therefore also holds a lock
    that the kernel drops when the process ends: if nobody holds that, the files are stale. On a
    file system without such locks, the user says so with `--unlock`.
    """
    STATE.mkdir(exist_ok=True)
    alive = (STATE / "intrada.lock").open("a+")
    _held.append(alive)
    try:
        fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
        alone = True
    except BlockingIOError:
        alone = False  # Snakemake decides whether the two runs collide
    except OSError:
        alone = unlocking
    if alone:
        _clear_leftovers()
    with suppress(OSError):
        fcntl.flock(alive, fcntl.LOCK_SH)


def _clear_leftovers() -> None:
    journals, locks = sorted(JOURNALS.glob("[!.]*.json")), list(STATE.glob("locks/*.lock"))
    if not journals and not locks:
        return
    print("Resuming after an interrupted run.", file=sys.stderr)
    for journal in journals:
        entry = json.loads(journal.read_text(encoding="utf-8"))
        if entry["slurm_name"] and entry["unfinished"]:
            _cancel_on_slurm(entry["slurm_name"], entry["host"])
        _end_processes(journal.stem)
        for output in entry["unfinished"]:
            _remove(Path(output))
        journal.unlink()
    for folder in ("results", "resources"):
        for partial in list(Path(folder).rglob(".partial-*")):
            _remove(partial)
    for lock in locks:
        lock.unlink()


def _cancel_on_slurm(name: str, host: str) -> None:
    def ask(command: str, *options: str) -> str:
        words = [command, f"--name={name}", *options]
        return subprocess.run(words, capture_output=True, text=True, check=True, timeout=60).stdout

    try:
        if jobs := ask("squeue", "--noheader", "--format=%i").split():
            print(f"Cancelling {len(jobs)} Slurm job(s) of that run.", file=sys.stderr)
            ask("scancel")
        deadline = time.monotonic() + PATIENCE
        while ask("squeue", "--noheader").strip():
            if time.monotonic() > deadline:
                raise TimeoutError(f"they are still in the queue after {PATIENCE} s")
            time.sleep(2)
    except (OSError, subprocess.SubprocessError) as error:
        raise InputError(
            f"The Slurm jobs named {name}, which an interrupted run started from {host}, could "
            f"not be ended: {error}. They might overwrite new results. Run again where squeue "
            f"and scancel work, or delete {JOURNALS} and the study's results if they are gone."
        ) from None


def _end_processes(run: str) -> None:
    """A job may start another process while they are being ended, so this looks more than once."""
    for _ in range(10):
        jobs = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.environ().get(RUN_VARIABLE) == run:
                    process.kill()
                    jobs.append(process)
        if not jobs:
            return
        psutil.wait_procs(jobs, timeout=1)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
