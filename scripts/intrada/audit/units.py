"""The rules of a thermal unit, over the whole horizon at once and so across slice edges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from intrada.audit.findings import Log
from intrada.audit.money import Position
from intrada.audit.stored import Stored, column, hourly
from intrada.case.model import Case

DURATIONS = ("min_up", "min_down", "warm_after", "cold_after", "initial_hours")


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
            low, high, must_run = output_range(case, units)
            log.at_most("must_run", names, must_run & ~on, "is off, but must run")
            log.at_most("availability", names, (high < low - 1e-9) & on, "is on, but not available")
            log.within("output", names, output, low * on, high * on, "output")
            if intraday:
                least, most = (0.0, high) if starts_intraday else (low * on, high * on)
                log.within("day_ahead_sale", names, sale, least, most, "the day-ahead sale")
            up, down = stored.reserves(units)
            for way, held, room in (("up", up, high - output), ("down", down, output - low)):
                if units["zone"].iloc[0] in getattr(case, f"reserve_{way}"):
                    what, lacking = f"the {way}ward reserve", held - room * on
                    log.within("reserve_max", names, held, 0.0, column(units, "reserve_max"), what)
                    log.at_most("reserve_power", names, lacking, f"lacks {{}} MW for {what}")
            _check_ramps(case, units, on, output, up, log)
            running = column(units, "no_load_cost") * on + _fuel(case, units, output)
            cost = case.step_hours * running + _check_spells(case, units, on, log)
            yield Position(units, sale, output, cost, up, down)


def in_steps(case: Case, hours: Any) -> Any:
    """A duration, rounded up to whole steps. It keeps its sign."""
    return np.sign(hours) * np.ceil(np.abs(hours) / case.step_hours - 1e-9)


def output_range(case: Case, units: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The least and the most output while on, and where a unit must run."""
    names = list(units.index)
    must_run = hourly(case.must_run, names, 0.0)
    high = hourly(case.availability, names, 1.0) * column(units, "p_max")
    return np.maximum(must_run, column(units, "p_min")), high, must_run > 0


def _fuel(case: Case, units: pd.DataFrame, output: np.ndarray) -> np.ndarray:
    """In euros per hour."""
    fuel = hourly(case.marginal_cost, list(units.index), column(units, "marginal_cost")) * output
    steps = case.cost_steps[case.cost_steps["name"].isin(units.index)]
    owners = units.index.get_indexer(pd.Index(steps["name"]))
    for at, above, extra in zip(owners, steps["above"], steps["extra_cost"], strict=True):
        fuel[at] += extra * np.maximum(output[at] - above, 0.0)
    return fuel


def _was_on(units: pd.DataFrame, on: np.ndarray) -> np.ndarray:
    """The state in the step before. A free first step is no change of state."""
    initial = column(units, "initial_hours")
    return np.concatenate([np.where(initial == 0, on[..., :1], initial > 0), on[..., :-1]], axis=2)


def _check_ramps(
    case: Case, units: pd.DataFrame, on: np.ndarray, output: np.ndarray, up: np.ndarray, log: Log
) -> None:
    names, was_on = list(units.index), _was_on(units, on)
    known = column(units, "initial_hours") > 0
    initial = np.where(
        known, column(units, "initial_output"), np.full_like(output[..., :1], np.nan)
    )

    def before(values: np.ndarray) -> np.ndarray:
        return np.concatenate([initial, values[..., :-1]], axis=2)

    reach, h = output + up, case.step_hours
    also = " with upward reserve" if up.any() else ""
    for limit, scale, applies, value, what in (
        ("ramp_up", h, on & was_on, reach - before(output), f"the rise in output{also}"),
        ("ramp_down", h, on & was_on, before(output) - output, "the fall in output"),
        ("startup_limit", 1, on & ~was_on, reach, f"output{also} in the first step of a run"),
        ("shutdown_limit", 1, ~on & was_on, before(reach), f"output{also} just before this stop"),
    ):
        if np.isfinite(most := scale * column(units, limit)).any():
            excess = np.where(applies, value - most, 0.0)
            log.at_most(limit, names, excess, f"{what} is {{}} MW above the limit")


def _check_spells(case: Case, units: pd.DataFrame, on: np.ndarray, log: Log) -> np.ndarray:
    """Check the length of each run and pause that ends. Returns the costs of starts and stops."""
    unit, scenario, step = switches = np.nonzero(on != _was_on(units, on))
    steps = {name: in_steps(case, units[name].to_numpy())[unit] for name in DURATIONS}
    initial = steps["initial_hours"]
    first = (np.diff(unit, prepend=-1) != 0) | (np.diff(scenario, prepend=-1) != 0)
    since_ever = np.where(initial == 0, np.inf, step + np.abs(initial))
    lasted = np.where(first, since_ever, np.diff(step, prepend=0))
    starts = on[switches]
    for rule, ends, what in (("min_up", ~starts, "stops"), ("min_down", starts, "starts")):
        early = np.zeros(on.shape)
        early[switches] = np.where(ends, np.maximum(steps[rule] - lasted, 0), 0) * case.step_hours
        log.at_most(rule, list(units.index), early, f"{what} {{}} h too early")
    price = units["start_cost_cold"].to_numpy()[unit]
    for cost, until in (("start_cost_warm", "cold_after"), ("start_cost_hot", "warm_after")):
        price = np.where(lasted < steps[until], units[cost].to_numpy()[unit], price)
    costs = np.zeros(on.shape)
    costs[switches] = np.where(starts, price, units["stop_cost"].to_numpy()[unit])
    return costs
