"""The slices of an outcome that spans several."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from intrada.result.outcome import Outcome
from intrada.system import System

BY_TIME = {
    "fleet": ("low", "high", "forced", "marginal_cost"),
    "storages": ("inflow", "availability", "day"),
    "lines": ("capacity",),
    "zones": (
        *("load", "feed_in", "curtailment_share", "forecast_error", "feed_in_error"),
        *("reserve_up", "reserve_down"),
    ),
}
SOLUTION = (
    *("price_day_ahead", "price_intraday", "commitment", "commitment_intraday"),
    *("day_ahead", "intraday", "reserve_up", "reserve_down"),
)


def parts(system: System, outcome: Outcome) -> Iterator[tuple[System, Outcome]]:
    """Only what runs over time is cut. Initial states and totals stay those of the whole."""
    for start, stop in pairwise([0, *system.edges, system.hours]):
        during = slice(start, stop)
        cut: dict[str, Any] = {
            name: _fields(getattr(system, name), names, during) for name, names in BY_TIME.items()
        }
        yield system._replace(**cut), _fields(outcome, SOLUTION, during)


def _fields(record: Any, names: tuple[str, ...], during: slice) -> Any:
    return record._replace(**{name: _cut(getattr(record, name), during) for name in names})


def _cut(value: Any, during: slice) -> Any:
    if isinstance(value, tuple):
        return _fields(value, value._fields, during)  # type: ignore[attr-defined]
    return None if value is None else value[..., during]
