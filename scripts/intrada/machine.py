"""What this machine lets a run use, and what it has used."""

import re
import resource
import sys
from contextlib import suppress
from pathlib import Path

import psutil

USABLE_SHARE = 0.9  # the rest is left to the system and to the process that starts the jobs


def memory_mb() -> int:
    """The memory that jobs may use together, within the limit of a container or a batch job."""
    return int(USABLE_SHARE * min([psutil.virtual_memory().total, *_limits()]) / 1e6)


def peak_mb() -> float:
    """Linux's `ru_maxrss` would include the peak of the process that started this one."""
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _limits(
    membership: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")
) -> list[int]:
    """The limits in bytes of this process's control group and its parents, version 1 or 2."""
    limits = []
    for line in membership.read_text().splitlines() if membership.exists() else ():
        _, controller, name = line.split(":", 2)
        file = "memory.limit_in_bytes" if controller else "memory.max"
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such file, or the word "max"
                limits.append(int((root / controller / level / file).read_text()))
    return limits
