"""From the tables of a case to the arrays of a system."""

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.system import (
    FORCED_OFF,
    FORCED_ON,
    NEVER,
    Fleet,
    Floats,
    Ints,
    Lines,
    Penalties,
    Storages,
    System,
    Zones,
)


def to_system(case: Case, alpha: float, beta: float, penalties: Penalties | None = None) -> System:
    """`alpha` and `beta` hold for every unit and storage that has none of its own."""
    lines = Lines(
        _hourly(case.capacity, case.lines.index, _floats(case.lines, "capacity")),
        _zone_numbers(case, case.lines["from_zone"]),
        _zone_numbers(case, case.lines["to_zone"]),
    )
    assets = _fleet(case, alpha, beta), _storages(case, alpha, beta), lines, _zones(case)
    return System(*assets, penalties or Penalties(), 1.0, np.zeros(0, np.int64))


def _floats(table: pd.DataFrame, column: str) -> Floats:
    return np.array(table[column], dtype=np.float64)


def _zone_numbers(case: Case, zones: pd.Series) -> Ints:
    return np.array(pd.Index(case.zones).get_indexer(zones), dtype=np.int64)


def _hourly(table: pd.DataFrame, names: pd.Index, default: Floats | float) -> Floats:
    values = np.empty((len(names), len(table)))
    values[:] = np.reshape(default, (-1, 1))
    values[names.get_indexer(table.columns)] = table.to_numpy(dtype=np.float64).T
    return values


def _owner(case: Case, table: pd.DataFrame, alpha: float, beta: float) -> dict[str, np.ndarray]:
    return {
        "alpha": np.nan_to_num(_floats(table, "alpha"), nan=alpha),
        "beta": np.nan_to_num(_floats(table, "beta"), nan=beta),
        "zone": _zone_numbers(case, table["zone"]),
    }


def _fleet(case: Case, alpha: float, beta: float) -> Fleet:
    units = case.units
    high = _hourly(case.availability, units.index, 1.0)
    high *= _floats(units, "p_max")[:, None]
    low = _hourly(case.must_run, units.index, 0.0)
    forced = (low > 0).astype(np.int8) * np.int8(FORCED_ON)
    np.maximum(low, _floats(units, "p_min")[:, None], out=low)
    # Rounding in p_max × availability must not force a unit off.
    off = high < low - 1e-9
    forced[off] = FORCED_OFF
    np.maximum(high, low, out=high, where=~off)
    fields: dict[str, np.ndarray] = {
        "low": low,
        "high": high,
        "forced": forced,
        "stop_cost": np.zeros(len(units)),
        "step_above": np.zeros((len(units), 0)),
        "step_cost": np.zeros((len(units), 0)),
        "reserve_max": np.full(len(units), np.inf),
        "marginal_cost": _hourly(case.marginal_cost, units.index, _floats(units, "marginal_cost")),
        "intraday_start": np.array(
            units["intraday_start"] & units["zone"].isin(case.intraday_zones)
        ),
        **_owner(case, units, alpha, beta),
    }
    for name, least in (("min_up", 1), ("min_down", 1), ("warm_after", 0), ("cold_after", 0)):
        fields[name] = np.ceil(_floats(units, name).clip(least, NEVER)).astype(np.int64)
    fields["initial_hours"] = _floats(units, "initial_hours").astype(np.int64)
    fields |= {name: _floats(units, name) for name in Fleet._fields if name not in fields}
    return Fleet(**fields)


def _storages(case: Case, alpha: float, beta: float) -> Storages:
    table = case.storages
    fields = {"inflow": _hourly(case.inflow, table.index, 0.0), **_owner(case, table, alpha, beta)}
    fields["availability"] = np.ones_like(fields["inflow"])
    fields["day"] = np.tile(np.arange(len(case.time)) // 24, (len(table), 1))
    for names, default in (
        (("min_level", "turbine_cost", "extra_spill"), 0.0),
        (("retention", "reserve_periods"), 1.0),
        (("mean_discharge", "reserve_max"), np.inf),
    ):
        fields |= {name: np.full(len(table), default) for name in names}
    fields |= {name: _floats(table, name) for name in Storages._fields if name not in fields}
    return Storages(**fields)


def _zones(case: Case) -> Zones:
    steps = [case.curtailment[case.curtailment["zone"] == zone] for zone in case.zones]
    share = np.zeros((len(steps), 1 + max(len(step) for step in steps)))
    cost = np.zeros_like(share)
    for zone, step in enumerate(steps):
        share[zone, : len(step)] = step["share"]
        cost[zone, : len(step)] = step["cost"]
    share[:, -1] = np.maximum(1.0 - share.sum(axis=1), 0.0)
    order = np.argsort(cost, axis=1, kind="stable")
    errors = case.forecast_errors[case.intraday_zones].to_numpy(dtype=np.float64)
    shape = (len(case.time), len(case.scenarios), len(case.intraday_zones))
    return Zones(
        load=np.array(case.load.to_numpy(dtype=np.float64).T, order="C"),
        feed_in=np.array(case.feed_in.to_numpy(dtype=np.float64).T, order="C"),
        curtailment_share=np.take_along_axis(share, order, axis=1)[..., None].repeat(shape[0], 2),
        curtailment_cost=np.take_along_axis(cost, order, axis=1),
        intraday=np.isin(case.zones, case.intraday_zones),
        forecast_error=np.array(errors.reshape(shape).T, order="C"),
        feed_in_error=np.zeros(shape[::-1]),
        reserve_up=np.zeros(case.load.shape[::-1]),
        reserve_down=np.zeros(case.load.shape[::-1]),
        probability=np.array(case.scenarios, dtype=np.float64),
    )
