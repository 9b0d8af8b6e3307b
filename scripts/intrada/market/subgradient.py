"""The paper's price iteration: a plain subgradient on the multipliers of equations (6) and (7)."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from intrada.market.history import History
from intrada.market.lagrangian import Imbalance, Lagrangian
from intrada.settings.market import MarketSettings
from intrada.system import SURPLUS_COST, UNSERVED_COST, Floats, States, System, Zones
from intrada.thermal.problem import Prices, day_ahead_only

# The paper gives no step rule. Ours has a diminishing length: in iteration k, a zone's prices move
# by FIRST_STEP / k times the typical price, in the root mean square.
FIRST_STEP = 0.5
WINDOW = 20  # iterations over which the drift of prices is measured


class SubgradientResult(NamedTuple):
    price_day_ahead: Floats  # (zone, hour)
    price_intraday: Floats  # (intraday zone, scenario, hour)
    commitments: list[States]  # the answers to these prices; by unit, (scenario or 1, hour)
    history: History
    notes: dict[str, float]


def subgradient(
    system: System,
    settings: MarketSettings,
    start_prices: Floats,
    threads: int = 1,
    on_iteration: Callable[[int], None] | None = None,
) -> SubgradientResult:
    """Iterate until prices drift by less than `price_tolerance`, or until `max_iterations`."""
    zones = system.zones
    history = History(zones)
    day_ahead = np.array(start_prices, dtype=np.float64)
    intraday = np.repeat(day_ahead[zones.intraday, None], len(zones.probability), axis=1)
    first_step = FIRST_STEP * np.clip(np.median(np.abs(day_ahead)), 10.0, 300.0)
    recent: deque[Floats] = deque(maxlen=WINDOW)
    with ThreadPoolExecutor(threads) as pool:
        lagrangian = Lagrangian(system, settings, pool)
        for iteration in range(1, settings.max_iterations + 1):
            gap = lagrangian(zone_prices(zones, day_ahead, intraday))
            watched = gap.day_ahead[history.zone], gap.intraday[history.zone]
            history.record(iteration - 1, "price", gap.value, *watched)
            if on_iteration:
                on_iteration(iteration)
            recent.append(np.vstack([day_ahead, zones.probability @ intraday]))
            converged = _drift(recent) < settings.price_tolerance
            if converged or iteration == settings.max_iterations:
                break
            step = first_step / iteration / _size(gap)
            day_ahead = _within_caps(day_ahead + step[:, None] * gap.day_ahead)
            for row, zone in enumerate(np.flatnonzero(zones.intraday)):
                intraday[row] = _within_caps(intraday[row] + step[zone] * gap.intraday[zone])
    notes = {"iterations": iteration, "converged": converged, **lagrangian.counts}
    counts = {name: float(count) for name, count in notes.items()}
    return SubgradientResult(day_ahead, intraday, lagrangian.commitments, history, counts)


def zone_prices(zones: Zones, day_ahead: Floats, intraday: Floats) -> list[Prices]:
    scenarios = iter(intraday)
    return [
        Prices(price, next(scenarios), zones.probability) if traded else day_ahead_only(price)
        for price, traded in zip(day_ahead, zones.intraday, strict=True)
    ]


def _size(gap: Imbalance) -> Floats:
    """Each zone's imbalance in both markets, as a root mean square over hours and scenarios."""
    intraday = [p.probability @ g**2 for p, g in zip(gap.prices, gap.intraday, strict=True)]
    return np.maximum(np.sqrt((gap.day_ahead**2 + intraday).mean(axis=1)), 1e-3)


def _within_caps(prices: Floats) -> Floats:
    """At these prices, unserved energy and surplus meet any imbalance."""
    return np.clip(prices, -SURPLUS_COST, UNSERVED_COST)


def _drift(recent: deque[Floats]) -> float:
    """How far prices are from their recent mean. A trend and a zig-zag both show in it."""
    if len(recent) < WINDOW:
        return np.inf
    return float(np.abs(recent[-1] - np.mean(recent, axis=0)).mean())
