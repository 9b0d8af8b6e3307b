"""Outages drawn from rates, and the output that ERAA says must run."""

import zlib

import numpy as np
import pandas as pd

from intrada.inputs.outlook.nodes import zones_of
from intrada.inputs.thermal import Thermal
from intrada.inputs.weeks import Weeks
from intrada.sources.outlook import Outlook

ERAA_TECHNOLOGY = {"nuclear": "Nuclear", "lignite": "Coal", "hard_coal": "Coal", "gas": "Gas"}
REPAIR_DAYS = 3.0  # mean length of a forced outage
MAINTENANCE = (75, 300)  # the days of the year between which it is planned: mid-March to October


def with_drawn_outages(
    thermal: Thermal, time: pd.DatetimeIndex, outlook: Outlook, seed: int
) -> Thermal:
    """`thermal` must hold the technical availability, whose place the outages take."""
    fleet, weeks, days = thermal.fleet, Weeks(time), np.arange(len(time)) // 24
    technical = (1 - fleet["forced_outage"]) * (1 - fleet["planned_days"] / 365)
    rates = _by_unit(fleet, outlook.outage_rates)["rate"].fillna(fleet["forced_outage"])
    running = {
        name: days_running(str(name), rates[name], planned, days[-1] + 1, seed)[days]
        for name, planned in fleet["planned_days"].items()
    }
    own, share = pd.DataFrame(running, time, dtype=float), thermal.share / technical.to_numpy()
    all_week = own.groupby(weeks.of_hour).min().to_numpy() * share * fleet["capacity"].to_numpy()
    return Thermal(fleet, share, own, np.minimum(_must_run(fleet, outlook).to_numpy(), all_week))


def days_running(name: str, rate: float, planned: float, days: int, seed: int) -> np.ndarray:
    """Each unit has its own random numbers, so that its outages stay when the fleet changes."""
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    running, up = np.empty(days, bool), rng.random() >= rate
    fails = rate / (1 - rate) / REPAIR_DAYS
    for day, draw in enumerate(rng.random(days)):
        running[day] = up = draw >= fails if up else draw < 1 / REPAIR_DAYS
    first = rng.integers(MAINTENANCE[0], MAINTENANCE[1] - round(planned))
    running[first : first + round(planned)] = False
    return running


def _by_unit(fleet: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """For each unit, the row of its zone and technology; of several nodes, the first."""
    zones = [zones_of(node) for node in table.index]
    rows = table.assign(zone=zones).explode("zone").groupby(["zone", "technology"]).first()
    keys = pd.MultiIndex.from_arrays([fleet["zone"], fleet["type"].map(ERAA_TECHNOLOGY)])
    return rows.reindex(keys).set_axis(fleet.index)


def _must_run(fleet: pd.DataFrame, outlook: Outlook) -> pd.Series:
    """MW by unit, up to ERAA's capacity: first CHP units, and among them the smallest."""
    order = fleet.sort_values(["chp", "capacity"], ascending=[False, True], kind="stable")
    stated = _by_unit(order, outlook.must_run)
    groups = order["capacity"].groupby([order["zone"], order["type"].map(ERAA_TECHNOLOGY)])
    chosen = (groups.cumsum() - order["capacity"] / 2 < stated["capacity"]) & (stated["load"] > 0)
    level = np.maximum(stated["load"] * order["capacity"], order["p_min"])
    return level.where(chosen, 0.0).reindex(fleet.index)
