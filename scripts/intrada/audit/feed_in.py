"""A zone's feed-in as steps of curtailment. Arrays are (1, scenario, step)."""

import numpy as np

from intrada.audit.stored import by_scenario, hourly
from intrada.case.model import Case


def available(case: Case, zone: str, intraday: bool) -> np.ndarray:
    """The most that can be curtailed."""
    forecast = hourly(case.feed_in, [zone], 0.0)
    if not intraday:
        return forecast
    return np.maximum(forecast + by_scenario(case, case.feed_in_errors, zone), 0.0)


def curtailment_steps(case: Case, zone: str, intraday: bool) -> list[tuple[float, np.ndarray]]:
    """Each step's cost and MW, the cheapest first. Feed-in outside the case's steps is free."""
    own = case.curtailment[case.curtailment["zone"] == zone]
    shares = [
        (cost, hourly(case.curtailment_share, [f"{zone}:{name}"], share))
        for name, share, cost in zip(own["name"], own["share"], own["cost"], strict=True)
    ]
    shares.append((0.0, np.maximum(1 - sum(share for _, share in shares), 0.0)))
    whole = available(case, zone, intraday)
    return [(cost, share * whole) for cost, share in sorted(shares, key=lambda step: step[0])]


def curtailment_cost(case: Case, zone: str, intraday: bool, curtailed: np.ndarray) -> np.ndarray:
    """In euros per hour."""
    total, left = np.zeros_like(curtailed), curtailed
    for cost, size in curtailment_steps(case, zone, intraday):
        taken = np.minimum(left, size)
        total, left = total + cost * taken, left - taken
    return total
