"""The default price iteration: proximal steps on both sides, until the prices stop drifting."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from intrada.market.dual import network_value
from intrada.market.history import History
from intrada.market.lagrangian import Lagrangian
from intrada.market.state import Market
from intrada.settings.market import MarketSettings
from intrada.system import Floats

WINDOW = 20  # iterations over which prices are averaged
LOW_PRICE = 10.0  # €/MWh; drift is scaled up where prices are lower on average
NESTED_ITERATIONS = 5  # closing iterations in which a unit solver other than dp answers


class Multipliers(NamedTuple):
    price: Floats  # by port
    neutral_price: Floats  # by port, before aversion to risk entered; it gives the lower bound
    notes: dict[str, float]


def iterate_prices(
    market: Market,
    settings: MarketSettings,
    history: History,
    threads: int,
    show: Callable[[str], None],
) -> Multipliers:
    """Find the risk-neutral prices first, and go on from them to the risk-averse equilibrium."""
    averse = market.hedging is not None and market.hedging.risk_averse
    limit, tolerance = settings.max_iterations, settings.price_tolerance
    first = ((limit + 1) // 2, 3.0 * tolerance) if averse else (limit, tolerance)
    price, drift = _until_settled(market, *first, history, show)
    neutral_price = price
    # Even without aversion to risk there is a premium where only it can cover day-ahead demand.
    if market.hedging and market.iterations < limit and (averse or market.uncovered().max() > 1e-3):
        market.hedged = True
        market.hedging.update(market.rows, market.balance.price)
        market.hedging.sell_expected_output()
        price, drift = _until_settled(market, limit, tolerance, history, show)
    notes = {"converged": float(drift <= tolerance), "price_drift": min(drift, 1e9)}
    if settings.unit_solver != "dp":
        price, counts = _nest_unit_solver(market, settings, history, threads, show)
        notes |= counts
    return Multipliers(price, neutral_price, {"iterations": float(market.iterations), **notes})


def _until_settled(
    market: Market, limit: int, tolerance: float, history: History, show: Callable[[str], None]
) -> tuple[Floats, float]:
    """The mean prices of the last window, and how far they lie from those of the one before."""
    nodes, count = market.nodes, len(market.nodes.zone)
    mean, drift, first = market.balance.port_price.copy(), np.inf, True
    while market.iterations < limit and drift > tolerance:
        before, mean = mean, np.zeros_like(mean)
        length = min(WINDOW, limit - market.iterations)
        for _ in range(length):
            _record(market, market.iterate(), history)
            mean += market.balance.port_price / length
        if not first:
            moved = np.abs(mean - before)
            by_zone = np.maximum(nodes.expectation(moved[:count]), moved[count:]).mean(axis=1)
            drift = float(max(by_zone.mean(), by_zone[history.zone]))
            drift *= max(LOW_PRICE / max(np.abs(mean[count:]).mean(), 0.01), 1.0)
        first = False
        show(f"price iteration {market.iterations}, drift {drift:.3f} €/MWh")
    return mean, drift


def _record(market: Market, units_value: float | None, history: History) -> None:
    if units_value is not None:
        value = units_value + network_value(market.balance, market.answered)
        history.record(market.iterations, "price", value, *market.imbalance(history.zone))


def _nest_unit_solver(
    market: Market,
    settings: MarketSettings,
    history: History,
    threads: int,
    show: Callable[[str], None],
) -> tuple[Floats, dict[str, float]]:
    mean = np.zeros_like(market.balance.port_price)
    with ThreadPoolExecutor(threads) as pool:
        lagrangian = Lagrangian(market.system, settings, pool)
        for _ in range(NESTED_ITERATIONS):
            lagrangian(market.zone_prices(market.coming_price))
            _record(market, market.iterate(market.by_row(lagrangian.commitments)), history)
            mean += market.balance.port_price / NESTED_ITERATIONS
            show(f"price iteration {market.iterations}, with {settings.unit_solver}")
    return mean, {name: float(count) for name, count in lagrangian.counts.items()}
