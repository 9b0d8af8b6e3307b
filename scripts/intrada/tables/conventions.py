"""What a user may state about their files where the files themselves leave it open."""

import codecs
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from intrada.errors import InputError


@dataclass(frozen=True)
class Conventions:
    timezone: str | None = None  # of times without an offset, such as Europe/Berlin
    date_order: str | None = None  # day-first or month-first
    decimal: str | None = None  # point or comma
    encoding: str | None = None  # of text that is not Unicode, such as cp1250

    def __post_init__(self) -> None:
        problems = []
        for key, allowed in (
            ("date_order", ("day-first", "month-first")),
            ("decimal", ("point", "comma")),
        ):
            if (value := getattr(self, key)) not in (None, *allowed):
                problems.append(f"{key}: {value!r} is unknown. Use {' or '.join(allowed)}.")
        try:
            if self.timezone is not None:
                ZoneInfo(self.timezone)
        except (LookupError, ValueError, TypeError, OSError):
            problems.append(
                f"timezone: {self.timezone!r} is unknown. Use a name such as Europe/Berlin or UTC."
            )
        try:
            if self.encoding is not None:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
        except (LookupError, ValueError, TypeError):
            problems.append(f"encoding: {self.encoding!r} is unknown. Use a name such as cp1252.")
        if problems:
            raise InputError(*problems)


UNSTATED = Conventions()
