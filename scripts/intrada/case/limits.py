"""The largest case that is accepted, well above a European year."""

from typing import NamedTuple

from intrada.errors import InputError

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


def check_size(size: Size, where: str) -> None:
    words = {"assets": "units, storages and lines"}
    beyond = [
        f"{getattr(size, name):,} {words.get(name, name)} (the limit is {limit:,})"
        for name, limit in LIMITS.items()
        if getattr(size, name) > limit
    ]
    if beyond or size.memory > MAX_MEMORY:
        what = " and ".join(beyond) or (
            f"{size.hours:,} hours, {size.assets:,} assets and {size.scenarios:,} scenarios "
            f"(the limit is {MAX_MEMORY / 1e9:.0f} GB)"
        )
        raise InputError(
            f"{where}: the case is too large, with {what}. It would need about "
            f"{size.memory / 1e9:,.2f} GB of memory. Split the horizon, merge units or use fewer "
            "scenarios."
        )
