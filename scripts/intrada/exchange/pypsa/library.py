"""Using PyPSA, and saying what is lost on the way to or from it."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from intrada.errors import InputError
from intrada.tables.problems import quoted

OLDEST = (1, 4)
NAMED = 5  # components in a message; the rest are counted
# The carriers by which an exported network's generators are known again.
FEED_IN, CURTAILMENT, UNSERVED, SURPLUS = "feed_in", "curtailment", "unserved", "surplus"
FLEXIBLE_LOAD = "flexible_load"


@contextmanager
def quiet_pypsa() -> Iterator[Any]:
    """The module `pypsa`, without its log, and without its search for updates on the internet."""
    cure = f"Install PyPSA {'.'.join(map(str, OLDEST))} or later: pip install --upgrade pypsa"
    try:
        import pypsa
    except ImportError:
        raise InputError(f"This needs PyPSA, which is not installed. {cure}") from None
    if tuple(int(part) for part in pypsa.__version__.split(".")[:2]) < OLDEST:
        raise InputError(f"PyPSA {pypsa.__version__} is too old. {cure}")
    root = logging.getLogger()
    loggers = [root, logging.getLogger("pypsa"), logging.getLogger("linopy")]
    levels, handlers = [logger.level for logger in loggers], list(root.handlers)
    for logger in loggers[1:]:
        logger.setLevel(logging.CRITICAL)
    try:
        with (
            warnings.catch_warnings(),
            pypsa.option_context("general.allow_network_requests", False),
        ):
            warnings.simplefilter("ignore")
            yield pypsa
    finally:
        root.handlers[:] = handlers  # a new network sets up the root logger
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


class Remarks(list[str]):
    """Sentences about groups of components."""

    def add(self, kind: str, names: Iterable[str], text: str) -> None:
        """Nothing is added if there are no `names`."""
        if listed := list(names):
            more = f" and {len(listed) - NAMED:,} more" if listed[NAMED:] else ""
            self.append(f"{kind} {', '.join(map(quoted, listed[:NAMED]))}{more}: {text}")
