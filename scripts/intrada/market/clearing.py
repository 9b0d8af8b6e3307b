"""One slice from start to end: prices, bound, repair, dispatch and lost opportunity cost."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from intrada.market.certificate import lost_opportunity, lower_bound
from intrada.market.dispatch import Dispatch
from intrada.market.history import History
from intrada.market.price_iteration import Multipliers, iterate_prices
from intrada.market.quantities import commitments, quantities
from intrada.market.repair import descend, repair, slow_first
from intrada.market.state import Market
from intrada.market.subgradient import subgradient
from intrada.result.outcome import Outcome
from intrada.settings.market import MarketSettings
from intrada.system import SURPLUS_COST, UNSERVED_COST, System

Show = Callable[[str], None]


def clear(
    system: System, settings: MarketSettings, threads: int = 1, show: Show = lambda _: None
) -> Outcome:
    """`show` receives a line of progress now and then."""
    seconds: dict[str, float] = {}
    with _timed(seconds, "prices"):
        market = Market(system)
        if settings.price_method == "subgradient":
            multipliers, history = _as_published(market, settings, threads, show)
        else:
            history = History(system.zones)
            multipliers = iterate_prices(market, settings, history, threads, show)
        price = np.clip(multipliers.price, -SURPLUS_COST, UNSERVED_COST)
    with _timed(seconds, "bound"):
        neutral_price = np.clip(multipliers.neutral_price, -SURPLUS_COST, UNSERVED_COST)
        bound = lower_bound(market, neutral_price, threads)
    with _timed(seconds, "repair"):
        show("repair and dispatch")
        found = _repair(market, settings, bound, multipliers, show)
        day_ahead, intraday = quantities(market, found, price)
    with _timed(seconds, "lost_opportunity"):
        regrets = lost_opportunity(market, price, found, day_ahead, threads)

    cost, nodes = found.expected_cost, market.nodes
    history.record(int(multipliers.notes["iterations"]) + 1, "dispatch", cost, np.zeros(1), 0.0)
    gap_met = cost - bound <= settings.gap_tolerance * abs(cost) + 1e-6
    # The two can differ by rounding alone, and a lower number is a bound too.
    bound = min(bound, cost) if bound - cost < 1e-8 * abs(cost) + 1e-3 else bound
    by_node, by_zone = np.split(price, [len(nodes.zone)])
    return Outcome(
        by_zone,
        by_node[system.zones.intraday[nodes.zone]].reshape(system.zones.forecast_error.shape),
        *commitments(market, found),
        day_ahead,
        intraday,
        cost,
        bound,
        *regrets,
        history.columns(bound),
        multipliers.notes | {"gap_met": float(gap_met)} | seconds,
    )


def _as_published(
    market: Market, settings: MarketSettings, threads: int, show: Show
) -> tuple[Multipliers, History]:
    """The paper's subgradient. Its last answers are the commitment that repair begins with."""
    system, nodes = market.system, market.nodes
    start = nodes.expectation(market.balance.price)
    found = subgradient(system, settings, start, threads, lambda k: show(f"price iteration {k}"))
    by_node = found.price_day_ahead[nodes.zone]
    by_node[system.zones.intraday[nodes.zone]] = found.price_intraday.reshape(-1, system.hours)
    price = np.concatenate([by_node, found.price_day_ahead])
    market.impose(market.by_row(found.commitments))
    return Multipliers(price, price, found.notes), found.history


def _repair(
    market: Market, settings: MarketSettings, bound: float, multipliers: Multipliers, show: Show
) -> Dispatch:
    if settings.price_method == "subgradient":
        return descend(market, slow_first(market)).found
    if market.hedged:
        market.fix_risk(multipliers.price)
    return repair(market, bound, settings.gap_tolerance, show)


@contextmanager
def _timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds[f"seconds_{step}"] = time.perf_counter() - start
