"""`python -m intrada.whatif.reference docs/what-if.md` renews that page's tables."""

import sys
from pathlib import Path

from intrada.tables.reference import filled_in, markdown
from intrada.whatif.tables import TABLES


def renewed(page: str) -> str:
    return filled_in(page, {name: markdown(declared) for name, declared in TABLES.items()})


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text(encoding="utf-8")), encoding="utf-8")
