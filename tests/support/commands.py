"""Running `intrada` as a user does, in a process of its own."""

import os
import subprocess
import sys

INTRADA = [sys.executable, "-m", "intrada"]


def intrada(*arguments, code=0, env=None, **options):
    """All that the command printed. It must exit with `code`, and show no traceback."""
    done = subprocess.run(
        [*INTRADA, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, **(env or {})},
        check=False,
        **options,
    )
    assert done.returncode == code, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout
