"""Working folders outside the checkout: making one, and running the workflow in it."""

import shutil
from pathlib import Path

from intrada.errors import InputError
from intrada.files import atomic
from intrada.locations import RESOURCES, SNAKEFILE, WORKFLOW
from intrada.tables.config import read_config
from intrada.tables.text import read_text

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
    located: list[str] = []
    option = ""
    for word in arguments:
        if word.startswith("-"):
            option = word
        elif option in ("--configfile", "--configfiles"):
            word = _as_utf8(Path(word), folder / ".snakemake" / "configs" / str(len(located)))
        elif option == "--profile":
            word, option = _profile(word), ""
        elif option in ("--config", "-C"):
            word = _setting(word, folder)
        located.append(word)
    return ["--snakefile", str(SNAKEFILE), *cores, "--directory", str(folder), *located]


def _as_utf8(path: Path, copies: Path) -> str:
    """Snakemake opens a config file too, and understands no other encoding."""
    read_config(path)
    text = read_text(path).replace("\xa0", " ")
    if text.encode() == path.read_bytes():
        return str(path)
    with atomic(copies / path.name) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return str(copies / path.name)


def _profile(name: str) -> str:
    """`slurm` and `workflow/profiles/slurm` mean the packaged profile, unless they exist here."""
    packaged = WORKFLOW / "profiles" / name.removeprefix("workflow/profiles/")
    return str(packaged) if packaged.is_dir() and not Path(name).exists() else name


def _setting(entry: str, folder: Path) -> str:
    """A folder that exists beside the user's shell, and not in the working folder, is meant."""
    key, _, value = entry.partition("=")
    if key in ("case", "mirror") and Path(value).is_dir() and not (folder / value).exists():
        return f"{key}={Path(value).resolve()}"
    return entry
