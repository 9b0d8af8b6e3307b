"""Which cases are small enough for exact prices and for the MIP finish."""

import numpy as np

from intrada.settings.market import Finish, MarketSettings
from intrada.system import System

# A case's size is its number of outputs: units × periods, in an intraday zone × scenarios too.
# The limits were chosen by trial, so that each finish mostly takes seconds.
SMALL = 15_000  # exact prices
MEDIUM = 20_000  # the MIP on parts of the commitment; at 30,000, further dives gain sooner
LARGE = 1_000_000  # see `mostly_scenarios`; two days of Europe, all intraday, have twice as many
FEW_UNITS = 20  # the MIP on all of it, if the case is also small
# Bytes for each unit, scenario and period of a slice, where every unit has reserves or ramps.
BYTES_PER_OUTPUT = 400


def outputs(system: System) -> int:
    scenarios = np.where(system.intraday_units, len(system.zones.probability), 1)
    return int(scenarios.sum()) * system.hours


def slice_memory_mb(system: System, settings: MarketSettings) -> int:
    """A high estimate of what clearing one slice takes, beside the program itself."""
    share = min(settings.slice_hours / system.step_hours / system.hours, 1.0)
    return int(BYTES_PER_OUTPUT * outputs(system) * share / 1e6) + 1


def mostly_scenarios(system: System) -> bool:
    """Whether a case is large mainly for its scenarios, so that it pays to spare them work."""
    return outputs(system) > max(LARGE, 4 * system.fleet.low.size)


def _applies(choice: Finish, fits: bool, settings: MarketSettings) -> bool:
    """The paper's method stays as it was published, unless a finish is asked for."""
    automatic = choice == "auto" and settings.price_method == "proximal"
    return choice == "always" or (automatic and fits)


def gets_exact_prices(system: System, settings: MarketSettings) -> bool:
    return _applies(settings.exact_prices, outputs(system) <= SMALL, settings)


def gets_mip(system: System, settings: MarketSettings) -> bool:
    return _applies(settings.mip_finish, outputs(system) <= MEDIUM, settings)


def gets_whole_mip(system: System, settings: MarketSettings) -> bool:
    fits = outputs(system) <= SMALL and len(system.fleet.zone) <= FEW_UNITS
    return _applies(settings.mip_finish, fits, settings)


def solved_whole(system: System, settings: MarketSettings) -> bool:
    """Whether the finishes can take the whole horizon at once, across the edges of its slices."""
    finishes = gets_exact_prices(system, settings) or gets_whole_mip(system, settings)
    return finishes and outputs(system) <= SMALL
