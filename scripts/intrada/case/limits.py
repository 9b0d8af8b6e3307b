"""The largest case that is accepted, well above a European year."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from intrada.case.steps import KEYS
from intrada.errors import InputError
from intrada.tables.names import fold
from intrada.tables.table import Table

LIMITS = {"hours": 87_840, "assets": 50_000, "zones": 500, "scenarios": 2_000}
MAX_MEMORY = 256e9
BYTES_PER_VALUE = 80  # ten arrays of doubles: the tables, their array form, and a solution
SLICE_HOURS = 168


class Size(NamedTuple):
    hours: int
    assets: int  # units, storages and lines
    zones: int
    scenarios: int
    intraday_assets: int
    intraday_zones: int

    @property
    def memory(self) -> float:
        """Bytes: the horizon is held whole, but the scenarios of assets only for one slice."""
        horizon = self.hours * (self.assets + self.zones + self.scenarios * self.intraday_zones)
        one_slice = min(self.hours, SLICE_HOURS) * self.scenarios * self.intraday_assets
        return float(BYTES_PER_VALUE * (horizon + one_slice))


def check_size(tables: Mapping[str, Table]) -> None:
    """Judge by the tables opened so far, before any work is spent on their content."""
    if "units" in tables and "load" in tables:
        _refuse_if_too_large(_size(tables), tables["units"].label)


def _size(tables: Mapping[str, Table]) -> Size:
    rows = {name: len(table) for name, table in tables.items()}
    plants = Counter(
        fold(zone)
        for name in ("units", "storages")
        if name in tables
        for zone in tables[name].text("zone")
    )
    scenarios = rows.get("scenarios", 0)
    if (errors := tables.get("forecast_errors")) is None:
        intraday = [zone for zone, _ in plants.most_common(1)]  # a guess, until that table is open
    else:
        intraday = [fold(name) for name in errors.columns if name not in KEYS]
        scenarios = scenarios or errors.text("scenario").nunique()
    return Size(
        hours=rows["load"],
        assets=plants.total() + rows.get("lines", 0),
        zones=len(tables["load"].columns) - 1,
        scenarios=max(scenarios, 1),
        intraday_assets=sum(plants[zone] for zone in intraday),
        intraday_zones=len(intraday),
    )


def _refuse_if_too_large(size: Size, where: str) -> None:
    words = {"hours": "steps", "assets": "units, storages and lines"}
    beyond = [
        f"{getattr(size, name):,} {words.get(name, name)} (the limit is {limit:,})"
        for name, limit in LIMITS.items()
        if getattr(size, name) > limit
    ]
    if beyond or size.memory > MAX_MEMORY:
        what = " and ".join(beyond) or (
            f"{size.hours:,} steps, {size.assets:,} assets and {size.scenarios:,} scenarios "
            f"(the limit is {MAX_MEMORY / 1e9:.0f} GB)"
        )
        raise InputError(
            f"{where}: the case is too large, with {what}. It would need about "
            f"{size.memory / 1e9:,.2f} GB of memory. Split the horizon, merge units or use fewer "
            "scenarios."
        )
