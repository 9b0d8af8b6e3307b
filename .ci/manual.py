"""Runs the commands in the manual's `sh` blocks, in a checkout in which `quick` has finished.

A command that would solve a long study is a dry run: its settings and its jobs are checked.
"""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

PAGES = [
    Path("README.md"),
    Path("docs/index.md"),
    Path("docs/api.md"),
    Path("docs/reproduction.md"),
    *sorted(Path("docs/tutorials").glob("*.md")),
]
OURS = re.compile(r"(\./run\.sh|snakemake|intrada) ")
CHECKED_ELSEWHERE = re.compile(r"\./run\.sh (quick|test|setup)$")
SHORT = re.compile(
    r"intrada (init|solve|audit|schedule|import|export|run demo)\b| (figures|studies)$"
)


def commands(page: Path) -> Iterator[str]:
    text = page.read_text(encoding="utf-8")
    for block in re.findall(r"^```(?:sh|bash)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        for line in block.replace("\\\n", " ").splitlines():
            command = line.partition(" #")[0].strip()
            if OURS.match(command) and not CHECKED_ELSEWHERE.match(command):
                yield command if SHORT.search(command) else f"{command} --dry-run --quiet"


if __name__ == "__main__":
    for command in dict.fromkeys(command for page in PAGES for command in commands(page)):
        print("$", command, flush=True)
        subprocess.run(command, shell=True, check=True)
