"""The rules of a thermal unit, over the whole horizon at once and so across slice edges."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from intrada.audit.findings import Log
from intrada.audit.money import Position
from intrada.audit.stored import Stored, column, hourly
from intrada.case.model import Case


def check_units(case: Case, stored: Stored, log: Log) -> Iterator[Position]:
    late = case.units["intraday_start"] & case.units["zone"].isin(case.intraday_zones)
    for starts_intraday in (False, True):
        for units, intraday in stored.blocks(case.units[late == starts_intraday]):
            names = list(units.index)
            states = stored.values(
                "commitment_intraday" if starts_intraday else "commitment", names
            )
            log.at_most("commitment", names, (states != 0) & (states != 1), "is neither 0 nor 1")
            on = states > 0.5
            sale = stored.values("output_day_ahead", names)
            output = stored.values("output_intraday", names) if intraday else sale
            low, high = _check_forced_hours(case, units, on, log)
            log.within("output", names, output, low * on, high * on, "output")
            if intraday:
                least, most = (0.0, high) if starts_intraday else (low * on, high * on)
                log.within("day_ahead_sale", names, sale, least, most, "the day-ahead sale")
            _check_ramps(units, on, output, log)
            fixed = _check_spells(units, on, log) + column(units, "no_load_cost") * on
            fuel = hourly(case.marginal_cost, names, column(units, "marginal_cost")) * output
            yield Position(units, sale, output, fuel + fixed)


def _check_forced_hours(
    case: Case, units: pd.DataFrame, on: np.ndarray, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    names = list(units.index)
    must_run = hourly(case.must_run, names, 0.0)
    low = np.maximum(must_run, column(units, "p_min"))
    high = hourly(case.availability, names, 1.0) * column(units, "p_max")
    log.at_most("must_run", names, (must_run > 0) & ~on, "is off, but must run")
    log.at_most("availability", names, (high < low - 1e-9) & on, "is on, but not available")
    return low, high


def _was_on(units: pd.DataFrame, on: np.ndarray) -> np.ndarray:
    """The state in the hour before. A free first hour is no change of state."""
    initial = column(units, "initial_hours")
    return np.concatenate([np.where(initial == 0, on[..., :1], initial > 0), on[..., :-1]], axis=2)


def _check_ramps(units: pd.DataFrame, on: np.ndarray, output: np.ndarray, log: Log) -> None:
    names, was_on = list(units.index), _was_on(units, on)
    before = np.empty_like(output)
    before[..., 1:] = output[..., :-1]
    known = column(units, "initial_hours") > 0
    before[..., :1] = np.where(known, column(units, "initial_output"), np.nan)
    rise = output - before
    for limit, applies, value, what in (
        ("ramp_up", on & was_on, rise, "the rise in output"),
        ("ramp_down", on & was_on, -rise, "the fall in output"),
        ("startup_limit", on & ~was_on, output, "output in the first hour of a run"),
        ("shutdown_limit", ~on & was_on, before, "output in the hour before this stop"),
    ):
        if np.isfinite(most := column(units, limit)).any():
            excess = np.where(applies, value - most, 0.0)
            log.at_most(limit, names, excess, f"{what} is {{}} MW above the limit")


def _check_spells(units: pd.DataFrame, on: np.ndarray, log: Log) -> np.ndarray:
    """Check the length of each run and pause that ends, and return the start costs by hour."""
    unit, scenario, hour = switches = np.nonzero(on != _was_on(units, on))
    rows = units.iloc[unit]
    initial = rows["initial_hours"].to_numpy()
    first = (np.diff(unit, prepend=-1) != 0) | (np.diff(scenario, prepend=-1) != 0)
    since_ever = np.where(initial == 0, np.inf, hour + np.abs(initial))
    lasted = np.where(first, since_ever, np.diff(hour, prepend=0))
    starts = on[switches]
    for rule, ends, what in (("min_up", ~starts, "stops"), ("min_down", starts, "starts")):
        early = np.zeros(on.shape)
        early[switches] = np.where(ends, np.maximum(rows[rule].to_numpy() - lasted, 0), 0)
        log.at_most(rule, list(units.index), early, f"{what} {{}} h too early")
    price = rows["start_cost_cold"].to_numpy()
    for cost, until in (("start_cost_warm", "cold_after"), ("start_cost_hot", "warm_after")):
        price = np.where(lasted < rows[until].to_numpy(), rows[cost], price)
    costs = np.zeros(on.shape)
    costs[switches] = price * starts
    return costs
