"""Where a command may write: never into its inputs, and never over a file that it did not write.

A folder's ledger holds the hash of each file that Intrada wrote there. A name alone would not do,
since a user may have put another file in its place.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from intrada.errors import InputError
from intrada.files import atomic

LEDGER = ".intrada-files"
TABLE_SUFFIXES = (".csv", ".parquet", ".xlsx", ".xlsm", ".xls")
# Known by its header alone, so that identical runs leave identical ledgers.
VOLATILE = "timings.csv"

Inputs = Iterable[str | os.PathLike[str]]


def refuse_inputs(out: Path, inputs: Inputs, names: Sequence[str] = ()) -> None:
    """Refuse an output that is also an input, by whatever path or link.

    Args:
        out: The file or folder to be written.
        inputs: The files and folders that the command reads.
        names: The files to be written in `out`, if it is a folder.
    """
    targets = {_identity(path): path for path in (out, *(out / name for name in names))}
    targets.pop(None, None)
    for source in map(Path, inputs):
        for path in (source, *(source.iterdir() if source.is_dir() else ())):
            # A subfolder of an input is not read, so it may hold the output.
            if (path == source or path.is_file()) and (target := targets.get(_identity(path))):
                raise InputError(
                    f"{target}: is also the input {path}, which writing there would damage. "
                    "Choose another place for the output."
                )


def check_destination(
    folder: Path, names: Sequence[str], inputs: Inputs = (), unlisted: Sequence[str] = ()
) -> None:
    """Refuse a folder in which writing would destroy or shadow anything but Intrada's own files.

    Args:
        folder: Where the files go. It need not exist.
        names: The files to be written.
        inputs: The files and folders that the command reads.
        unlisted: Files that are known to be Intrada's, although the ledger does not have them.
    """
    if any(os.path.lexists(path) and not path.is_dir() for path in (folder, *folder.parents)):
        raise InputError(f"{folder}: is a file, or lies in one. The output needs a folder.")
    refuse_inputs(folder, inputs, names)
    real = Path(os.path.realpath(folder))
    ledger = read_ledger(real)
    foreign = [
        name
        for name in names
        if os.path.lexists(real / name)
        and name not in unlisted
        and _fingerprint(real / name, name) not in ledger.get(name, ())
    ]
    if foreign:
        raise InputError(
            f"{folder}: the output would overwrite {', '.join(foreign)}, which no earlier run "
            "wrote there, or which has been changed since. Move it, or choose another folder."
        )
    tables = {Path(name).stem: name for name in names if name.endswith(TABLE_SUFFIXES)}
    for path in sorted(real.iterdir()) if real.is_dir() else ():
        twin = tables.get(path.stem.lower()) if path.suffix.lower() in TABLE_SUFFIXES else None
        if twin and path.name != twin and twin not in ledger and twin not in unlisted:
            raise InputError(
                f"{folder}: {path.name} would clash with the output's {twin}. Move it, or choose "
                "another folder."
            )


@contextmanager
def staged(
    folder: Path, names: Sequence[str], inputs: Inputs = (), unlisted: Sequence[str] = ()
) -> Iterator[dict[str, Path]]:
    """Scratch paths by name, which take the place of the files if the block succeeds.

    Earlier files stay whole until then. The last name is removed first and comes back last, so a
    folder that has it holds one complete set. The arguments are those of `check_destination`.
    """
    check_destination(folder, names, inputs, unlisted)
    folder = Path(os.path.realpath(folder))
    for leftover in folder.glob(".partial-*"):
        if re.sub(r"^\.partial-\d+-", "", leftover.name) in (*names, LEDGER):
            leftover.unlink(missing_ok=True)
    with ExitStack() as stack:
        paths = {name: stack.enter_context(atomic(folder / name)) for name in reversed(names)}
        yield paths
        # A run can take hours, in which the user may have put a file here.
        check_destination(folder, names, unlisted=unlisted)
        kept = read_ledger(folder)
        new = {name: [_fingerprint(paths[name], name)] for name in names}
        # Until all are replaced, either version of a file is Intrada's.
        both = {name: [_fingerprint(folder / name, name), *new[name]] for name in names}
        _write_ledger(folder, kept | both)
        (folder / names[-1]).unlink(missing_ok=True)
    _write_ledger(folder, kept | new)


def read_ledger(folder: Path) -> dict[str, list[str]]:
    """The hashes that each of Intrada's files in `folder` may have."""
    with suppress(OSError, ValueError, AttributeError, TypeError):
        entries = json.loads((folder / LEDGER).read_text(encoding="utf-8"))
        return {name: [digest for digest in known if digest] for name, known in entries.items()}
    return {}


def _write_ledger(folder: Path, entries: Mapping[str, Sequence[str]]) -> None:
    with atomic(folder / LEDGER) as scratch:
        scratch.write_text(json.dumps(entries, indent=1, sort_keys=True) + "\n", encoding="utf-8")


def _fingerprint(path: Path, name: str) -> str:
    """Empty for anything but a plain file."""
    if path.is_symlink() or not path.is_file():
        return ""
    with path.open("rb") as file:
        if name == VOLATILE:
            return hashlib.sha256(file.readline()).hexdigest()
        return hashlib.file_digest(file, "sha256").hexdigest()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = os.stat(os.path.realpath(path))
    except OSError:
        return None
    return status.st_dev, status.st_ino
