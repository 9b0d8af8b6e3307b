"""How far a quantity moves per €/MWh of incentive in one primal-dual sweep."""

from intrada.compiled import kernel

# €/MWh, well beyond the range of prices. Only a multiplier that overshoots gets further, and ever
# shorter steps would then swing it ever wider.
FARTHEST = 1e4


@kernel
def step_size(extent: float, price_scale: float, reduced_cost: float) -> float:
    """MW per €/MWh. A quantity that prices hold at a limit gets a short step.

    Prices move in inverse proportion to the steps around them, so this is what lets a price climb
    to scarcity quickly once every line and storage is at its limit.
    """
    distance = price_scale + min(abs(reduced_cost), FARTHEST)
    return extent * price_scale / (distance * distance)
