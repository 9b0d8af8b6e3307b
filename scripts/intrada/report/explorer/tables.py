"""The stochastic run reduced to what the explorer shows: series by zone, and the plants."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.errors import InputError
from intrada.files import atomic
from intrada.result.read import Result
from intrada.system import Floats
from intrada.validation.energy import expected

SERIES, PLANTS = "series.parquet", "plants.parquet"
FAN = {"p05": 0.05, "p25": 0.25, "p75": 0.75, "p95": 0.95}
_NOTHING = 1e-3  # MW

# A series is named by its group, its zone and its name. That of a border is the other zone.
Key = tuple[str, str, str]
Named = Iterator[tuple[Key, Floats | pd.Series]]


def store(case: Case, result: Result, folder: Path) -> None:
    """Write the explorer's two tables into a study's `tables` folder."""
    for name, table in ((SERIES, series(case, result)), (PLANTS, result.units.reset_index())):
        with atomic(folder / name) as scratch:
            table.to_parquet(scratch, compression="zstd")


def load(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """The series and the plants. A sweep has none, nor has a study of an earlier version."""
    tables = []
    for path in (folder / SERIES, folder / PLANTS):
        if not path.exists():
            return None
        try:
            tables.append(pd.read_parquet(path))
        except (OSError, ValueError) as error:
            raise InputError(
                f"{path}: is damaged ({error}). Delete it and run the study again."
            ) from None
    return tables[0], tables[1]


def series(case: Case, result: Result) -> pd.DataFrame:
    """A row per step, and a column per `Key`."""
    parts = (_prices(result), _reserves(result), _dispatch(case, result), _borders(case, result))
    columns = {key: np.asarray(values, np.float32) for part in parts for key, values in part}
    return pd.DataFrame(columns, case.time).rename_axis(columns=["group", "zone", "name"])


def quantiles(values: Floats, probability: Floats, levels: list[float]) -> Floats:
    """(level, step) from (step, scenario): the lowest value at which a level is reached."""
    order = np.argsort(values, axis=1)
    reached = np.cumsum(probability[order], axis=1) / probability.sum()
    steps = np.arange(len(values))
    return np.array([values[steps, order[steps, (reached < p - 1e-9).sum(axis=1)]] for p in levels])


def _prices(result: Result) -> Named:
    for zone, prices in result.prices_day_ahead.items():
        yield ("price", str(zone), "day_ahead"), prices
    names, weights = zip(*result.summary["probabilities"].items(), strict=True)
    probability = np.array(weights)
    for zone in result.summary["intraday_zones"]:
        paths = result.prices_intraday[zone].unstack("scenario")[list(names)].to_numpy()
        yield ("fan", zone, "mean"), paths @ probability
        for name, edge in zip(FAN, quantiles(paths, probability, [*FAN.values()]), strict=True):
            yield ("fan", zone, name), edge


def _reserves(result: Result) -> Named:
    for side in ("up", "down"):
        prices = result.table(f"prices_reserve_{side}")
        missing = expected(result, f"missing_reserve_{side}") if prices.size else prices
        for zone in prices.columns:
            yield ("reserve_price", zone, side), prices[zone]
            if missing[zone].max() > _NOTHING:
                yield ("reserve_missing", zone, side), missing[zone]


def _dispatch(case: Case, result: Result) -> Named:
    flow, unserved, surplus = (expected(result, name) for name in ("flow", "unserved", "surplus"))
    flexible = case.units[case.units["flexible_load"]].groupby("zone")["p_max"].sum()
    for zone in case.zones:
        inward, outward = (
            flow[case.lines.index[case.lines[end] == zone]].sum(axis=1)
            for end in ("to_zone", "from_zone")
        )
        sources = result.generation.xs(zone, level="zone").assign(
            net_imports=inward - outward, unserved=unserved[zone], surplus=-surplus[zone]
        )
        yield ("load", zone, "load"), case.load[zone] - flexible.get(zone, 0.0)
        for name, power in sources.items():
            if power.abs().max() > _NOTHING:
                yield ("dispatch", zone, str(name)), power


def _borders(case: Case, result: Result) -> Named:
    """The net day-ahead flow of each border, and whether it has reached a limit."""
    flow = result.table("flow_day_ahead")
    net: dict[tuple[str, str], pd.Series] = {}
    full: dict[tuple[str, str], pd.Series] = {}
    ends = case.lines[["from_zone", "to_zone", "capacity"]]
    for line, origin, destination, usual in ends.itertuples():
        limit = case.capacity.get(line, usual)
        at_limit = (flow[line] >= limit - _NOTHING) & (limit > _NOTHING)
        if (destination, origin) in net:
            net[destination, origin] = net[destination, origin] - flow[line]
            full[destination, origin] = full[destination, origin] | at_limit
        else:
            net[origin, destination], full[origin, destination] = flow[line], at_limit
    for border in net:
        yield ("flow", *border), net[border]
        yield ("full", *border), full[border]
