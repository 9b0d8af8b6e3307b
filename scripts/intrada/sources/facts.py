"""The small tables of facts in resources/. Each names its sources in lines that begin with #."""

from functools import cache
from pathlib import Path

import pandas as pd

RESOURCES = Path(__file__).parents[3] / "resources"


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(RESOURCES / f"{name}.csv", comment="#")


def read_facts(name: str) -> pd.DataFrame:
    return _read(name).copy()
