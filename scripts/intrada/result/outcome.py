"""The solution of one slice, as arrays in the order of its `System`."""

from typing import NamedTuple

import numpy as np

from intrada.system import Floats, Ints, States


class Quantities(NamedTuple):
    """What is traded day-ahead, or what happens physically in the scenarios.

    Day-ahead arrays are (asset, hour) and hold every unit, storage, line or zone. Outside intraday
    zones they are the physical schedule too; inside them, `spill` and `level` are 0 and unused.
    Intraday arrays are (asset, scenario, hour) and hold only the assets of intraday zones.
    """

    output: Floats
    turbine: Floats
    pump: Floats
    spill: Floats
    level: Floats  # at the end of the hour
    flow: Floats
    curtailed: Floats
    unserved: Floats
    surplus: Floats


class Holdings(NamedTuple):
    """MW of one reserve, laid out like `Quantities`. Day-ahead rows of intraday zones are 0."""

    units: Floats
    storages: Floats
    missing: Floats  # by zone


class Reserve(NamedTuple):
    price: Floats  # (zone, hour): the multipliers' mean over the scenarios, which plants are paid
    day_ahead: Holdings
    intraday: Holdings


class BoundPrices(NamedTuple):
    """A slice's part of the prices in a `Certificate`."""

    energy: Floats  # (node, hour)
    reserve_up: Floats
    reserve_down: Floats
    level_price: Floats  # (storage of an intraday zone, scenario, inner edge)
    water_value: Floats  # (the same, first or last hour)
    reserve_share: Floats  # the storages' shares of (M16), as in `SideLimits.share`


class Outcome(NamedTuple):
    price_day_ahead: Floats  # (zone, hour)
    price_intraday: Floats  # (intraday zone, scenario, hour)
    commitment: States  # (unit, hour); 0 for units that start intraday
    commitment_intraday: States  # (unit that starts intraday, scenario, hour)
    day_ahead: Quantities
    intraday: Quantities
    expected_cost: float  # with start costs by the initial states that the slice was handed
    lower_bound: float
    unit_regret: Floats  # lost opportunity cost per unit
    storage_regret: Floats
    history: dict[str, np.ndarray]  # a column per name, a row per iteration
    notes: dict[str, float]  # counts and times: iterations, hand-overs, seconds by step
    reserve_up: Reserve | None = None  # None if no zone needs it in these hours
    reserve_down: Reserve | None = None
    bound_prices: BoundPrices | None = None  # None for price-takers


class Certificate(NamedTuple):
    """The risk-neutral dual function of the whole horizon at one set of prices, term by term.

    A node is a zone without an intraday market, or one scenario of a zone with one; nodes are in
    the order of the zones, then of the scenarios. Every term is an expected cost less revenue, at
    that party's best, and their sum is `lower_bound`. A day-ahead flow sees expected prices.
    """

    energy: Floats  # (node, hour): prices, within the penalties
    reserve_up: Floats  # likewise, in [0, missing_reserve]; 0 where the zone never needs it
    reserve_down: Floats
    edges: Ints  # periods at which a slice begins, the first aside
    # (storage of an intraday zone, scenario, edge): what a MWh held just before the edge costs.
    # Its expectation is 0, so a level that all scenarios share pays nothing.
    level_price: Floats
    units: Floats
    storages: Floats  # each scenario on its own, over the whole horizon, paying `level_price`
    lines: Floats
    zones: Floats  # load, forecast error and reserve needs at the prices, and feed-in at its best
