"""The result's time tables: whether they are complete, and their values a few columns at a time."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from intrada.audit.findings import Log
from intrada.audit.solved import RESERVES, Solved
from intrada.case.model import Case
from intrada.errors import InputError
from intrada.result.read import Result

BLOCK = 1_000_000  # values per array
KEYS = ("time", "scenario")


def expected_columns(solved: Solved) -> dict[str, list[str]]:
    """What each table must hold, by the model."""
    case, market = solved.case, solved.market
    markets = case.intraday_zones
    units, storages, lines = case.units, case.storages, case.lines
    late = units.index[units["intraday_start"] & units["zone"].isin(markets)]
    groups = [
        ("prices", case.zones, markets),
        ("output", units.index, units.index[units["zone"].isin(markets)]),
    ]
    for name in ("turbine", "pump", "spill", "level"):
        groups.append((name, storages.index, storages.index[storages["zone"].isin(markets)]))
    if market:
        coupled = lines["from_zone"].isin(markets) & lines["to_zone"].isin(markets)
        groups.append(("flow", lines.index, lines.index[coupled]))
        groups += [(name, case.zones, markets) for name in ("curtailed", "unserved", "surplus")]
    columns = {"commitment": list(units.index.drop(late)), "commitment_intraday": list(late)}
    homes = pd.concat([units["zone"], storages["zone"]])
    for name in () if solved.first_format else RESERVES:
        zones = columns[f"prices_{name}"] = list(getattr(case, name))
        ahead, later = ([z for z in zones if (z in markets) == side] for side in (False, True))
        groups.append((name, homes.index[homes.isin(ahead)], homes.index[homes.isin(later)]))
        if market:
            groups.append((f"missing_{name}", ahead, later))
    for name, day_ahead, intraday in groups:
        columns |= {f"{name}_day_ahead": list(day_ahead), f"{name}_intraday": list(intraday)}
    return columns


class Stored:
    def __init__(self, case: Case, result: Result, log: Log) -> None:
        self._case, self._result, self._log = case, result, log
        self._sources: dict[str, pa.Table | pq.ParquetFile] = {}
        steps = pd.DataFrame({"time": case.time})
        self._rows = steps, steps.merge(case.scenarios.index.to_frame(index=False), how="cross")

    def is_complete(self, name: str, columns: Sequence[str]) -> bool:
        """Open a table, and note what is missing from it or does not belong in it."""
        try:
            source = self._sources[name] = self._open(name)
            found = (source.schema if isinstance(source, pa.Table) else source.schema_arrow).names
            labels = self._read(name, [key for key in KEYS if key in found])
            keys = labels.to_pandas(ignore_metadata=True, use_threads=False)
        except (InputError, OSError, KeyError, pa.ArrowException) as error:
            return self._log.require("files", False, name, f"cannot be read: {error}")
        names = pd.Index(found).drop([*KEYS, "__index_level_0__"], errors="ignore")
        wrong = [
            f"the column {column!r} is missing" for column in pd.Index(columns).difference(names)
        ]
        wrong += [f"the column {column!r} does not belong" for column in names.difference(columns)]
        wrong += [f"the column {column!r} is repeated" for column in names[names.duplicated()]]
        wrong += self._wrong_rows(name, keys)
        for detail in wrong or [""]:
            self._log.require("files", not wrong, name, detail)
        return not wrong

    def values(self, name: str, columns: Sequence[str]) -> np.ndarray:
        """(column, scenario, step), with one scenario in a day-ahead table."""
        count = len(self._case.scenarios) if name.endswith("_intraday") else 1
        values = np.full((len(columns), count, len(self._case.time)), np.nan)
        if not len(columns):
            return values
        try:
            for at, cells in enumerate(self._read(name, columns).columns):
                if pa.types.is_primitive(cells.type):
                    values[at] = np.asarray(cells, dtype=float).reshape(-1, count).T
        except (OSError, pa.ArrowException) as error:
            self._log.require("files", False, name, f"cannot be read: {error}")
        self._log.at_most("numbers", columns, ~np.isfinite(values), f"{name} has no number")
        return values

    def reserves(self, plants: pd.DataFrame) -> list[np.ndarray]:
        """What a block of plants holds upward and downward; 0 if its zone needs none."""
        zone, names = plants["zone"].iloc[0], list(plants.index)
        market = "intraday" if zone in self._case.intraday_zones else "day_ahead"
        return [
            self.values(f"{name}_{market}", names)
            if zone in getattr(self._case, name)
            else np.zeros((len(names), 1, 1))
            for name in RESERVES
        ]

    def blocks(self, table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, bool]]:
        """A few rows of units or storages at a time, and whether their zone trades intraday."""
        for zone, rows in table.groupby("zone", sort=False):
            intraday = zone in self._case.intraday_zones
            count = len(self._case.scenarios) if intraday else 1
            size = max(BLOCK // (count * len(self._case.time)), 1)
            for start in range(0, len(rows), size):
                yield rows.iloc[start : start + size], intraday

    def close(self) -> None:
        for source in self._sources.values():
            if isinstance(source, pq.ParquetFile):
                source.close()

    def _open(self, name: str) -> pa.Table | pq.ParquetFile:
        if name.startswith("prices"):
            return pa.Table.from_pandas(self._result.table(name).reset_index(), nthreads=1)
        path = self._result.folder / f"{name}.parquet"
        return pq.ParquetFile(path, page_checksum_verification=True)

    def _read(self, name: str, columns: Sequence[str]) -> pa.Table:
        source = self._sources[name]
        if isinstance(source, pq.ParquetFile):
            source = source.read(list(columns), use_threads=False)
        return source.select(list(columns))

    def _wrong_rows(self, name: str, keys: pd.DataFrame) -> list[str]:
        wanted = self._rows[name.endswith("_intraday")]
        if list(keys) != list(wanted) or not isinstance(keys["time"].dtype, pd.DatetimeTZDtype):
            return [f"its rows must be labelled by {' and '.join(wanted)}, with a time zone"]
        common = min(len(keys), len(wanted))
        differs = np.zeros(common, dtype=bool)
        for key in wanted:
            differs |= np.asarray(keys[key].array[:common] != wanted[key].array[:common])
        at = int(np.argmax(differs)) if differs.any() else common
        if at == len(keys) == len(wanted):
            return []
        is_, should = (
            ", ".join(map(str, rows.iloc[at])) if at < len(rows) else "the end"
            for rows in (keys, wanted)
        )
        return [f"row {at + 1} is {is_}, but should be {should}"]


def weights(case: Case, zone: str) -> np.ndarray:
    """The probabilities of the scenarios that a zone tells apart."""
    return case.scenarios.to_numpy() if zone in case.intraday_zones else np.ones(1)


def by_scenario(case: Case, table: pd.DataFrame, zone: str) -> np.ndarray:
    """A zone's column of a table of errors, as (1, scenario, step)."""
    return hourly(table, [zone], 0.0).reshape(1, len(case.time), -1).swapaxes(1, 2)


def column(rows: pd.DataFrame, name: str) -> np.ndarray:
    """A property of assets as (asset, 1, 1)."""
    return rows[name].to_numpy(dtype=float).reshape(-1, 1, 1)


def hourly(table: pd.DataFrame, names: Sequence[str], default: np.ndarray | float) -> np.ndarray:
    """A time table of the case as (asset, 1, step)."""
    values = np.zeros((len(names), 1, len(table))) + default
    positions = table.columns.get_indexer(names)
    given = positions >= 0
    if given.any():
        values[given, 0] = table.iloc[:, positions[given]].to_numpy(dtype=float).T
    return values
