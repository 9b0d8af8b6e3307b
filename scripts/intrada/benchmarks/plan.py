"""Which cases the benchmark solves, and how. The workflow makes one job of each run."""

import csv
from typing import Any, Literal, NamedTuple

from intrada.locations import RESOURCES

SEASONS = ("winter", "spring", "summer", "autumn")
FACTOR = 10  # by which the number of units grows
TIGHT_GAP = 0.001

# The cases that are made from a variant of the study; every other case is such a variant.
DERIVED = {
    "three-zones": "two-days",
    "reserves": "two-days",
    "many-units": "winter",
    "plain-week": "winter",
    "plain-three-zones": "two-days",
    "pglib": None,
}


class Run(NamedTuple):
    case: str
    solver: Literal["Intrada", "system MIP", "PyPSA"] = "Intrada"
    deterministic: bool = False
    market: dict[str, Any] | None = None  # where it departs from the study's settings
    more_iterations: int = 1
    threads: int = 2


NEUTRAL, TIGHT = {"beta": 0.0}, {"gap_tolerance": TIGHT_GAP}
RUNS = {
    **{f"{week}-deterministic": Run(week, deterministic=True, market=TIGHT) for week in SEASONS},
    **{f"{week}-neutral": Run(week, market=NEUTRAL | {"gap_tolerance": 0.002}) for week in SEASONS},
    "winter": Run("winter"),
    "winter-one-core": Run("winter", threads=1),
    "winter-doubled": Run("winter", market={"price_tolerance": 0.0}, more_iterations=2),
    "many-scenarios": Run("many-scenarios"),
    "many-units": Run("many-units"),
    "many-hours": Run("ten-weeks"),
    "thousand-scenarios": Run("thousand-scenarios"),
    "winter-quarter-hours": Run("winter-quarter-hours"),
    "zones-quarter-hours": Run("zones-quarter-hours", market={"price_tolerance": 0.1}),
    "all-intraday": Run("all-intraday"),
    "four-slices": Run("four-weeks", deterministic=True),
    "one-slice": Run("four-weeks", deterministic=True, market={"slice_hours": 4 * 168}),
    "three-zones": Run("three-zones", market=NEUTRAL),
    "three-zones-subgradient": Run("three-zones", market=NEUTRAL | {"price_method": "subgradient"}),
    "three-zones-mip": Run("three-zones", "system MIP"),
    "reserves": Run("reserves", market=NEUTRAL),
    "reserves-mip": Run("reserves", "system MIP"),
    "pglib": Run("pglib", deterministic=True),
    "pglib-mip": Run("pglib", "system MIP"),
    "plain-week": Run("plain-week", deterministic=True, market=TIGHT),
    "plain-three-zones": Run("plain-three-zones", deterministic=True, market=TIGHT),
    "plain-three-zones-pypsa": Run("plain-three-zones", "PyPSA"),
}


class Entry(NamedTuple):
    """A way to solve the case `plain-week` in PyPSA, with one of HiGHS's methods."""

    way: Literal["clustered", "linearised", "rolling"]
    method: str


RACE = {
    "clustered-simplex": Entry("clustered", "simplex"),
    "clustered-ipm": Entry("clustered", "ipm"),
    "linearised-simplex": Entry("linearised", "simplex"),
    "linearised-ipm": Entry("linearised", "ipm"),
    "rolling": Entry("rolling", "MIP"),
}

BEST_KNOWN = RESOURCES / "pglib_best_known.csv"
# The instances of PGLib-UC that HiGHS gets too, as one closed MIP.
PGLIB_WITH_MIP = ("ca/2014-09-01_reserves_3", "ferc/2015-01-01_hw", "rts_gmlc/2020-01-27")
SMALL_CASE_JOBS = 8  # that share the seeded small cases


def pglib_instances() -> list[str]:
    with BEST_KNOWN.open(encoding="utf-8", newline="") as file:
        return [row["instance"] for row in csv.DictReader(file)]
