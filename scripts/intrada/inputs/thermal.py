"""The thermal tables of a case: units, availability, must-run and marginal cost."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.inputs import availability as available
from intrada.inputs.costs import delivery_costs, fuel_of, unit_costs
from intrada.inputs.must_run import weekly_must_run, within_ramps
from intrada.inputs.opportunity import combined_cycle_cost, follows_load, nuclear_values
from intrada.inputs.quality import Quality
from intrada.inputs.reserve import TECHNOLOGIES
from intrada.inputs.seasons import winter
from intrada.inputs.steps import step_times
from intrada.inputs.weeks import Weeks
from intrada.settings.inputs import InputSettings
from intrada.sources.record import Record


class Thermal(NamedTuple):
    """The units of a record, and their bounds in all of its weeks."""

    fleet: pd.DataFrame  # `thermal_units`, with `p_min` and `saves_fuel`
    share: np.ndarray  # (week, unit) of the capacity that is available
    own: pd.DataFrame  # hourly availability of the units whose outages are published
    must_run: np.ndarray  # (week, unit) MW


def thermal_year(
    record: Record, fleet: pd.DataFrame, held: pd.Series, settings: InputSettings, quality: Quality
) -> Thermal:
    """`held` is the share of capacity that each zone's flexible plants hold back."""
    causes, weeks = settings.causes, Weeks(record.time)
    held = fleet["zone"].map(held) * fleet["technology"].isin(TECHNOLOGIES)
    fleet = fleet.assign(
        # A unit that holds reserve keeps as much room above its technical minimum as below its top.
        p_min=((fleet["min_load"] + held) * fleet["capacity"]).round(1),
        saves_fuel=follows_load(record, fleet) & causes.nuclear_value,
    )
    cold = winter(record.time, weeks) if settings.known_beforehand else None
    own = available.own_availability(record, fleet)
    if not causes.availability:
        share = np.tile(available.technical_availability(fleet), (weeks.count, 1))
    elif cold is None:
        share = available.weekly_availability(record, fleet, weeks, settings.headroom, quality)
    else:
        share = available.seasonal_availability(record, fleet, weeks, cold, quality)
    if not causes.availability or cold is not None:
        own = own.iloc[:, :0]
    share = share * (1 - held.to_numpy())
    if not causes.must_run:
        return Thermal(fleet, share, own, np.zeros_like(share))
    least, capacity = share.copy(), fleet["capacity"].to_numpy()
    least[:, fleet.index.get_indexer(own.columns)] *= own.groupby(weeks.of_hour).min().to_numpy()
    least[least.round(3) * capacity < fleet["p_min"].to_numpy() + 0.1] = 0.0
    for zone in fleet["zone"].unique():
        if cold is None:
            quality.add(
                zone, "must_run", "derived", "weekly envelopes of the lowest output by fuel"
            )
        else:
            quality.add(zone, "must_run", "assumed", "resources/seasons.csv")
    must_run = weekly_must_run(record, fleet, least * capacity, weeks, cold)
    return Thermal(fleet, share, own, must_run)


def thermal_tables(
    record: Record, thermal: Thermal, prices: pd.DataFrame, settings: InputSettings
) -> dict[str, pd.DataFrame]:
    """For the hours of `prices`."""
    fleet, time = thermal.fleet, pd.DatetimeIndex(prices.index)
    per_hour = 60 // settings.step_minutes
    delivery = delivery_costs(list(fleet["zone"].unique()), record.year, settings.causes)
    costs, marginal_cost = unit_costs(fleet, prices, delivery, record.year)
    reactors = fleet.index[fleet["saves_fuel"]]
    own = marginal_cost.reindex(columns=reactors).fillna(costs["marginal_cost"][reactors])
    bids = own.clip(lower=nuclear_values(reactors, combined_cycle_cost(prices)))
    costs.loc[reactors, "marginal_cost"] = bids.mean().round(2)
    marginal_cost = marginal_cost.drop(columns=reactors, errors="ignore").join(bids)
    limits = _limits(fleet, per_hour)
    rows = record.time.get_indexer(time)
    week = Weeks(record.time).of_hour[rows]
    availability = thermal.share[week]
    availability[:, fleet.index.get_indexer(thermal.own.columns)] *= thermal.own.to_numpy()[rows]
    availability, capacity = availability.round(3), fleet["capacity"].to_numpy()
    availability[availability * capacity < fleet["p_min"].to_numpy() + 0.1] = 0.0
    forced = thermal.must_run[np.unique(week)].any(axis=0)
    high = availability[:, forced] * capacity[forced]
    must_run = within_ramps(thermal.must_run[:, forced][week], high, limits[forced], per_hour)
    labels = fleet[["zone", "technology"]].assign(fuel=fuel_of(fleet["type"]))
    fast = fleet["technology"].isin(settings.fast_technologies).rename("intraday_start")
    return {
        "units": pd.concat([labels, limits, costs, fast], axis=1),
        "availability": pd.DataFrame(availability, time, fleet.index),
        "must_run": pd.DataFrame(must_run, step_times(time, per_hour), fleet.index[forced]),
        "marginal_cost": marginal_cost,
    }


def _limits(fleet: pd.DataFrame, per_hour: int) -> pd.DataFrame:
    p_min, p_max = fleet["p_min"], fleet["capacity"]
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
