"""What was observed in 2014, from the pinned files of the manifest."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.sources.record import MARKET_TIME, year_hours

YEAR = 2014
FILES = (
    "prices-2014",
    "nep-2014-series",
    "german-statistics-2014",
    "opsd-germany-daily",
    "epf-germany",
    "50hertz-wind-forecast-2014",
    "50hertz-wind-actual-2014",
    "50hertz-solar-forecast-2014",
    "50hertz-solar-actual-2014",
)


class Observed2014(NamedTuple):
    shapes: pd.DataFrame  # columns (zone, load | wind | solar), of no particular scale
    german_price: pd.Series
    german_months: pd.DataFrame  # GWh by month (1 to 12) and fuel, with `consumption`
    german_grid_load: float  # mean MW of the load that the operators measured
    german_renewables: pd.Series  # day-ahead wind and solar together, in three of four areas
    area_forecasts: pd.DataFrame  # 50Hertz's MW, columns (wind | solar, forecast | actual)


def read_2014(path: Callable[[str], Path]) -> Observed2014:
    """`path` finds a file by its name in the manifest."""
    time = year_hours(YEAR)
    months = pd.read_csv(path("german-statistics-2014"), index_col=0).set_axis(range(1, 13))
    daily = pd.read_csv(path("opsd-germany-daily"), index_col=0, parse_dates=True)
    area = {
        (source, kind): _quarter_hours(path(f"50hertz-{source}-{kind}-2014"), time)
        for source in ("wind", "solar")
        for kind in ("forecast", "actual")
    }
    return Observed2014(
        shapes=_shapes(path("nep-2014-series"), time),
        # This file has no times. It is in UTC+1 all year, as our hours are.
        german_price=pd.read_csv(path("prices-2014"))["price_eur_mwh"].set_axis(time),
        german_months=months.rename(columns={"uranium": "nuclear"}),
        german_grid_load=float(daily["Consumption"].loc[str(YEAR)].mean() * 1000 / 24),
        german_renewables=_renewables(path("epf-germany"), time),
        area_forecasts=pd.DataFrame(area),
    )


def _shapes(path: Path, time: pd.DatetimeIndex) -> pd.DataFrame:
    table = pd.read_csv(path, skiprows=[0, 2, 3, 4], index_col=0, parse_dates=True)
    table.columns = table.columns.str.split("_", expand=True)
    return table.reindex(time, method="nearest")


def _renewables(path: Path, time: pd.DatetimeIndex) -> pd.Series:
    """The file has 24 rows for each local day. Its prices, of other years too, are not read."""
    table = pd.read_csv(path, usecols=[0, 3], index_col=0, parse_dates=True)
    clock = time.tz_convert(MARKET_TIME).tz_localize(None)
    return table["PV+Wind Forecast"].reindex(clock).set_axis(time)


def _quarter_hours(path: Path, time: pd.DatetimeIndex) -> pd.Series:
    """The rows run on through both clock changes, so their order gives their time."""
    power = pd.read_csv(path, sep=";", decimal=",", skiprows=1, header=None, usecols=[3])[3]
    return pd.Series(np.reshape(power.to_numpy(dtype=float), (len(time), 4)).mean(axis=1), time)
