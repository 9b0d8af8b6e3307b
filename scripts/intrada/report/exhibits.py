"""How a figure or a typeset table is declared: as a function of stored tables.

Each parameter of the function names a file in the study's `tables` folder. An exhibit is left out
if it returns None, or if a table is missing or empty whose parameter has no default.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, get_args

import pandas as pd

import intrada.report.figures

Function = TypeVar("Function", bound=Callable[..., Any])
Topic = Literal[
    "headline",
    "what-if",
    "prices",
    "dispatch",
    "flows",
    "economics",
    "validation",
    "scenarios",
    "convergence",
    "benchmarks",
    "data quality",
    "audit",
    "provenance",
]
TOPICS: tuple[Topic, ...] = get_args(Topic)


@dataclass(frozen=True)
class Exhibit:
    kind: Literal["figure", "table"]
    name: str
    topic: Topic
    title: str
    caption: str
    make: Callable[..., Any]

    def arguments(self, tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame] | None:
        """Copies of the tables that it asks for, or None if one that it needs is not at hand."""
        found = {}
        for name, parameter in inspect.signature(self.make).parameters.items():
            if name in tables and len(tables[name]):
                found[name] = tables[name].copy()
            elif parameter.default is parameter.empty:
                return None
        return found or None


def _declare(kind: Any, topic: Topic, title: str) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        caption = " ".join((function.__doc__ or "").split())
        exhibit = Exhibit(kind, function.__name__, topic, title, caption, function)
        function.exhibit = exhibit  # type: ignore[attr-defined]
        return function

    return decorate


def figure(topic: Topic, title: str) -> Callable[[Function], Function]:
    """Declare a figure. The function's name is the file's and its docstring is the caption.

    It returns a matplotlib figure, or a pair of that and the data to store beside it if these are
    not simply the tables that it was given.
    """
    return _declare("figure", topic, title)


def table(topic: Topic, title: str) -> Callable[[Function], Function]:
    """Declare a table. The function returns it as it is to be read: headings with their units.

    The index is not shown. Numbers are rounded by column; give text to decide otherwise.
    """
    return _declare("table", topic, title)


def catalogue() -> list[Exhibit]:
    """Every exhibit of `intrada.report.figures`, in the order of the report."""
    package = intrada.report.figures
    found: dict[str, Exhibit] = {}
    for entry in pkgutil.iter_modules(package.__path__):
        module = importlib.import_module(f"{package.__name__}.{entry.name}")
        for value in vars(module).values():
            exhibit = getattr(value, "exhibit", None)
            if isinstance(exhibit, Exhibit) and found.setdefault(exhibit.name, exhibit) != exhibit:
                raise ValueError(f"two exhibits are named {exhibit.name}")
    # Within a topic, the paper's own figures and tables come first.
    return sorted(
        found.values(),
        key=lambda e: (TOPICS.index(e.topic), not e.name.startswith(("figure_", "table_"))),
    )
