"""Day-ahead and intraday electricity markets under forecast uncertainty.

The names in `__all__` are the public API. They load on first use, so that commands start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from intrada.errors import InputError, SolverError

if TYPE_CHECKING:
    from intrada.api import (
        Case,
        Result,
        audit_result,
        load_case,
        load_result,
        schedule,
        solve,
        value_plants,
    )

__version__ = "0.1.0"
__all__ = [
    "Case",
    "InputError",
    "Result",
    "SolverError",
    "audit_result",
    "load_case",
    "load_result",
    "schedule",
    "solve",
    "value_plants",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'intrada' has no attribute {name!r}")
    return getattr(import_module("intrada.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
