"""Weekly envelopes. An hourly bound taken from observed output would copy the answer."""

import numpy as np
import pandas as pd

from intrada.sources.record import MARKET_TIME


class Weeks:
    """The calendar weeks of consecutive hours, from Monday. A stub joins its neighbour."""

    def __init__(self, time: pd.DatetimeIndex) -> None:
        local = time.tz_convert(MARKET_TIME)
        monday = (local.day_of_week == 0) & (local.hour == 0)
        monday[:72] = monday[-72:] = False
        self.of_hour = np.cumsum(monday)
        self.count = int(self.of_hour[-1]) + 1

    def mean(self, series: pd.Series) -> np.ndarray:
        return series.groupby(self.of_hour).mean().to_numpy()

    def smooth(self, weekly: np.ndarray, window: int) -> np.ndarray:
        return pd.Series(weekly).rolling(window, center=True, min_periods=1).mean().to_numpy()

    def upper(self, series: pd.Series, window: int = 1, quantile: float = 0.98) -> np.ndarray:
        """The highest level reached within the `window` weeks around each week."""
        level = series.groupby(self.of_hour).quantile(quantile)
        return level.rolling(window, center=True, min_periods=1).max().to_numpy()

    def lower(self, series: pd.Series, window: int = 1, quantile: float = 0.02) -> np.ndarray:
        return -self.upper(-series, window, 1 - quantile)
