"""Simulated prices reduced to statistics and set against observed ones.

No table here holds an observed hourly price, so all of them may be published.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.inputs.steps import hour_means, steps_per_hour
from intrada.sources.facts import read_facts
from intrada.system import Floats
from intrada.validation.statistics import accuracy, box, moments, negative_hours

WEEK = 168
STATISTICS = [
    "day_ahead_mean",
    "intraday_mean",
    "day_ahead_std",
    "intraday_std",
    "spread_std",
    "mae",
]
# Finer towards both ends, where duration curves bend.
_TAIL = np.array([0.001, 0.002, 0.005, 0.01])
_SHARES = np.concatenate([_TAIL, np.arange(1, 50) / 50, 1 - _TAIL[::-1]])


class RunPrices(NamedTuple):
    day_ahead: pd.DataFrame  # by time; a column per zone
    intraday: Mapping[str, Floats]  # (step, scenario) by zone
    probability: Floats

    def hourly(self) -> "RunPrices":
        """The means of each hour, since observed prices and their statistics are hourly."""
        per_hour = steps_per_hour(pd.DatetimeIndex(self.day_ahead.index))
        day_ahead = pd.DataFrame(
            hour_means(self.day_ahead.to_numpy().T, per_hour).T,
            self.day_ahead.index[::per_hour],
            self.day_ahead.columns,
        )
        intraday = {zone: hour_means(p.T, per_hour).T for zone, p in self.intraday.items()}
        return RunPrices(day_ahead, intraday, self.probability)


Runs = Mapping[str, RunPrices]


def observed_zones(observed: pd.DataFrame, run: RunPrices) -> pd.DataFrame:
    """The observations that fall in a run's hours and zones. Zones without any are left out."""
    return observed.reindex_like(run.day_ahead).astype(float).dropna(axis=1, how="all")


def price_statistics(runs: Runs, observed: pd.DataFrame, zone: str) -> pd.DataFrame:
    """The paper's table III. Rows with a `source` are references, published by others."""
    rows = []
    if zone in observed:
        seen = observed[zone]
        rows.append(
            {"series": "observed", "day_ahead_mean": seen.mean(), "day_ahead_std": seen.std(ddof=0)}
        )
    for name, run in runs.items():
        day_ahead = run.day_ahead[zone].to_numpy()
        row = {"series": name, "day_ahead_mean": day_ahead.mean(), "day_ahead_std": day_ahead.std()}
        if zone in run.intraday:
            intraday = run.intraday[zone]
            row["intraday_mean"], row["intraday_std"] = moments(intraday, run.probability)
            row["spread_std"] = moments(intraday - day_ahead[:, None], run.probability)[1]
        if zone in observed:
            row["mae"] = accuracy(day_ahead, observed[zone].to_numpy())["mae"]
        rows.append(row)
    if zone in observed:
        rows += _references(pd.DatetimeIndex(observed.index), zone).to_dict("records")
    return (
        pd.DataFrame(rows)
        .assign(zone=zone)
        .reindex(columns=["zone", "series", "source", *STATISTICS])
    )


def _references(time: pd.DatetimeIndex, zone: str) -> pd.DataFrame:
    """Published figures are of whole years, and say nothing about a shorter study."""
    table = read_facts("reference_prices")
    # In UTC, a European year begins in the last hours of the one before.
    first, last = time[0] + pd.Timedelta(hours=12), time[-1] - pd.Timedelta(hours=12)
    whole_year = first.year == last.year and last.day_of_year - first.day_of_year >= 363
    return table[(table["year"] == first.year) & (table["zone"] == zone) & whole_year]


def price_accuracy(runs: Runs, observed: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"zone": zone, "run": name, **accuracy(run.day_ahead[zone].to_numpy(), seen.to_numpy())}
        for zone, seen in observed.items()
        for name, run in runs.items()
    )


def zone_prices(run: RunPrices) -> pd.DataFrame:
    prices = run.day_ahead
    table = pd.DataFrame({"mean": prices.mean(), "std": prices.std(ddof=0)})
    for name, level in {
        "lowest": 0,
        "p05": 0.05,
        "p25": 0.25,
        "p75": 0.75,
        "p95": 0.95,
        "highest": 1,
    }.items():
        table[name] = prices.quantile(level)
    table["negative_hours"] = [negative_hours(prices[zone].to_numpy()) for zone in prices]
    return table.rename_axis("zone").reset_index()


def _side_by_side(
    runs: Runs, observed: pd.DataFrame, focus: str
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The day-ahead series of each observed zone and the focus zone, in the hours they share."""
    for zone in dict.fromkeys([focus, *observed.columns]):
        series = {"observed": observed[zone]} if zone in observed else {}
        series |= {name: run.day_ahead[zone] for name, run in runs.items()}
        yield zone, pd.DataFrame(series).dropna()


def duration_curves(runs: Runs, observed: pd.DataFrame, focus: str) -> pd.DataFrame:
    """The price that is exceeded in each share of the hours."""
    curves = {
        zone: series.quantile(1 - _SHARES).set_axis(_SHARES)
        for zone, series in _side_by_side(runs, observed, focus)
    }
    return pd.concat(curves, names=["zone", "share"]).reset_index()


def daily_profiles(runs: Runs, observed: pd.DataFrame, focus: str, timezone: str) -> pd.DataFrame:
    profiles = {
        zone: series.groupby(series.index.tz_convert(timezone).hour).mean()
        for zone, series in _side_by_side(runs, observed, focus)
    }
    return pd.concat(profiles, names=["zone", "hour"]).reset_index().assign(timezone=timezone)


def price_course(runs: Runs, observed: pd.DataFrame, zone: str, timezone: str) -> pd.DataFrame:
    """Means by week, or by day in a study of up to eight weeks; `time` is each one's middle."""
    _, series = next(_side_by_side(runs, observed, zone))
    hours = WEEK if len(observed) > 8 * WEEK else 24
    blocks = series.reset_index(names="time").groupby(
        (series.index - observed.index[0]) // pd.Timedelta(hours=hours)
    )
    # The mean of a few hours left over at the end would look like a whole week's.
    means = blocks.mean()[blocks.size() >= hours / 2]
    time = means["time"].dt.round("h").dt.tz_convert(timezone)
    return means.assign(time=time, zone=zone, hours=hours, timezone=timezone).reset_index(drop=True)


def january_week(time: pd.DatetimeIndex) -> slice:
    """Calendar week 2, Monday to Sunday in the time's zone, or else the first week at hand."""
    calendar = time.isocalendar()
    starts = np.flatnonzero((calendar["week"] == 2) & (calendar["day"] == 1) & (time.hour == 0))
    steps = WEEK * steps_per_hour(time)
    first = next((int(start) for start in starts if start + steps <= len(time)), 0)
    return slice(first, first + steps)


def price_week(run: RunPrices, zone: str, timezone: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The paper's figure 5: a row per step with its intraday box, and the outliers."""
    time = pd.DatetimeIndex(run.day_ahead.index).tz_convert(timezone)
    week = january_week(time)
    day_ahead = run.day_ahead[zone].to_numpy()[week]
    hours = pd.DataFrame(
        {"time": time[week], "timezone": timezone, "zone": zone, "day_ahead": day_ahead}
    )
    if zone not in run.intraday:
        return hours, pd.DataFrame(columns=["time", "price", "probability"])
    prices = run.intraday[zone][week]
    boxes = pd.DataFrame([box(row, run.probability) for row in prices])
    low, high = (boxes[[name]].to_numpy() for name in ("whisker_low", "whisker_high"))
    hour, scenario = np.nonzero(((prices < low) | (prices > high)) & (run.probability > 0))
    outliers = pd.DataFrame(
        {
            "time": time[week][hour],
            "price": prices[hour, scenario],
            "probability": run.probability[scenario],
        }
    )
    return hours.join(boxes), outliers
