"""Runs the commands in the manual's `sh` blocks, in a checkout in which `quick` has finished.

A command that would solve a long study is a dry run: its settings and its jobs are checked.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

STEP_BY_STEP = Path("docs/tutorials/pypsa.md")
PAGES = [
    Path("README.md"),
    Path("docs/index.md"),
    Path("docs/api.md"),
    Path("docs/reproduction.md"),
    *sorted(set(Path("docs/tutorials").glob("*.md")) - {STEP_BY_STEP}),
]
OURS = re.compile(r"(\./run\.sh|snakemake|intrada) ")
CHECKED_ELSEWHERE = re.compile(r"\./run\.sh (quick|test|setup)$")
SHORT = re.compile(r"intrada (init|solve|audit|schedule|value|run demo)\b| (figures|studies)$")


def commands(page: Path) -> Iterator[str]:
    text = page.read_text(encoding="utf-8")
    for block in re.findall(r"^```(?:sh|bash)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        for line in block.replace("\\\n", " ").splitlines():
            command = line.partition(" #")[0].strip()
            if OURS.match(command) and not CHECKED_ELSEWHERE.match(command):
                yield command if SHORT.search(command) else f"{command} --dry-run --quiet"


def follow(page: Path, folder: str) -> None:
    """Do all that a tutorial says in an empty folder: run its code, and save its configs."""
    blocks = r"(?:`([^`\n]+)`:\n\n)?^```(python|sh|yaml)\n(.*?)^```"
    for name, kind, code in re.findall(blocks, page.read_text("utf-8"), re.DOTALL | re.MULTILINE):
        if kind == "yaml":
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(code, encoding="utf-8")
        else:
            program = [sys.executable] if kind == "python" else ["bash", "-ex"]
            subprocess.run([*program, "-c", code], cwd=folder, check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        follow(STEP_BY_STEP, empty)
    for command in dict.fromkeys(command for page in PAGES for command in commands(page)):
        print("$", command, flush=True)
        subprocess.run(command, shell=True, check=True)
