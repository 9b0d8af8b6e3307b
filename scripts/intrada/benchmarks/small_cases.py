"""Seeded cases that are small enough for the closed MIP and the convex-hull LP."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from intrada.case.build import make_case
from intrada.case.model import Case
from intrada.system import Floats


class Shape(NamedTuple):
    units: int
    periods: int
    zones: int = 1  # joined by lines
    scenarios: int = 1  # of the first zone, or of the first two
    storages: int = 0
    slices: int = 1
    ramps: bool = False
    long_times: bool = False  # minimum times of up to 36 periods
    reserves: bool = False
    cost_steps: bool = False  # with stop and turbine costs
    minutes: int = 60

    @property
    def slice_hours(self) -> int:
        return int(np.ceil(self.periods * self.minutes / 60 / self.slices))


class _Technology(NamedTuple):
    size: float  # MW
    minimum_load: float  # share of the size
    marginal_cost: float
    minimum_time: int  # periods
    start_cost: float  # per MW


TECHNOLOGIES = {
    "coal": _Technology(400, 0.4, 30, 5, 50),
    "ccgt": _Technology(300, 0.4, 52, 3, 30),
    "ocgt": _Technology(100, 0.25, 80, 1, 12),
}


def draw_shape(seed: int, most_periods: int = 200) -> Shape:
    """2 to 12 units, and a horizon whose logarithm is uniform. Each feature is drawn by itself.

    Args:
        seed: Of the draw.
        most_periods: The longest horizon; the shortest has 4 periods.
    """
    rng = np.random.default_rng([seed, 0])
    units, periods = int(rng.integers(2, 13)), round(4 * (most_periods / 4) ** rng.random())

    def sometimes(chance: float, least: int, most: int, otherwise: int) -> int:
        return int(rng.integers(least, most + 1)) if rng.random() < chance else otherwise

    ramps = rng.random() < 0.5
    return Shape(
        units,
        periods,
        zones=min(sometimes(0.4, 2, 3, 1), units),
        # The convex-hull LP grows with a ramped unit's outputs to the power of the scenarios.
        scenarios=sometimes(0.35, 2, 2 if ramps else 4, 1),
        storages=sometimes(0.4, 1, 2, 0),
        slices=sometimes(0.35, 2, 4, 1),
        ramps=ramps,
        long_times=rng.random() < 0.3,
        reserves=rng.random() < 0.2,
        cost_steps=rng.random() < 0.2,
        minutes=15 * sometimes(0.1, 1, 2, 4),
    )


def small_case(seed: int, shape: Shape) -> Case:
    """A case whose load follows the day, and now and then comes close to all capacity.

    Args:
        seed: Of the draw.
        shape: Its size and features.
    """
    rng = np.random.default_rng([seed, 1])
    step = f"{shape.minutes}min"
    time = pd.date_range("2024-01-08", periods=shape.periods, freq=step, tz="UTC", name="time")
    zones = list("ABC"[: shape.zones])
    units = pd.DataFrame(
        {"name": f"unit_{u}", "zone": zones[u % len(zones)], **_unit(rng, shape)}
        for u in range(shape.units)
    )
    size = units.groupby("zone")["p_max"].sum()

    def by_zone(mean: Floats | float, spread: float) -> pd.DataFrame:
        shares = {zone: mean + spread * _noise(rng, shape.periods) for zone in zones}
        return (pd.DataFrame(shares, time).clip(lower=0) * size).round(1)

    day = np.sin(2 * np.pi * (np.arange(shape.periods) / min(shape.periods, 24) + rng.random()))
    frames = {
        "units": units.drop(columns="quantum"),
        "load": by_zone(rng.uniform(0.4, 0.62) + rng.uniform(0.08, 0.24) * day, 0.04),
        "feed_in": by_zone(0.08, 0.1) * int(rng.random() < 0.6),
        **_outages(rng, units, time),
    }
    if rng.random() < 0.3:
        frames["curtailment"] = pd.DataFrame({"zone": "A", "share": [0.3, 0.5], "cost": [10, 60]})
    if shape.zones > 1:
        pairs = [(one, other) for one in zones for other in zones if one != other]
        capacity = np.round(size.mean() * rng.uniform(0.05, 0.5, len(pairs)))
        lines = pd.DataFrame(pairs, columns=["from_zone", "to_zone"])
        frames["lines"] = lines.assign(capacity=capacity)
    if shape.storages:
        frames |= _storages(rng, shape, size, time)
    if shape.scenarios > 1:
        frames |= _scenarios(rng, shape, size, frames["feed_in"])
    if shape.reserves:
        frames |= {"reserve_up": by_zone(0.06, 0.01), "reserve_down": by_zone(0.04, 0.01)[["A"]]}
    if shape.cost_steps:
        frames["cost_steps"] = pd.DataFrame(
            {
                "name": unit.name,
                "above": unit.p_min + count * unit.quantum,
                "extra_cost": round(rng.uniform(0, 8), 1),
            }
            for unit in units.itertuples()
            for count in (1, 2)
            if unit.p_min + count * unit.quantum < unit.p_max
        )
    return make_case(**frames)


def _noise(rng: Generator, count: int) -> Floats:
    """A standard normal series with some memory."""
    return np.convolve(rng.normal(size=count + 3), np.ones(4), "valid") / 2


def _unit(rng: Generator, shape: Shape) -> dict[str, Any]:
    """All its limits are whole quanta above the minimum load, as the convex-hull LP needs."""
    kind = TECHNOLOGIES[rng.choice(list(TECHNOLOGIES))]
    hours = shape.minutes / 60
    size = kind.size * rng.uniform(0.6, 1.4)
    quanta = int(rng.integers(2, 4 if shape.scenarios > 1 else 6))
    p_min = round(size * kind.minimum_load) * int(rng.random() < 0.9)
    quantum = round((size - p_min) / quanta)
    longest = 36 if shape.long_times and rng.random() < 0.4 else kind.minimum_time + 1
    start_cost = round(kind.start_cost * size * hours * rng.uniform(0.5, 1.2))
    unit: dict[str, Any] = {
        "quantum": quantum,
        "p_min": p_min,
        "p_max": p_min + quanta * quantum,
        "marginal_cost": round(kind.marginal_cost * rng.uniform(0.8, 1.2), 1),
        "no_load_cost": round(0.07 * kind.marginal_cost * size * rng.random()),
        "min_up": hours * rng.integers(1, longest + 1),
        "min_down": hours * rng.integers(1, longest + 1),
        "start_cost_hot": start_cost,
        "intraday_start": kind.minimum_time == 1 and rng.random() < 0.3,
    }
    if rng.random() < 0.4:
        warm = unit["min_down"] + hours * rng.integers(1, 5)
        unit |= {"warm_after": warm, "cold_after": warm + hours * rng.integers(1, 7)}
        unit |= {"start_cost_warm": 1.5 * start_cost, "start_cost_cold": 2 * start_cost}
    if rng.random() < 0.85:
        on = rng.random() < (0.8 if kind.minimum_time > 1 else 0.3)
        unit["initial_hours"] = rng.choice([1, 3, 8, 48, 48]) * (1 if on else -1)
    if shape.ramps and rng.random() < 0.6:
        up, down = quantum * rng.integers(1, max(quanta - 1, 2), 2) / hours
        first, last = p_min + quantum * rng.integers(0, quanta + 1, 2)
        unit |= {"ramp_up": up, "ramp_down": down, "startup_limit": first, "shutdown_limit": last}
        if unit.get("initial_hours", 0) > 0 and rng.random() < 0.7:
            unit["initial_output"] = p_min + quantum * rng.integers(0, quanta + 1)
    if shape.reserves and rng.random() < 0.5:
        unit["reserve_max"] = quantum * rng.integers(0, 2)
    if shape.cost_steps:
        unit["stop_cost"] = round(0.2 * start_cost * rng.random())
    return unit


def _outages(rng: Generator, units: pd.DataFrame, time: pd.Index) -> dict[str, pd.DataFrame]:
    """Outages and must-run begin late enough for any initial state to prepare for them."""
    tables = {name: pd.DataFrame(index=time) for name in ("availability", "must_run")}
    period, per_hour = np.arange(len(time)), pd.Timedelta("1h") / (time[1] - time[0])
    for unit in units.itertuples():
        lead = 6 + per_hour * max(unit.min_up, unit.min_down)
        begin, draw = lead + rng.integers(len(time)), rng.random()
        spell = (period >= begin) & (period < begin + rng.integers(2, 12))
        if draw < 0.15 and unit.p_min > 0:
            tables["availability"][unit.name] = 1.0 - spell
        elif draw > 0.9:
            tables["must_run"][unit.name] = spell * unit.p_min
    return tables


def _storages(
    rng: Generator, shape: Shape, size: pd.Series, time: pd.Index
) -> dict[str, pd.DataFrame]:
    rows, inflow = [], pd.DataFrame(index=time)
    for k in range(shape.storages):
        zone, lake = rng.choice(size.index), rng.random() < 0.35
        power = round(size[zone] * rng.uniform(0.04, 0.2))
        energy = power * (40 if lake else int(rng.integers(1, 9)))
        level = round(energy * rng.choice([0.0, 0.5, 1.0]))
        rows.append(
            {
                "name": f"storage_{k}",
                "zone": zone,
                "turbine_max": power,
                "pump_max": 0 if lake else power,
                "energy_max": energy,
                "turbine_efficiency": rng.choice([0.9, 1.0]),
                "pump_efficiency": 0.85,
                "initial_level": level,
                "final_level": level,
            }
            | ({"turbine_cost": 3.0} if shape.cost_steps else {})
        )
        if lake:
            inflow[f"storage_{k}"] = np.round(power * rng.uniform(0.1, 0.7, len(time)))
    return {"storages": pd.DataFrame(rows), "inflow": inflow}


def _scenarios(
    rng: Generator, shape: Shape, size: pd.Series, feed_in: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    names, weights = list(map(str, range(shape.scenarios))), rng.uniform(0.5, 2, shape.scenarios)
    rows = pd.MultiIndex.from_product([feed_in.index, names], names=["time", "scenario"])
    errors = {
        zone: 0.05 * size[zone] * np.ravel([_noise(rng, shape.periods) for _ in names], "F")
        for zone in size.index[: rng.integers(1, 3)]
    }
    forecast_errors = pd.DataFrame(errors, rows).round(1)
    forecast = feed_in[list(errors)].to_numpy().repeat(shape.scenarios, axis=0)
    return {
        "scenarios": pd.DataFrame({"scenario": names, "probability": weights / weights.sum()}),
        "forecast_errors": forecast_errors,
        "feed_in_errors": (-forecast_errors / 2).clip(-forecast, forecast),
    }
