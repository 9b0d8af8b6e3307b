"""What stands in for a user's files among the inputs of a rule.

Snakemake trusts a file's date, which `mv` and `unzip` keep, and reads braces in its name as
wildcards. A rule therefore depends on an empty file that is named after the content.
"""

import hashlib
import os
from pathlib import Path

STAMPS = Path(".snakemake/intrada/contents")
_NO_DATA = (".", "~$")  # hidden files, and the locks that Excel keeps beside an open workbook
stamped: set[Path] = set()  # the real place of every file and folder that a stamp stands for


def content_stamp(*paths: Path) -> Path:
    """A file whose name changes with the names and bytes of these files, or of a folder's files."""
    digest = hashlib.sha256()
    files = [file for path in paths for file in _files(path)]
    stamped.update(path.resolve() for path in (*paths, *files))
    for file in files:
        with file.open("rb") as opened:
            content = hashlib.file_digest(opened, "sha256").digest()
        digest.update(os.fsencode(file.name) + b"\0" + content)
    stamp = STAMPS / digest.hexdigest()[:32]
    if not stamp.exists():
        STAMPS.mkdir(parents=True, exist_ok=True)
        stamp.touch()
    return stamp


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.iterdir()
        if file.is_file() and not file.name.startswith(_NO_DATA) and os.access(file, os.R_OK)
    )
