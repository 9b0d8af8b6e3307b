"""`python -m intrada.whatif.reference PAGE` renews the tables of what-if.md or scenarios.md."""

import sys
from pathlib import Path

from intrada.scenarios.tables import TABLES as WEATHER
from intrada.tables.reference import filled_in, markdown
from intrada.whatif.tables import TABLES


def renewed(page: str) -> str:
    return filled_in(page, {name: markdown(table) for name, table in (TABLES | WEATHER).items()})


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text(encoding="utf-8")), encoding="utf-8")
