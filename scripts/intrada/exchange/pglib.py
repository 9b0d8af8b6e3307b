"""An instance of PGLib-UC, the IEEE PES library of unit commitment problems, as a case."""

import json
import logging
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from intrada.case.build import make_case
from intrada.case.model import Case
from intrada.errors import InputError
from intrada.system import Floats
from intrada.tables.problems import Problems, quoted
from intrada.tables.text import read_text

log = logging.getLogger(__name__)

ZONE = "PGLib"
START = "2015-01-01"  # the instances count hours, and name no date
LEAST_MUST_RUN = 1e-6  # MW; only a positive must-run keeps a unit on
ROUNDING = 1e-6


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Point(_Entry):
    mw: float
    cost: float


class _Start(_Entry):
    lag: int
    cost: float


class _Thermal(_Entry):
    name: str | int | None = None
    must_run: Literal[0, 1]
    power_output_minimum: float
    power_output_maximum: float
    ramp_up_limit: float
    ramp_down_limit: float
    ramp_startup_limit: float
    ramp_shutdown_limit: float
    time_up_minimum: int
    time_down_minimum: int
    power_output_t0: float
    unit_on_t0: Literal[0, 1]
    time_up_t0: int
    time_down_t0: int
    startup: list[_Start] = Field(min_length=1)
    piecewise_production: list[_Point] = Field(min_length=1)

    @property
    def slopes(self) -> Floats:
        points = pairwise(self.piecewise_production)
        return np.array([(b.cost - a.cost) / (b.mw - a.mw) for a, b in points if b.mw > a.mw])


class _Renewable(_Entry):
    name: str | int | None = None
    power_output_minimum: list[float]
    power_output_maximum: list[float]


class _Instance(_Entry):
    time_periods: int = Field(ge=1)
    demand: list[float]
    reserves: list[float] | None = None
    thermal_generators: dict[str, _Thermal]
    renewable_generators: dict[str, _Renewable] = {}


def read_pglib(path: Path | str) -> Case:
    """The case of one zone that has the same optimum as an instance of PGLib-UC.

    Args:
        path: The instance's JSON file.

    Raises:
        InputError: Naming each entry that is damaged, or that the model cannot express.
    """
    instance = _parse(Path(path))
    refused = [f"{path}, {problem}" for problem in _inexpressible(instance)]
    problems = Problems()
    problems.add_each(str(path), len(refused), refused)
    problems.raise_any()
    _warn_of_last_reserve(instance, Path(path))
    try:
        return make_case(**_frames(instance))
    except InputError as error:
        raise InputError(*(f"{path}, as the table {text}" for text in error.problems)) from None


def _parse(path: Path) -> _Instance:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            name = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path}: the key {quoted(name)} appears twice. Rename or remove one.")
        return entries

    try:
        data = json.loads(read_text(path), object_pairs_hook=unique)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not JSON ({error}), as a PGLib-UC instance is.") from None
    try:
        return _Instance.model_validate(data)
    except ValidationError as error:
        words = {
            "extra_forbidden": "is not in PGLib-UC's model, and cannot be expressed. Remove it",
            "missing": "is missing. A PGLib-UC instance needs it",
            "model_type": "must be an object with the keys of PGLib-UC",
        }
        found = (
            f"{path}, {'.'.join(map(str, each['loc'])) or 'the top level'}: "
            f"{words.get(each['type'], each['msg'])}."
            for each in error.errors()
        )
        problems = Problems()
        problems.add_each(str(path), error.error_count(), found)
        raise InputError(*problems.found) from None


def _inexpressible(instance: _Instance) -> Iterator[str]:
    series = {"demand": instance.demand, "reserves": instance.reserves}
    for name, plant in instance.renewable_generators.items():
        place = f"renewable_generators.{name}.power_output"
        least, most = plant.power_output_minimum, plant.power_output_maximum
        series |= {f"{place}_minimum": least, f"{place}_maximum": most}
        if any(low > high for low, high in zip(least, most, strict=False)):
            yield f"{place}_minimum: is above power_output_maximum. Lower it."
    for place, values in series.items():
        if values is not None and len(values) != instance.time_periods:
            yield f"{place}: has {len(values)} values, but time_periods is {instance.time_periods}."
    for name, unit in instance.thermal_generators.items():
        yield from (f"thermal_generators.{name}.{problem}" for problem in _unit_problems(unit))


def _unit_problems(unit: _Thermal) -> Iterator[str]:
    points, starts, slopes = unit.piecewise_production, unit.startup, unit.slopes
    ends = points[0].mw - unit.power_output_minimum, points[-1].mw - unit.power_output_maximum
    jumps = any(b.mw <= a.mw and a != b for a, b in pairwise(points))
    if jumps or np.abs(ends).max() > ROUNDING:
        yield (
            "piecewise_production: its mw must rise from power_output_minimum to "
            "power_output_maximum."
        )
    elif (np.diff(slopes) < -ROUNDING * np.maximum(np.abs(slopes[1:]), 1)).any():
        yield "piecewise_production: the marginal cost falls, but a cost curve must be convex."
    if len(starts) > 3:
        yield f"startup: has {len(starts)} categories, but the model has three: hot, warm and cold."
    if any(b.lag <= a.lag or b.cost < a.cost for a, b in pairwise(starts)):
        yield "startup: the lags must rise, and the costs must not fall."
    elif starts[0].lag > max(unit.time_down_minimum, 1) and starts[0].cost < starts[-1].cost:
        yield (
            "startup: the first lag is above time_down_minimum, so an earlier start would count "
            "as cold, but start costs never fall with downtime. Lower the lag."
        )
    key = "time_up_t0" if unit.unit_on_t0 else "time_down_t0"
    if getattr(unit, key) < 1:
        yield f"{key}: must be at least 1, since unit_on_t0 is {unit.unit_on_t0}."


def _warn_of_last_reserve(instance: _Instance, path: Path) -> None:
    """Before a stop, PGLib-UC's ramp binds output alone, but `shutdown_limit` binds reserve too."""
    names = [
        name
        for name, unit in instance.thermal_generators.items()
        if not unit.must_run
        and unit.power_output_minimum + unit.ramp_down_limit + ROUNDING
        < min(unit.ramp_shutdown_limit, unit.power_output_maximum)
    ]
    if names and any(instance.reserves or ()):
        log.warning(
            "%s: %d units, such as %s, have a ramp_down_limit that binds before their "
            "ramp_shutdown_limit. In the hour before a stop it limits their reserve too, so the "
            "cost can lie above PGLib-UC's.",
            *(path, len(names), quoted(names[0])),
        )


def _frames(instance: _Instance) -> dict[str, Any]:
    time = pd.date_range(START, periods=instance.time_periods, freq="h", tz="UTC", name="time")
    plants, units = instance.renewable_generators.values(), instance.thermal_generators
    taken = sum((np.array(plant.power_output_minimum) for plant in plants), np.zeros(len(time)))
    offered = sum((np.array(plant.power_output_maximum) for plant in plants), np.zeros(len(time)))
    must_run = {
        name: max(unit.power_output_minimum, LEAST_MUST_RUN)
        for name, unit in units.items()
        if unit.must_run
    }
    steps = [(name, *step) for name, unit in units.items() for step in _cost_steps(unit)]
    rows = [{"name": name, **_unit(unit)} for name, unit in units.items()]
    empty = ["name", "zone", "p_max", "marginal_cost"]
    reserve = {ZONE: instance.reserves} if any(instance.reserves or ()) else {}
    return {
        "units": pd.DataFrame(rows, columns=None if rows else empty),
        "cost_steps": pd.DataFrame(steps, columns=["name", "above", "extra_cost"]),
        # Feed-in that must be taken cannot be curtailed, and so is negative load.
        "load": pd.DataFrame({ZONE: instance.demand - taken}, time),
        "feed_in": pd.DataFrame({ZONE: offered - taken}, time),
        "must_run": pd.DataFrame(must_run, time),
        "reserve_up": pd.DataFrame(reserve, time),
    }


def _cost_steps(unit: _Thermal) -> list[tuple[float, float]]:
    corners = sorted({point.mw for point in unit.piecewise_production})[1:-1]
    rises = np.diff(np.maximum.accumulate(unit.slopes))
    return [(mw, rise) for mw, rise in zip(corners, rises, strict=True) if rise > 1e-9]


def _unit(unit: _Thermal) -> dict[str, Any]:
    first, p_min = unit.piecewise_production[0], unit.power_output_minimum
    slope = next(iter(unit.slopes), first.cost / first.mw if first.mw else 0.0)
    hot, warm, cold = (unit.startup + unit.startup[-1:] * 2)[:3]
    return {
        "zone": ZONE,
        "p_min": p_min,
        "p_max": unit.power_output_maximum,
        "marginal_cost": slope,
        "no_load_cost": first.cost - slope * first.mw,
        "min_up": unit.time_up_minimum,
        "min_down": unit.time_down_minimum,
        "ramp_up": unit.ramp_up_limit,
        "ramp_down": unit.ramp_down_limit,
        # PGLib-UC's ramps bind the output above the minimum, across a start or a stop too.
        "startup_limit": min(unit.ramp_startup_limit, p_min + unit.ramp_up_limit),
        "shutdown_limit": min(unit.ramp_shutdown_limit, p_min + unit.ramp_down_limit),
        "start_cost_hot": hot.cost,
        "start_cost_warm": warm.cost,
        "start_cost_cold": cold.cost,
        "warm_after": warm.lag if len(unit.startup) > 1 else np.nan,
        "cold_after": cold.lag if len(unit.startup) > 2 else np.nan,
        "initial_hours": unit.time_up_t0 if unit.unit_on_t0 else -unit.time_down_t0,
        "initial_output": unit.power_output_t0 if unit.unit_on_t0 else np.nan,
    }
