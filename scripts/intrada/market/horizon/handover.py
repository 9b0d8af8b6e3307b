"""The arrays that one job of the workflow leaves for the next."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

from intrada.errors import InputError
from intrada.files import atomic

Record = TypeVar("Record")
ORIGIN = ".origin"


def origin_of(*inputs: object) -> str:
    """A hash of whatever makes a file, so that one left by another run is never taken for it."""
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def stored_origin(path: Path) -> str:
    return str(_read(path, lambda archive: archive[ORIGIN]))


def save(record: Any, path: Path, origin: str) -> None:
    """Store a named tuple of arrays, numbers, mappings and other such tuples."""
    with (
        atomic(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, value in [(ORIGIN, origin), *_leaves(record, "")]:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.asarray(value, order="C"), allow_pickle=False)


def load(kind: type[Record], path: Path, origin: str) -> Record:
    def build(archive: Any) -> Record:
        if archive[ORIGIN] != origin:
            raise InputError(
                f"{path}: was made from other inputs or settings. Delete its folder and run again."
            )
        return _build(kind, {name: archive[name] for name in archive.files}, "")

    return _read(path, build)


def read_ahead(read: Callable[[Path], Record], paths: Sequence[Path]) -> Iterator[Record]:
    """Another thread unpacks the next file while the caller works on this one."""
    with ThreadPoolExecutor(1) as pool:
        coming = [pool.submit(read, path) for path in paths[:1]]
        for path in paths[1:]:
            coming.append(pool.submit(read, path))
            yield coming.pop(0).result()
        yield from (last.result() for last in coming)


def _read(path: Path, use: Callable[[Any], Record]) -> Record:
    try:
        with np.load(path) as archive:
            return use(archive)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError) as error:
        raise InputError(
            f"{path}: is damaged ({error}). Delete its folder and run again."
        ) from None


def _leaves(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, tuple | dict):
        for key, part in (value if isinstance(value, dict) else value._asdict()).items():  # type: ignore[attr-defined]
            yield from _leaves(part, f"{name}/{key}".lstrip("/"))
    elif value is not None:
        yield name, value


def _build(kind: Any, arrays: dict[str, np.ndarray], name: str) -> Any:
    if name in arrays:
        return arrays[name] if arrays[name].ndim else arrays[name].item()
    if type(None) in get_args(kind):
        given = any(key.startswith(f"{name}/") for key in arrays)
        return _build(get_args(kind)[0], arrays, name) if given else None
    if isinstance(kind, type) and issubclass(kind, tuple):
        fields = get_type_hints(kind).items()
        return kind(*(_build(hint, arrays, f"{name}/{key}".lstrip("/")) for key, hint in fields))
    keys = [key for key in arrays if key.startswith(f"{name}/")]
    if not keys:
        raise KeyError(name)
    return {key.removeprefix(f"{name}/"): _build(None, arrays, key) for key in keys}
