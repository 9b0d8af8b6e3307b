"""Equation (12) for given losses, and the weighted sums over scenarios that go with it."""

import numpy as np

from intrada.compiled import kernel, vector_kernel
from intrada.system import Floats


@kernel
def tail_weights(losses: Floats, probability: Floats, alpha: float) -> Floats:
    """CVaR is the mean of the losses under these. A scenario on the quantile is split."""
    weights, left = np.zeros(len(losses)), 1.0
    while left > 0.0:
        worst = -1
        for s in range(len(losses)):
            if weights[s] == 0.0 < probability[s] and (worst < 0 or losses[s] > losses[worst]):
                worst = s
        if worst < 0:
            break
        weights[worst] = min(probability[worst] / (1.0 - alpha), left)
        left -= weights[worst]
    return weights


@kernel
def risk_objective(losses: Floats, probability: Floats, alpha: float, beta: float) -> float:
    """E[f] + beta × CVaR_alpha(f)."""
    return dot(probability, losses) + beta * dot(tail_weights(losses, probability, alpha), losses)


@vector_kernel
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@vector_kernel
def weighted_mean(weights: Floats, values: Floats, ceiling: float) -> Floats:
    """Per hour, the mean over scenarios of the values, each cut off at `ceiling`."""
    mean = np.zeros(values.shape[1])
    for s in range(len(weights)):
        for t in range(len(mean)):
            mean[t] += weights[s] * (values[s, t] if values[s, t] < ceiling else ceiling)
    return mean
