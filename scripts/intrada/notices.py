"""Warnings about a user's input: how a command prints them, and how they are found again.

A job of the workflow prints its warnings to its log, which is replaced whenever the job runs.
"""

import logging
import re
from collections.abc import Iterable
from pathlib import Path

PREFIX = "warning: "


class _OneLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return PREFIX + " ".join(record.getMessage().splitlines())


def print_warnings() -> None:
    """Send the package's warnings to standard error, each as one marked line."""
    if logging.lastResort:
        logging.lastResort.setFormatter(_OneLine())


def without_passwords(text: str) -> str:
    """The text with stars for the user and password of each URL."""
    return re.sub(r"(?<=://)\S+@", "***@", text)


def in_logs(logs: Iterable[Path]) -> list[str]:
    """The warnings in these logs, each once. A log that is missing has none."""
    texts = (log.read_text(encoding="utf-8", errors="replace") for log in logs if log.is_file())
    lines = (line for text in texts for line in text.splitlines() if line.startswith(PREFIX))
    return list(dict.fromkeys(line.removeprefix(PREFIX) for line in lines))


def stored(study: Path) -> list[str]:
    """The warnings of the jobs that made the study in this folder, or the members of its sweep."""
    logs = sorted(study.glob("logs/**/*.log"))
    if not (study / "case").is_dir():
        logs += sorted(study.glob("variants/*/logs/*.log"))
    return in_logs(logs)
