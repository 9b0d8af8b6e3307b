"""One slice from start to end, as in the paper's section VI: prices, repair and dispatch."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from intrada.market.iteration import Market
from intrada.market.prices.exact import exact_prices
from intrada.market.prices.history import History
from intrada.market.prices.method import PriceMethod
from intrada.market.prices.proximal import proximal
from intrada.market.prices.subgradient import subgradient
from intrada.market.schedule.mip_finish import mip_finish
from intrada.market.schedule.outcome import read_outcome
from intrada.market.schedule.repair import repair
from intrada.market.size import gets_mip
from intrada.result.outcome import Outcome
from intrada.settings.market import MarketSettings
from intrada.system import Floats, System

PRICE_METHODS: dict[str, PriceMethod] = {"proximal": proximal, "subgradient": subgradient}


def clear(
    system: System,
    settings: MarketSettings,
    threads: int = 1,
    show: Callable[[str], None] = lambda _: None,
    start: Floats | None = None,
) -> Outcome:
    """`show` receives a line of progress now and then, and `start` holds first energy prices."""
    notes: dict[str, float] = {}
    history = History(system.zones, show)

    # Iterate until the plants' answers meet the balances. The multipliers are the prices.
    with _timed(notes, "prices"):
        market = Market(system, threads, start)
        multipliers = PRICE_METHODS[settings.price_method](market, settings, history)
        multipliers, blend = exact_prices(market, multipliers, settings)

    # At the risk-neutral prices, the Lagrangian is a lower bound on the cost.
    with _timed(notes, "bound"):
        neutral_price = market.without_premium(market.within_limits(multipliers.neutral_price))
        bound, bound_prices = market.dual_value(neutral_price), market.bound_prices(neutral_price)

    # Settle whole commitments, and dispatch them so that every balance is met exactly.
    with _timed(notes, "repair"):
        show("repair and dispatch")
        market.freeze_risk(multipliers.price)
        market.fix_ends()
        best = repair(market, bound, settings.gap_tolerance, show, not gets_mip(system, settings))
        best, optimal = mip_finish(market, best, blend, bound, settings)

    # Trade that schedule at the prices, and ask what each plant would rather have done.
    with _timed(notes, "lost_opportunity"):
        cost, price = best.expected_cost, market.within_limits(multipliers.price)
        outcome = read_outcome(market, price, cost, bound, history)

    close = cost - bound <= settings.gap_tolerance * abs(cost) + 1e-6
    notes |= {"gap_met": float(close or optimal), "optimal": float(optimal)}
    return outcome._replace(notes=multipliers.notes | notes, bound_prices=bound_prices)


def day_ahead_prices(system: System, settings: MarketSettings) -> Floats:
    """Those of `clear`, without the schedule, which takes as long again."""
    market = Market(system)
    multipliers = PRICE_METHODS[settings.price_method](market, settings, History(system.zones))
    return market.within_limits(exact_prices(market, multipliers, settings)[0].price).day_ahead


@contextmanager
def _timed(notes: dict[str, float], step: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    notes[f"seconds_{step}"] = time.perf_counter() - start
