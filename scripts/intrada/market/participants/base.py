"""What the market asks of a participant. Equations (M1), (M2), ... are those of docs/method.md."""

from typing import Any, NamedTuple

import numpy as np

from intrada.compiled import vector_kernel
from intrada.market.balances import Balances, Nodes
from intrada.market.merit_order import MeritOrder, Offers
from intrada.market.programme import Redispatch
from intrada.system import Floats, System

# A quantity's step size counts so many times in the slope of a row beyond its main two, such as a
# reserve. The main ones count it twice, and convergence needs the reciprocals to sum below 4/3.
SIDE_ROW = 6.0
# Step sizes need few digits, and sweeps are limited by how fast memory can be read.
STEP_TYPE: Any = np.float32


class Sweep(NamedTuple):
    """What the participants see and write in one primal-dual sweep."""

    price: Balances
    scale: Balances  # €/MWh: the change of price that counts as large
    slope: Balances  # MW per €/MWh by which the steps can react
    supply: Balances  # after the steps, extrapolated by one more
    steady: Balances  # supply that takes no steps until they are sized again


class Participant:
    """Adds terms to the balances. This class adds none; a participant overrides what it needs.

    It answers prices through offers in the merit order, or through steps of its own, or both.
    """

    account = "zones"  # the table of the certificate that its terms belong to
    offers: Offers | None = None
    state: tuple[np.ndarray, ...] = ()  # the arrays that hold its schedule

    def __init__(self, system: System, nodes: Nodes) -> None:
        self.system, self.nodes = system, nodes

    # The price step

    def enter(self, merit: MeritOrder, first_offer: int) -> None:
        """Give its offers their quantities."""

    def size_steps(self, sweep: Sweep) -> None:
        """Choose its step sizes, (M6), and add them to `sweep.slope`."""

    def move(self, sweep: Sweep) -> None:
        """Take a projected step at `sweep.price`, (M5), and add to `sweep.supply`."""

    def add_supply(self, supply: Balances) -> None:
        """Add what it supplies outside the merit order."""

    # The bound

    def best_value(self, price: Balances) -> Floats:
        """By asset, the least expected cost less revenue at these prices: its term in (M13)."""
        return np.zeros(0)

    def rough_value(self, price: Balances) -> float:
        """The sum of those terms for the iteration's history, where an estimate will do."""
        return float(self.best_value(price).sum())

    # The dispatch

    def make_feasible(self, price: Balances) -> None:
        """Move by the little that the sweeps leave it off its own constraints."""

    def add_columns(self, programme: Redispatch) -> None:
        """State how it may change what it supplies outside the merit order."""

    def settle(self, merit: MeritOrder, first_offer: int) -> float:
        """Read what the merit order takes of its offers. Returns its schedule's expected cost."""
        return 0.0


@vector_kernel
def step_size(extent: float, price_scale: float, reduced_cost: float) -> float:
    """MW per €/MWh, (M6). A quantity that prices hold at a limit gets a short step.

    Prices move in inverse proportion to the steps around them, so this is what lets a price climb
    to scarcity quickly once every line and storage is at its limit.
    """
    distance = price_scale + abs(reduced_cost)
    return extent * price_scale / (distance * distance)
