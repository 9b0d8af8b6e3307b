"""Collecting what is wrong with an input, so that all of it is reported at once."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from intrada.errors import InputError

SHOWN = 20  # of one kind in one table; the rest are counted


class Problems:
    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    def add_each(self, where: str, count: int, problems: Iterable[str]) -> None:
        """Add `count` problems of one kind. Only those that are shown are drawn from `problems`."""
        self.found.extend(problem for _, problem in zip(range(SHOWN), problems, strict=False))
        if count > SHOWN:
            self.add(f"{where}: {count - SHOWN:,} more like the last one.")

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Note an `InputError` of the block and carry on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def quoted(value: Any) -> str:
    """A cell as a message shows it: short, and on one line."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def suggestion(name: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(name, known[:5000], n=1)
    return f" Did you mean {quoted(close[0])}?" if close else ""
