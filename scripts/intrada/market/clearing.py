"""One slice from start to end, as in the paper's section VI: prices, repair and dispatch."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from intrada.market.iteration import Market
from intrada.market.prices.exact import exact_prices
from intrada.market.prices.history import History
from intrada.market.prices.method import PriceMethod
from intrada.market.prices.proximal import proximal
from intrada.market.prices.subgradient import subgradient
from intrada.market.schedule.mip_finish import mip_finish
from intrada.market.schedule.quantities import by_market, commitments, quantities, reserves
from intrada.market.schedule.regret import lost_opportunity
from intrada.market.schedule.repair import repair
from intrada.market.size import gets_mip
from intrada.result.outcome import Outcome
from intrada.settings.market import MarketSettings
from intrada.system import System

PRICE_METHODS: dict[str, PriceMethod] = {"proximal": proximal, "subgradient": subgradient}


def clear(
    system: System,
    settings: MarketSettings,
    threads: int = 1,
    show: Callable[[str], None] = lambda _: None,
) -> Outcome:
    """`show` receives a line of progress now and then."""
    notes: dict[str, float] = {}
    history = History(system.zones, show)
    with _timed(notes, "prices"):
        market = Market(system, threads)
        multipliers = PRICE_METHODS[settings.price_method](market, settings, history)
        multipliers, blend = exact_prices(market, multipliers, settings)
        price = market.within_limits(multipliers.price)
    with _timed(notes, "bound"):
        neutral_price = market.without_premium(market.within_limits(multipliers.neutral_price))
        bound, bound_prices = market.dual_value(neutral_price), market.bound_prices(neutral_price)
    with _timed(notes, "repair"):
        show("repair and dispatch")
        market.freeze_risk(multipliers.price)
        retries = not gets_mip(system, settings)
        repaired = repair(market, bound, settings.gap_tolerance, show, retries)
        repaired, optimal = mip_finish(market, repaired, blend, bound, settings)
        cost = repaired.expected_cost
        day_ahead, intraday = quantities(market, price)
        up, down = reserves(market, price)
    with _timed(notes, "lost_opportunity"):
        regrets = lost_opportunity(market, price, day_ahead)

    history.record(int(multipliers.notes["iterations"]) + 1, "dispatch", cost, np.zeros(1), 0.0)
    close = cost - bound <= settings.gap_tolerance * abs(cost) + 1e-6
    notes |= {"gap_met": float(close or optimal), "optimal": float(optimal)}
    # The two can differ by rounding alone, and a lower number is a bound too.
    bound = min(bound, cost) if bound - cost < 1e-8 * abs(cost) + 1e-3 else bound
    return Outcome(
        price.day_ahead,
        by_market(market, price.energy, np.arange(len(price.day_ahead)))[1],
        *commitments(market),
        day_ahead,
        intraday,
        cost,
        bound,
        *regrets,
        history.columns(bound),
        multipliers.notes | notes,
        up,
        down,
        bound_prices,
    )


@contextmanager
def _timed(notes: dict[str, float], step: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    notes[f"seconds_{step}"] = time.perf_counter() - start
