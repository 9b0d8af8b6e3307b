"""From the tables of a case to the arrays of a system."""

import numpy as np
import pandas as pd

from intrada.case.assets import whole_steps
from intrada.case.levels import least_extra_spill
from intrada.case.model import STARTS, Case, curtailment_names, step_hours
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
    storages = storage_arrays(case.storages, case.inflow, case.availability)
    storages = storages._replace(**_owner(case, case.storages, alpha, beta))
    assets = _fleet(case, alpha, beta), storages, lines, _zones(case)
    return System(*assets, penalties or Penalties(), case.step_hours, np.zeros(0, np.int64))


def _floats(table: pd.DataFrame, column: str) -> Floats:
    return np.array(table[column], dtype=np.float64)


def _zone_numbers(case: Case, zones: pd.Series) -> Ints:
    return np.array(pd.Index(case.zones).get_indexer(zones), dtype=np.int64)


def _hourly(table: pd.DataFrame, names: pd.Index, default: Floats | float) -> Floats:
    """(name, step). Columns of `table` that belong to others are passed over."""
    if not (ours := table.columns.isin(names)).all():
        table = table.loc[:, ours]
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
    units, step = case.units, case.step_hours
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
        **_cost_steps(case),
        "marginal_cost": _hourly(case.marginal_cost, units.index, _floats(units, "marginal_cost")),
        "intraday_start": np.array(
            units["intraday_start"] & units["zone"].isin(case.intraday_zones)
        ),
        **_owner(case, units, alpha, beta),
    }
    for name, least in (("min_up", 1), ("min_down", 1), ("warm_after", 0), ("cold_after", 0)):
        fields[name] = whole_steps(_floats(units, name), step).clip(least, NEVER).astype(np.int64)
    fields["initial_hours"] = whole_steps(_floats(units, "initial_hours"), step).astype(np.int64)
    for name in ("stop_cost", *(f"start_cost_{start}" for start in STARTS)):
        fields[name] = _floats(units, name) / step
    for name in ("ramp_up", "ramp_down"):
        fields[name] = _floats(units, name) * step
    fields |= {name: _floats(units, name) for name in Fleet._fields if name not in fields}
    return Fleet(**fields)


def _cost_steps(case: Case) -> dict[str, Floats]:
    """An unused step repeats the last threshold, so that the thresholds never fall."""
    if case.cost_steps.empty:
        return {name: np.zeros((len(case.units), 0)) for name in ("step_above", "step_cost")}
    steps = case.cost_steps[case.cost_steps["name"].isin(case.units.index)]
    steps = steps[steps["extra_cost"] > 0].groupby(["name", "above"])["extra_cost"].sum()
    unit = case.units.index.get_indexer(steps.index.get_level_values("name"))
    place = steps.groupby("name").cumcount().to_numpy()
    above, cost = np.zeros((2, len(case.units), place.max(initial=-1) + 1))
    above[unit, place], cost[unit, place] = steps.index.get_level_values("above"), steps
    return {"step_above": np.maximum.accumulate(above, axis=1), "step_cost": cost}


def storage_arrays(
    table: pd.DataFrame, inflow: pd.DataFrame, availability: pd.DataFrame
) -> Storages:
    """All but the owners' attitudes to risk and their zones, which `to_system` adds."""
    step, count = step_hours(pd.DatetimeIndex(inflow.index)), len(table)
    cycles = _floats(table, "max_cycles")
    limited = np.isfinite(cycles)
    cycles[limited] *= _floats(table, "energy_max")[limited] / 24
    fields: dict[str, np.ndarray] = {
        "inflow": _hourly(inflow, table.index, 0.0),
        "availability": _hourly(availability, table.index, 1.0),
        "day": np.tile(np.arange(len(inflow)) // round(24 / step), (count, 1)),
        "retention": (1 - _floats(table, "standing_loss")) ** step,
        "mean_discharge": cycles,
        "reserve_periods": np.full(count, 1 / step),
        "extra_spill": np.zeros(count),
        "zone": np.zeros(count, np.int64),
    }
    for name in ("energy_max", "initial_level", "final_level", "min_level"):
        fields[name] = _floats(table, name) / step
    fields |= {name: _floats(table, name) for name in Storages._fields if name not in fields}
    storages = Storages(**fields)
    return storages._replace(extra_spill=least_extra_spill(storages))


def _curtailment(case: Case) -> tuple[Floats, Floats]:
    """Each zone's steps by rising cost, with a free one for the rest of its feed-in."""
    table = case.curtailment
    names, zone = curtailment_names(table), _zone_numbers(case, table["zone"])
    place = table.groupby("zone").cumcount().to_numpy()
    cost = np.zeros((len(case.zones), place.max(initial=-1) + 2))
    share = np.zeros((*cost.shape, len(case.time)))
    cost[zone, place] = _floats(table, "cost")
    share[zone, place] = _floats(table, "share")[:, None]
    varies = names.isin(case.curtailment_share.columns)
    share[zone[varies], place[varies]] = case.curtailment_share[names[varies]].to_numpy().T
    share[:, -1] = np.maximum(1.0 - share.sum(axis=1), 0.0)
    order = np.argsort(cost, axis=1, kind="stable")
    return np.take_along_axis(share, order[..., None], 1), np.take_along_axis(cost, order, 1)


def _zones(case: Case) -> Zones:
    zones, intraday = pd.Index(case.zones), pd.Index(case.intraday_zones)

    def by_scenario(table: pd.DataFrame) -> Floats:
        shape = (len(intraday), len(case.time), len(case.scenarios))
        return np.array(_hourly(table, intraday, 0.0).reshape(shape).swapaxes(1, 2), order="C")

    share, cost = _curtailment(case)
    return Zones(
        load=_hourly(case.load, zones, 0.0),
        feed_in=_hourly(case.feed_in, zones, 0.0),
        curtailment_share=share,
        curtailment_cost=cost,
        intraday=zones.isin(intraday),
        forecast_error=by_scenario(case.forecast_errors),
        feed_in_error=by_scenario(case.feed_in_errors),
        reserve_up=_hourly(case.reserve_up, zones, 0.0),
        reserve_down=_hourly(case.reserve_down, zones, 0.0),
        probability=np.array(case.scenarios, dtype=np.float64),
    )
