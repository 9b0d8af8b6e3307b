"""One request rate for all jobs that share a folder."""

import time
from pathlib import Path

from filelock import FileLock

LONGEST_PAUSE = 900.0  # seconds; a ban lasts 600


class RateBudget:
    """A locked file holds the time before which nobody may send."""

    def __init__(self, folder: Path, per_minute: float) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._file = folder / "next-request"
        self._lock = FileLock(folder / "next-request.lock")
        self._interval = 60 / per_minute

    def wait_for_turn(self) -> None:
        while True:
            with self._lock:
                wait = self._wait()
                if wait <= 0:
                    self._block(self._interval)
                    return
            time.sleep(wait)

    def pause(self, seconds: float) -> None:
        """Hold back every job, since a ban hits them all."""
        with self._lock:
            self._block(max(min(seconds, LONGEST_PAUSE), self._wait()))

    def _block(self, seconds: float) -> None:
        self._file.write_text(repr(time.time() + seconds))

    def _wait(self) -> float:
        try:
            wait = float(self._file.read_text()) - time.time()
        except (FileNotFoundError, ValueError):
            return 0
        # Anything longer comes from a damaged file or a clock that was set back.
        return wait if wait <= max(LONGEST_PAUSE, self._interval) else 0
