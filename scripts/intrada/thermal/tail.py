"""The tail of a discrete distribution of costs, equation (38)."""

from typing import NamedTuple

import numpy as np

from intrada.system import Floats


class Tail(NamedTuple):
    value_at_risk: float
    excess: Floats  # η of (47)
    weights: Floats  # CVaR is the mean of the costs under these


def tail_of(cost: Floats, probability: Floats, alpha: float) -> Tail:
    worst_first = np.argsort(-cost, kind="stable")
    mass = np.minimum(np.cumsum(probability[worst_first]), 1 - alpha)
    weights = np.empty_like(cost)
    weights[worst_first] = np.diff(mass, prepend=0) / (1 - alpha)
    value_at_risk = float(cost[weights > 0].min())
    return Tail(value_at_risk, np.maximum(cost - value_at_risk, 0), weights)
