"""Hourly day-ahead prices as a trader judges them: against yesterday's, and by what they pay."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.validation.statistics import negative_hours
from intrada.validation.yardsticks import battery_margin, turbine_margin

SCARCE = 1.5  # times the gas turbine's cost, above which an hour counts as scarce
COLUMNS = [
    *("zone", "series", "hours", "mean", "mae", "day_before_mae", "daily_spread"),
    *("negative_hours", "scarcity_hours", "wind_capture", "solar_capture"),
    *("battery_margin", "turbine_margin"),
]


class Conditions(NamedTuple):
    """By hour and zone. A figure whose table lacks the zone is left blank."""

    wind: pd.DataFrame
    solar: pd.DataFrame
    turbine_cost: pd.DataFrame


def trading_check(
    runs: Mapping[str, pd.DataFrame],
    observed: pd.DataFrame,
    conditions: Conditions,
    focus: str,
    timezone: str,
) -> pd.DataFrame:
    """A row per series for each observed zone and the focus, in the hours that were observed."""
    rows = []
    for zone in dict.fromkeys([focus, *observed.columns]):
        series = {"observed": observed[zone]} if zone in observed else {}
        prices = pd.DataFrame(series | {name: run[zone] for name, run in runs.items()}).dropna()
        known = {
            name: table.reindex(index=prices.index, columns=[zone])[zone].astype(float)
            for name, table in conditions._asdict().items()
        }
        for name, price in prices.items():
            row = {"zone": zone, "series": name, **_measures(price, timezone, **known)}
            if zone in observed and name == "observed":
                yesterday = price.shift(freq="24h").reindex(price.index)
                row["day_before_mae"] = (price - yesterday).abs().mean()
            elif zone in observed:
                row["mae"] = (price - prices["observed"]).abs().mean()
            rows.append(row)
    return pd.DataFrame(rows).reindex(columns=COLUMNS)


def _measures(
    price: pd.Series, timezone: str, wind: pd.Series, solar: pd.Series, turbine_cost: pd.Series
) -> dict[str, float]:
    days = price.groupby(pd.DatetimeIndex(price.index).tz_convert(timezone).date)
    values = price.to_numpy()
    measures = {
        "hours": len(price),
        "mean": price.mean(),
        "daily_spread": (days.max() - days.min()).mean(),
        "negative_hours": negative_hours(values),
        "wind_capture": _capture(price, wind),
        "solar_capture": _capture(price, solar),
        "battery_margin": battery_margin(values),
    }
    if turbine_cost.notna().all():
        measures["scarcity_hours"] = (price > SCARCE * turbine_cost).sum()
        measures["turbine_margin"] = turbine_margin(values, turbine_cost.to_numpy())
    return measures


def _capture(price: pd.Series, output: pd.Series) -> float:
    """The mean price that this output gets, as a share of the mean price."""
    if not output.sum() > 0 or not price.mean() > 0:
        return np.nan
    return float((price * output).sum() / output.sum() / price.mean())


def reserve_check(simulated: Mapping[str, pd.DataFrame], observed: pd.DataFrame) -> pd.DataFrame:
    """Hourly reserve prices, in columns "ZONE:up" and "ZONE:down", of each run that has them."""
    rows = []
    for run, prices in simulated.items():
        for name in observed.columns.intersection(prices.columns):
            both = pd.DataFrame({"ours": prices[name], "seen": observed[name]}).dropna()
            varies = (both.nunique() > 1).all()
            correlation = both["ours"].corr(both["seen"]) if varies else np.nan
            error = (both["ours"] - both["seen"]).abs().mean()
            rows.append((*name.split(":"), run, *both.mean(), error, correlation))
    columns = ["zone", "direction", "run", "mean", "observed_mean", "mae", "correlation"]
    return pd.DataFrame(rows, columns=columns)
