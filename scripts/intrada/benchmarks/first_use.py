"""What a newcomer waits for: each command in a new folder, with no compiled code yet."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from intrada.benchmarks.runs import Record
from intrada.locations import RESOURCES


def time_first_use() -> Record:
    """Seconds by command."""
    return {
        "starter": _seconds("solve", str(RESOURCES / "starter" / "case"), "--out", "result"),
        "quick": _seconds("run", "study", "--cores", "2", "--config", "study=quick"),
    }


def _seconds(*arguments: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder) / "compiled")}
        command, started = [sys.executable, "-m", "intrada", *arguments], time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True)
        return time.perf_counter() - started
