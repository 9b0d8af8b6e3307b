"""`python -m intrada.case.reference docs/formats.md` renews that page's tables."""

import sys
from pathlib import Path

from intrada.case.schema import PRICE_TABLES, ROW_TABLES, TIME_TABLES
from intrada.tables.reference import filled_in, markdown, time_markdown


def renewed(page: str) -> str:
    tables = {name: markdown(declared) for name, declared in ROW_TABLES.items()}
    tables["time"] = time_markdown(TIME_TABLES.values())
    tables["prices"] = time_markdown(PRICE_TABLES.values())
    return filled_in(page, tables)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text(encoding="utf-8")), encoding="utf-8")
