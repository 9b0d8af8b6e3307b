"""Compilation of the hot loops, with a cache that jobs can share."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from numbers import Number
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock, Timeout
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.dispatcher import Dispatcher
from numba.core.registry import CPUDispatcher
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> Path:
    """The first writable place for compiled code; never the installation itself."""
    for folder in (os.environ.get("NUMBA_CACHE_DIR"), user_cache_dir("intrada")):
        if folder:
            try:
                Path(folder).mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return Path(folder)
    return Path(tempfile.mkdtemp(prefix="intrada-"))


@cache
def _fingerprint(module_name: str) -> str:
    """Hash of a module, its constants, and every module whose kernels or records it imports.

    Numba itself watches only a kernel's own file, and would keep stale copies of its callees.
    """
    module = sys.modules[module_name]
    imported = {
        value.__module__
        for value in vars(module).values()
        if isinstance(value, Dispatcher) or (isinstance(value, type) and issubclass(value, tuple))
    }
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    for name, value in sorted(vars(module).items()):
        if isinstance(value, Number):
            digest.update(f"{name}={value}".encode())
    for name in sorted(imported - {module_name}):
        if name.startswith("intrada."):
            digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:16]


class _ByContent(UserProvidedCacheLocator):
    """The folder depends on the source alone, so installations of one version share it."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._cache_path = str(cache_folder() / _fingerprint(function.__module__))

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_ByContent":
        return cls(py_func, py_file)


class _Entries(CompileResultCacheImpl):
    _locator_classes = [_ByContent]  # noqa: RUF012


# Seconds to wait for the cache's lock. A healthy job holds it for well under one.
_patience = 20.0


@contextmanager
def _locked() -> Iterator[None]:
    """A suspended job may hold the lock for ever. Once a wait has failed, none is made again."""
    global _patience
    try:
        with FileLock(cache_folder() / "lock", timeout=_patience):
            yield
    except Timeout:
        _patience = 0.0
        raise


class _SharedCache(FunctionCache):
    """Numba's cache under a lock. A damaged entry, full disk or held lock costs a compilation."""

    _impl_class = _Entries

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            with _locked():
                try:
                    return super().load_overload(sig, target_context)
                except Exception:
                    self.flush()
        except OSError:
            pass
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            with _locked():
                super().save_overload(sig, data)
        except OSError:
            pass


# Whatever makes an array or a list inside a kernel. Numba refuses to compile one that is left out.
ALLOCATORS = frozenset({"empty", "zeros", "ones", "full", "copy", "append", "heappush"})


@cache
def _allocates(function: Any) -> bool:
    """Whether a kernel, or one that it calls, makes or returns an array, or uses a list."""
    names = function.__code__.co_names
    callees = [one for one in map(function.__globals__.get, names) if isinstance(one, _Kernel)]
    return (
        "ndarray" in str(function.__annotations__.get("return"))
        or "list[" in str(function.__annotations__)
        or not ALLOCATORS.isdisjoint(names)
        or any(_allocates(callee.py_func) for callee in callees)
    )


class _Kernel(CPUDispatcher):
    """Leaves out two things that take half of the time to compile a kernel of many arrays.

    One that makes no array counts no references, which also speeds up its calls. And other kernels
    call a `twin` that has no entry from Python.
    """

    twin: Any = None

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self.twin or self)

    def compile(self, sig: Any) -> Any:
        self.targetoptions["_nrt"] = _allocates(self.py_func)
        return super().compile(sig)


def _compile(function: Function, fastmath: set[str] | bool) -> Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "fastmath": fastmath}
    options |= {"no_cfunc_wrapper": True}
    outer = _Kernel(function, targetoptions=options)
    outer.twin = _Kernel(function, targetoptions=options | {"no_cpython_wrapper": True})
    cast(Any, outer)._cache = _SharedCache(function)
    return cast(Function, outer)


def kernel(function: Function) -> Function:
    """Compile a function. It releases the interpreter lock, so threads can run it side by side."""
    return _compile(function, False)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered for vector instructions. No NaN may enter."""
    return _compile(function, {"reassoc", "contract", "nsz", "arcp", "nnan"})


def inlined(function: Function) -> Function:
    """For a short function that gives a kernel a view of an array, and so must be part of it."""
    return cast(Function, numba.njit(inline="always")(function))
