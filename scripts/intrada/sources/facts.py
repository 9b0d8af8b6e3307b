"""The small tables of facts in resources/. Each names its sources in lines that begin with #."""

from functools import cache

import pandas as pd

from intrada.locations import RESOURCES


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(RESOURCES / f"{name}.csv", comment="#")


def read_facts(name: str) -> pd.DataFrame:
    return _read(name).copy()


def facts_of_year(name: str, year: int) -> pd.DataFrame:
    """A table with `zone` and `year` columns, by zone, for the nearest year that it has."""
    table = read_facts(name)
    nearest = min(table["year"], key=lambda listed: abs(listed - year))
    return table[table["year"] == nearest].set_index("zone").drop(columns="year")
