"""The version of the format of cases."""

from pathlib import Path

from intrada.errors import InputError

FORMAT_VERSION = 2


def check_version(version: object, path: Path, newest: int = FORMAT_VERSION) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"{path}: format_version must be a number from 1, not {version!r}.")
    if version > newest:
        raise InputError(
            f"{path}: format_version {version} is newer than this Intrada, which reads up to "
            f"version {newest}. Upgrade Intrada to open it."
        )
