"""A seeded, stratified sample of a study's units and weeks, at its simulated prices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.prices import PricedCase
from intrada.settings.market import MarketSettings
from intrada.thermal.problem import Prices, Unit, unit_of

SEASONS = 4
DAY = 24


class Instance(NamedTuple):
    """One unit in one slice: what the paper calls a power plant model."""

    name: str
    technology: str
    week: int
    unit: Unit
    prices: Prices

    @property
    def labels(self) -> dict[str, str | int]:
        return {"name": self.name, "technology": self.technology, "week": self.week}


def population(priced: PricedCase, slice_hours: int) -> pd.DataFrame:
    """Every unit of an intraday zone in every whole slice. Other units have no second stage."""
    case = priced.case
    units = case.units.loc[case.units["zone"].isin(case.intraday_zones), ["technology"]]
    weeks = pd.DataFrame({"week": range(max(len(case.time) // slice_hours, 1))})
    return units.rename_axis("name").reset_index().merge(weeks, how="cross")


def stratified(models: pd.DataFrame, size: int | str, seed: int) -> pd.DataFrame:
    """Each technology and season in proportion to its size, so that means need no weights."""
    if isinstance(size, str) or size >= len(models):
        return models
    rng = np.random.default_rng(seed)
    season = models["week"] * SEASONS // (models["week"].max() + 1)
    technology = pd.factorize(models["technology"], sort=True)[0]
    by_stratum = np.lexsort((rng.random(len(models)), season, technology))
    evenly = ((np.arange(size) + rng.random()) / size * len(models)).astype(int)
    return models.iloc[np.sort(by_stratum[evenly])]


def instances(
    priced: PricedCase, chosen: pd.DataFrame, market: MarketSettings
) -> Iterator[Instance]:
    """As in the paper, commitments are first-stage. Each week begins with a free hour."""
    case = priced.case
    for week in map(int, np.unique(chosen["week"])):
        hours = slice(week * market.slice_hours, (week + 1) * market.slice_hours)
        system = to_system(case.window(hours.start, hours.stop), market.alpha, market.beta)
        for name in chosen.loc[chosen["week"] == week, "name"]:
            unit = unit_of(system.fleet, case.units.index.get_indexer([name])[0])
            zone = case.units.at[name, "zone"]
            prices = Prices(
                priced.day_ahead[case.zones.index(zone), hours].copy(),
                priced.intraday[case.intraday_zones.index(zone), :, hours].copy(),
                system.zones.probability,
            )
            unit = unit._replace(intraday_start=False, initial_hours=0, initial_output=np.nan)
            yield Instance(name, str(case.units.at[name, "technology"]), week, unit, prices)


def resampled(prices: Prices, count: int, rng: np.random.Generator) -> Prices:
    """Any number of equally likely scenarios, each joined from days of the simulated ones.

    Every hour keeps its expected price, or the sampling error would be a profit to trade on.
    """
    hour = np.arange(len(prices.day_ahead))
    days = rng.choice(len(prices.probability), (count, hour[-1] // DAY + 1), p=prices.probability)
    intraday = prices.intraday[days[:, hour // DAY], hour]
    intraday += prices.probability @ prices.intraday - intraday.mean(axis=0)
    return Prices(prices.day_ahead, np.ascontiguousarray(intraday), np.full(count, 1 / count))


def shifted(prices: Prices, rng: np.random.Generator) -> Prices:
    """Stands for an earlier price iteration: each hour off by about 1 €/MWh in both markets."""
    shift = rng.normal(0.0, 1.0, len(prices.day_ahead))
    return Prices(prices.day_ahead + shift, prices.intraday + shift, prices.probability)
