"""The tables of a case, checked and with every default filled in."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from intrada.case.schema import COST_STEPS, CURTAILMENT, STORAGES, TIME_TABLES, UNITS

UNIT_DEFAULTS = UNITS.defaults
STORAGE_DEFAULTS = STORAGES.defaults
HOURLY_TABLES = tuple(name for name, table in TIME_TABLES.items() if not table.by_scenario)
SCENARIO_TABLES = tuple(name for name, table in TIME_TABLES.items() if table.by_scenario)
STARTS = ("hot", "warm", "cold")
NO_NAMES = pd.Index([], dtype="str")
HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class Case:
    """A power system over consecutive steps. Time tables are indexed by `time` in UTC.

    Values are in MW, MWh, euros and hours, whatever the length of a step. The tables with a column
    per unit, storage, line or curtailment step hold only those that depart from the default.

    Attributes:
        units: The thermal units and flexible loads, indexed by name.
        storages: The storages, indexed by name.
        lines: The directed lines, indexed by `FROM>TO`.
        scenarios: The probability of each scenario, by name. There is always at least one.
        curtailment: The steps of each zone's feed-in: `zone`, `share`, `cost` and `name`.
        load: The day-ahead forecast of load, with a column for every zone.
        feed_in: The day-ahead forecast of feed-in, with the same columns.
        forecast_errors: The extra residual load by time and scenario, per intraday zone.
        availability: The usable share of the power of units and storages.
        must_run: The output that units must deliver.
        marginal_cost: The marginal costs of units, where they vary.
        inflow: The mean inflow of storages.
        capacity: The capacities of lines, where they vary.
        hashes: The SHA-256 of each file, if the case was read from a folder.
        cost_steps: The steps of the units' cost curves: `name`, `above` and `extra_cost`.
        reserve_up: The upward reserve to be held, with a column per zone that needs it.
        reserve_down: The downward reserve to be held, likewise.
        feed_in_errors: The feed-in less its forecast, in the rows of `forecast_errors`.
        curtailment_share: The shares of curtailment steps, in columns named `ZONE:name`.
    """

    units: pd.DataFrame
    storages: pd.DataFrame
    lines: pd.DataFrame
    scenarios: pd.Series
    curtailment: pd.DataFrame
    load: pd.DataFrame
    feed_in: pd.DataFrame
    forecast_errors: pd.DataFrame
    availability: pd.DataFrame
    must_run: pd.DataFrame
    marginal_cost: pd.DataFrame
    inflow: pd.DataFrame
    capacity: pd.DataFrame
    hashes: dict[str, str] = field(default_factory=dict)
    cost_steps: pd.DataFrame = field(default_factory=pd.DataFrame)
    reserve_up: pd.DataFrame = field(default_factory=pd.DataFrame)
    reserve_down: pd.DataFrame = field(default_factory=pd.DataFrame)
    feed_in_errors: pd.DataFrame = field(default_factory=pd.DataFrame)
    curtailment_share: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        """Tables and optional columns that were left out take their defaults."""
        filled = {}
        for name, declared in TIME_TABLES.items():
            rows = (self.forecast_errors if declared.by_scenario else self.load).index
            if (given := getattr(self, name)).columns.empty and not given.index.equals(rows):
                filled[name] = no_columns(rows)
        for table in (UNITS, STORAGES, CURTAILMENT):
            given = getattr(self, table.name)
            if absent := {key: value for key, value in table.defaults.items() if key not in given}:
                given = given.assign(**absent)
                filled[table.name] = with_later_starts(given) if table is UNITS else given
        if self.cost_steps.columns.empty:
            kinds = {c.name: float if c.is_number else "str" for c in COST_STEPS.columns}
            filled["cost_steps"] = pd.DataFrame(columns=list(kinds)).astype(kinds)
        for name, frame in filled.items():
            object.__setattr__(self, name, frame)

    @property
    def time(self) -> pd.DatetimeIndex:
        """The start of each step, in UTC."""
        return pd.DatetimeIndex(self.load.index)

    @property
    def step_hours(self) -> float:
        """The hours in a step, which are 1, 0.5 or 0.25."""
        return step_hours(self.time)

    @property
    def zones(self) -> list[str]:
        """The names of all zones."""
        return list(self.load.columns)

    @property
    def intraday_zones(self) -> list[str]:
        """The zones that have forecast errors, and so an intraday market."""
        return [zone for zone in self.zones if zone in self.forecast_errors.columns]

    def window(self, start: int, stop: int) -> "Case":
        """A part of the horizon. Initial states and storage levels stay as they are.

        Args:
            start: The number of its first step, counting from 0.
            stop: The number of the step after its last.
        """
        count = len(self.scenarios)
        rows = dict.fromkeys(HOURLY_TABLES, slice(start, stop))
        rows |= dict.fromkeys(SCENARIO_TABLES, slice(start * count, stop * count))
        return replace(self, **{name: getattr(self, name).iloc[at] for name, at in rows.items()})

    def deterministic(self) -> "Case":
        """The same case with perfect forecasts, and so without intraday markets."""
        scenarios = pd.Series([1.0], index=pd.Index(["0"], name="scenario"), name="probability")
        rows = pd.MultiIndex.from_product([self.time, scenarios.index], names=["time", "scenario"])
        none = no_columns(rows)
        return replace(self, scenarios=scenarios, forecast_errors=none, feed_in_errors=none)


def step_hours(time: pd.DatetimeIndex) -> float:
    if len(time) > 1:
        return float((time[1] - time[0]) / HOUR)
    return 1.0 if time.freq is None else time.freq.nanos / HOUR.value


def with_shorter_steps(case: Case, hours: float) -> Case:
    """The same case in steps of `hours`, through which each of its values holds."""
    parts, count = round(case.step_hours / hours), len(case.scenarios)
    if parts <= 1:
        return case
    held = np.arange(len(case.time)).repeat(parts)
    time = pd.date_range(case.time[0], periods=len(held), freq=hours * HOUR, name="time", unit="us")
    rows = pd.MultiIndex.from_product([time, case.scenarios.index], names=["time", "scenario"])
    by_scenario = (held[:, None] * count + np.arange(count)).ravel()
    tables = {name: getattr(case, name).iloc[held].set_axis(time) for name in HOURLY_TABLES}
    for name in SCENARIO_TABLES:
        tables[name] = getattr(case, name).iloc[by_scenario].set_axis(rows)
    return replace(case, **tables)


def no_columns(rows: pd.Index | None) -> pd.DataFrame:
    return pd.DataFrame(index=rows, columns=NO_NAMES.copy(), dtype=float)


def with_later_starts(units: pd.DataFrame) -> pd.DataFrame:
    """A blank for a warm or cold start repeats the one before."""
    units = units.copy(deep=False)
    for quantity in ("start_cost", "start_emissions"):
        for before, name in pairwise(f"{quantity}_{start}" for start in STARTS):
            units[name] = np.where(units[name].isna(), units[before], units[name])
    return units


def curtailment_names(curtailment: pd.DataFrame) -> pd.Index:
    """Each step's column in `curtailment_share`; empty for a step without a name."""
    steps = zip(curtailment["zone"].tolist(), curtailment["name"].fillna("").tolist(), strict=True)
    return pd.Index([f"{zone}:{name}" if name else "" for zone, name in steps], dtype="str")
