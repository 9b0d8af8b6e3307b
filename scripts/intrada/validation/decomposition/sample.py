"""A seeded, stratified sample of a study's units and weeks, at its simulated prices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.model import with_shorter_steps
from intrada.case.prices import PricedCase
from intrada.settings.market import MarketSettings
from intrada.thermal.given_prices import at, by_zone
from intrada.thermal.problem import Prices, Tolerance, Unit, unit_of

SEASONS = 4
DAY = 24  # hours
BLOCK = 24  # steps


class Instance(NamedTuple):
    """One unit in one slice: what the paper calls a power plant model."""

    name: str
    technology: str
    day: int  # on which the slice begins, counted from 0
    unit: Unit
    prices: Prices
    step_hours: float = 1.0

    @property
    def labels(self) -> dict[str, str | int]:
        when = {"week": self.day // 7, "day": self.day}
        return {"name": self.name, "technology": self.technology, **when}

    def scaled(self, tolerance: Tolerance) -> Tolerance:
        """A tolerance in euros, in the money that the solvers count."""
        return tolerance._replace(absolute=tolerance.absolute / self.step_hours)


def population(priced: PricedCase, slice_hours: int) -> pd.DataFrame:
    """Every unit of an intraday zone in every whole slice. Other units have no second stage."""
    case = priced.case
    units = case.units.loc[case.units["zone"].isin(case.intraday_zones), ["technology"]]
    slices = pd.DataFrame({"slice": range(max(len(case.time) // _steps(priced, slice_hours), 1))})
    return units.rename_axis("name").reset_index().merge(slices, how="cross")


def stratified(models: pd.DataFrame, size: int | str, seed: int) -> pd.DataFrame:
    """Each technology and season in proportion to its size, so that means need no weights."""
    if isinstance(size, str) or size >= len(models):
        return models
    rng = np.random.default_rng(seed)
    season = models["slice"] * SEASONS // (models["slice"].max() + 1)
    technology = pd.factorize(models["technology"], sort=True)[0]
    by_stratum = np.lexsort((rng.random(len(models)), season, technology))
    evenly = ((np.arange(size) + rng.random()) / size * len(models)).astype(int)
    return models.iloc[np.sort(by_stratum[evenly])]


def instances(
    priced: PricedCase,
    chosen: pd.DataFrame,
    market: MarketSettings,
    step_hours: float = 1.0,
    reserves: bool = False,
) -> Iterator[Instance]:
    """As in the paper, commitments are first-stage. Each slice begins with a free hour.

    Args:
        priced: The case and its prices.
        chosen: Rows of the `population`.
        market: Gives the length of a slice and the risk aversion.
        step_hours: Longer steps of the case are split into these. Prices hold through them, and
            a unit gets one step's ramp, or its minimum load, to start or stop with.
        reserves: Whether units are paid for reserve, which in the paper they are not.
    """
    zone_prices = by_zone(priced)
    case, length = priced.case, _steps(priced, market.slice_hours)
    for number in map(int, np.unique(chosen["slice"])):
        steps = np.arange(len(case.time))[number * length : (number + 1) * length]
        window = with_shorter_steps(case.window(steps[0], steps[-1] + 1), step_hours)
        system, parts = to_system(window, market.alpha, market.beta), len(window.time) // len(steps)
        day = number * market.slice_hours // DAY
        for name in chosen.loc[chosen["slice"] == number, "name"]:
            unit = unit_of(system.fleet, case.units.index.get_loc(name))
            zone = case.zones.index(case.units.at[name, "zone"])
            prices = at(zone_prices[zone], steps.repeat(parts))
            prices = prices if reserves else prices._replace(reserve_up=None, reserve_down=None)
            unit = unit._replace(intraday_start=False, initial_hours=0, initial_output=np.nan)
            if parts > 1:
                least = case.units.at[name, "p_min"]
                unit = unit._replace(
                    startup_limit=min(unit.startup_limit, max(least, unit.ramp_up)),
                    shutdown_limit=min(unit.shutdown_limit, max(least, unit.ramp_down)),
                )
            technology = str(case.units.at[name, "technology"])
            yield Instance(name, technology, day, unit, prices, min(step_hours, case.step_hours))


def _steps(priced: PricedCase, hours: int) -> int:
    return round(hours / priced.case.step_hours)


def resampled(prices: Prices, count: int, rng: np.random.Generator) -> Prices:
    """Any number of equally likely scenarios, each joined from blocks of the simulated ones.

    A block has 24 steps, so that a day of quarter-hours too gives many different scenarios.
    Every hour keeps its expected price, or the sampling error would be a profit to trade on.
    """
    hour = np.arange(len(prices.day_ahead))
    drawn = rng.choice(
        len(prices.probability), (count, hour[-1] // BLOCK + 1), p=prices.probability
    )
    intraday = prices.intraday[drawn[:, hour // BLOCK], hour]
    intraday += prices.probability @ prices.intraday - intraday.mean(axis=0)
    return Prices(prices.day_ahead, np.ascontiguousarray(intraday), np.full(count, 1 / count))


def shifted(prices: Prices, rng: np.random.Generator) -> Prices:
    """Stands for an earlier price iteration: each hour off by about 1 €/MWh in both markets."""
    shift = rng.normal(0.0, 1.0, len(prices.day_ahead))
    return Prices(prices.day_ahead + shift, prices.intraday + shift, prices.probability)
