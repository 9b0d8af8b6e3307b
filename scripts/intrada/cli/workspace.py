"""Working folders outside the checkout: making one, and running the workflow in it."""

import shutil
from pathlib import Path

from intrada.errors import InputError
from intrada.files import atomic
from intrada.locations import RESOURCES, SNAKEFILE, WORKFLOW

STARTER = RESOURCES / "starter"
_SETS_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor")


def initialise(folder: Path) -> list[Path]:
    sources = [path for path in sorted(STARTER.rglob("*")) if path.is_file()]
    targets = [folder / path.relative_to(STARTER) for path in sources]
    if taken := [path for path in targets if path.exists()]:
        raise InputError(*(f"{path} exists already. Choose an empty folder." for path in taken))
    for source, target in zip(sources, targets, strict=True):
        with atomic(target) as scratch:
            shutil.copyfile(source, scratch)
    return targets


def snakemake_arguments(folder: Path, arguments: list[str]) -> list[str]:
    if str(folder).startswith("-"):
        raise InputError(f"intrada run needs the working folder before {folder}; '.' will do.")
    cores = [] if any(word.startswith(_SETS_CORES) for word in arguments) else ["--cores", "all"]
    located = [
        _located(word, before, folder)
        for before, word in zip(["", *arguments], arguments, strict=False)
    ]
    return ["--snakefile", str(SNAKEFILE), *cores, "--directory", str(folder), *located]


def _located(word: str, before: str, folder: Path) -> str:
    """Find the packaged profiles, and folders that were named relative to the user's shell."""
    if before == "--profile" and not Path(word).exists():
        packaged = WORKFLOW / "profiles" / word.removeprefix("workflow/profiles/")
        return str(packaged) if packaged.is_dir() else word
    key, _, value = word.partition("=")
    if key in ("case", "mirror") and Path(value).is_dir() and not (folder / value).exists():
        return f"{key}={Path(value).resolve()}"
    return word
