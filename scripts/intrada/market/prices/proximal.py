"""The default price method: proximal steps on both sides, until the prices stop drifting."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from intrada.market.balances import Balances
from intrada.market.iteration import Market
from intrada.market.prices.answers import UnitAnswers
from intrada.market.prices.history import History
from intrada.market.prices.method import Multipliers
from intrada.settings.market import MarketSettings
from intrada.system import States

# Iterations over which prices are averaged. Each unit answers at least four times in them.
WINDOW = 20
# €/MWh. Drift is scaled up where prices are lower on average, as in a case with scaled costs.
LOW_PRICE = 10.0
# Closing iterations in which a unit solver other than dp answers. Each costs a MIP per unit.
NESTED_ITERATIONS = 5


def proximal(market: Market, settings: MarketSettings, history: History) -> Multipliers:
    """Find the risk-neutral prices first, and go on from them to the risk-averse equilibrium."""
    averse = market.risk is not None and market.risk.averse
    limit, tolerance = settings.max_iterations, settings.price_tolerance
    first = ((limit + 1) // 2, 3.0 * tolerance) if averse else (limit, tolerance)
    price, drift = _until_settled(market, *first, history)
    neutral_price = price
    # Even without aversion to risk there is a premium where only it can cover day-ahead demand.
    if market.risk and market.iterations < limit and (averse or market.uncovered().max() > 1e-3):
        market.hedged = True
        market.risk.update(market.price)
        market.risk.sell_expected_output()
        price, drift = _until_settled(market, limit, tolerance, history)
    notes = {"converged": float(drift <= tolerance), "price_drift": min(drift, 1e9)}
    if settings.unit_solver != "dp":
        solvers, units = UnitAnswers(market, settings), market.units
        answers = (units.by_row(solvers.ask(market.coming_price)) for _ in range(NESTED_ITERATIONS))
        price = _mean_price(market, answers, history)
        notes |= solvers.counts
    return Multipliers(price, neutral_price, {"iterations": float(market.iterations), **notes})


def drift_between(market: Market, before: Balances, after: Balances, zone: int) -> float:
    """The mean absolute change of prices: over all zones or in this one, whichever is larger."""
    energy, moved, *reserves = (np.abs(new - old) for old, new in zip(before, after, strict=True))
    for by_node in (energy, *(part for part in reserves if len(part))):
        moved = np.maximum(moved, market.nodes.expectation(by_node))
    by_zone = moved.mean(axis=1)
    low = max(LOW_PRICE / max(np.abs(after.day_ahead).mean(), 0.01), 1.0)
    return float(low * max(by_zone.mean(), by_zone[zone]))


def _until_settled(
    market: Market, limit: int, tolerance: float, history: History
) -> tuple[Balances, float]:
    """The mean prices of the last window, and how far they lie from those of the one before."""
    halves: deque[Balances] = deque(maxlen=4)  # so that the test is made twice in each window
    drift = np.inf
    while market.iterations < limit and drift > tolerance:
        length = min(WINDOW // 2, limit - market.iterations)
        halves.append(_mean_price(market, [None] * length, history))
        if len(halves) == 4:
            drift = drift_between(
                market, mean_of([*halves][:2]), mean_of([*halves][2:]), history.zone
            )
        history.show(f"price iteration {market.iterations}, drift {drift:.3f} €/MWh")
    return mean_of([*halves][-2:] or [market.price]), drift


def mean_of(prices: list[Balances]) -> Balances:
    return Balances(*(np.mean(parts, axis=0) for parts in zip(*prices, strict=True)))


def _mean_price(market: Market, answers: Iterable[States | None], history: History) -> Balances:
    """Over an iteration for each answer; `None` lets the units answer by their shortest paths."""
    total, count = market.nodes.zeros(), 0
    for on in answers:
        if value := market.iterate(on):
            history.record(market.iterations, "price", value(), *market.imbalance(history.zone))
        for summed, price in zip(total, market.price, strict=True):
            summed += price
        count += 1
    return Balances(*(summed / count for summed in total))
