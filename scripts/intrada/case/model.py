"""The tables of a case, checked and with every default filled in."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

# Optional columns and what a blank means. A blank warm or cold start cost repeats the one before.
UNIT_DEFAULTS: dict[str, float | str | bool] = {
    "technology": "other",
    "fuel": "other",
    "p_min": 0.0,
    "no_load_cost": 0.0,
    "min_up": 1,
    "min_down": 1,
    "ramp_up": np.inf,
    "ramp_down": np.inf,
    "startup_limit": np.inf,
    "shutdown_limit": np.inf,
    "start_cost_hot": 0.0,
    "start_cost_warm": np.nan,
    "start_cost_cold": np.nan,
    "warm_after": np.inf,
    "cold_after": np.inf,
    "initial_hours": 0,  # the first hour is free
    "initial_output": np.nan,
    "intraday_start": False,
    "emission_factor": 0.0,  # t CO2 per MWh of output
    "no_load_emissions": 0.0,  # t CO2 per on-hour
    "flexible_load": False,  # p_max is part of the zone's load; output is consumption forgone
    "alpha": np.nan,  # blank: the run's
    "beta": np.nan,
}
STORAGE_DEFAULTS: dict[str, float | str] = {
    "technology": "storage",
    "alpha": np.nan,
    "beta": np.nan,
}
HOURLY_TABLES = (
    "load",
    "feed_in",
    "availability",
    "must_run",
    "marginal_cost",
    "inflow",
    "capacity",
)


@dataclass(frozen=True)
class Case:
    """A power system over consecutive hours. Time tables are indexed by `time` in UTC."""

    units: pd.DataFrame  # indexed by name
    storages: pd.DataFrame  # indexed by name
    lines: pd.DataFrame  # indexed by "FROM>TO"
    scenarios: pd.Series  # probability by scenario name; one scenario if the case gives none
    curtailment: pd.DataFrame  # zone, share, cost; feed-in outside the steps is curtailed for free
    load: pd.DataFrame  # a column for every zone
    feed_in: pd.DataFrame  # the same columns as load
    forecast_errors: pd.DataFrame  # rows by time, then scenario; a column per intraday zone
    # These five hold only the columns that depart from the default.
    availability: pd.DataFrame
    must_run: pd.DataFrame
    marginal_cost: pd.DataFrame
    inflow: pd.DataFrame
    capacity: pd.DataFrame
    hashes: dict[str, str] = field(default_factory=dict)  # sha256 by file, if read from a folder

    @property
    def time(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.load.index)

    @property
    def zones(self) -> list[str]:
        return list(self.load.columns)

    @property
    def intraday_zones(self) -> list[str]:
        return [zone for zone in self.zones if zone in self.forecast_errors.columns]

    def window(self, start: int, stop: int) -> "Case":
        """These hours alone. Initial states and storage levels stay as they are."""
        count = len(self.scenarios)
        return replace(
            self,
            forecast_errors=self.forecast_errors.iloc[start * count : stop * count],
            **{name: getattr(self, name).iloc[start:stop] for name in HOURLY_TABLES},
        )

    def deterministic(self) -> "Case":
        """The same case with perfect forecasts, and so without intraday markets."""
        scenarios = pd.Series([1.0], index=pd.Index(["0"], name="scenario"), name="probability")
        rows = pd.MultiIndex.from_product([self.time, scenarios.index], names=["time", "scenario"])
        return replace(self, scenarios=scenarios, forecast_errors=pd.DataFrame(index=rows))
