"""The thermal tables of a case: units, availability, must-run and marginal cost."""

import numpy as np
import pandas as pd

from intrada.inputs import availability as available
from intrada.inputs.costs import fuel_of, unit_costs
from intrada.inputs.must_run import weekly_must_run, within_ramps
from intrada.inputs.quality import Quality
from intrada.inputs.steps import step_times
from intrada.inputs.weeks import Weeks
from intrada.settings.inputs import InputSettings
from intrada.sources.record import Record

RESERVE_TECHNOLOGIES = ["lignite", "oil_shale", "hard_coal", "ccgt"]


def thermal_tables(
    record: Record,
    fleet: pd.DataFrame,
    prices: pd.DataFrame,
    reserve: pd.Series,
    settings: InputSettings,
    quality: Quality,
) -> dict[str, pd.DataFrame]:
    """For the hours of `prices`. `reserve` is the share of capacity that each zone holds back."""
    held = fleet["zone"].map(reserve) * fleet["technology"].isin(RESERVE_TECHNOLOGIES)
    costs, marginal_cost = unit_costs(fleet, prices, record.year, settings.causes.fuel_transport)
    per_hour = 60 // settings.step_minutes
    limits = _limits(fleet, held, per_hour)
    fleet = fleet.join(limits[["p_min"]])
    time = pd.DatetimeIndex(prices.index)
    availability, must_run = _bounds(record, fleet, held, time, settings, quality)
    forced = must_run.any(axis=0)
    high = (availability * fleet["capacity"].to_numpy())[:, forced]
    must_run = within_ramps(must_run[:, forced], high, limits[forced], per_hour)
    labels = fleet[["zone", "technology"]].assign(fuel=fuel_of(fleet["type"]))
    fast = fleet["technology"].isin(settings.fast_technologies).rename("intraday_start")
    return {
        "units": pd.concat([labels, limits, costs, fast], axis=1),
        "availability": pd.DataFrame(availability, time, fleet.index),
        "must_run": pd.DataFrame(must_run, step_times(time, per_hour), fleet.index[forced]),
        "marginal_cost": marginal_cost,
    }


def _limits(fleet: pd.DataFrame, held: pd.Series, per_hour: int) -> pd.DataFrame:
    p_max = fleet["capacity"]
    # A unit that holds reserve keeps as much room above its technical minimum as below its top.
    p_min = ((fleet["min_load"] + held) * p_max).round(1)
    ramp = (fleet["ramp"] * p_max).round(1)
    first_step = (ramp / per_hour).round(1).clip(p_min, p_max)
    return pd.DataFrame(
        {
            "p_max": p_max,
            "p_min": p_min,
            "min_up": fleet["min_time"],
            "min_down": fleet["min_time"],
            "ramp_up": ramp,
            "ramp_down": ramp,
            "startup_limit": first_step,
            "shutdown_limit": first_step,
            "warm_after": fleet["warm_after"],
            "cold_after": fleet["cold_after"],
        }
    )


def _bounds(
    record: Record,
    fleet: pd.DataFrame,
    held: pd.Series,
    time: pd.DatetimeIndex,
    settings: InputSettings,
    quality: Quality,
) -> tuple[np.ndarray, np.ndarray]:
    """Availability and must-run by hour and unit."""
    weeks = Weeks(record.time)
    rows = record.time.get_indexer(time)
    own = available.own_availability(record, fleet)
    if settings.causes.availability:
        weekly = available.weekly_availability(record, fleet, weeks, settings.headroom, quality)
        share = weekly.to_numpy() * (1 - held.to_numpy())
    else:
        own = own.iloc[:, :0]
        share = np.tile(available.technical_availability(fleet) * (1 - held), (weeks.count, 1))
    columns = fleet.index.get_indexer(own.columns)
    hourly = share[weeks.of_hour[rows]]
    hourly[:, columns] *= own.to_numpy()[rows]
    hourly = hourly.round(3)
    capacity, p_min = fleet["capacity"].to_numpy(), fleet["p_min"].to_numpy()
    hourly[hourly * capacity < p_min + 0.1] = 0.0
    if not settings.causes.must_run:
        return hourly, np.zeros_like(hourly)
    share[:, columns] *= own.groupby(weeks.of_hour).min().to_numpy()
    share[share.round(3) * capacity < p_min + 0.1] = 0.0
    for zone in fleet["zone"].unique():
        quality.add(zone, "must_run", "derived", "weekly envelopes of the lowest output by fuel")
    return hourly, weekly_must_run(record, fleet, share * capacity, weeks)[weeks.of_hour[rows]]
