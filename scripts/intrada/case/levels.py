"""How high and how low a storage can bring its level, in the units of `Storages`."""

from itertools import accumulate

import numpy as np

from intrada.system import Floats, Storages


def highest_levels(storages: Storages, at: int) -> Floats:
    """The level after each period if the storage `at` keeps all its inflow and always pumps."""
    pumped = storages.availability[at] * storages.pump_max[at] * storages.pump_efficiency[at]
    gains = storages.inflow[at] + pumped
    first, top, kept = storages.initial_level[at], storages.energy_max[at], storages.retention[at]
    if kept == 1:
        return np.minimum(first + np.cumsum(gains), top)
    levels = accumulate(gains, lambda level, gain: min(kept * level + gain, top), initial=first)
    return np.array(list(levels)[1:])


def least_extra_spill(storages: Storages) -> Floats:
    """The constant MW beyond the inflow that each must spill to come down to its final level."""
    extra = np.zeros(len(storages.zone))
    for at in np.flatnonzero(storages.initial_level > storages.final_level):
        drawn = storages.availability[at] * storages.turbine_max[at]
        drawn /= storages.turbine_efficiency[at]
        if np.isfinite(storages.mean_discharge[at]):
            # Self-discharge takes most if a day's allowance is drawn as late as possible.
            for day in np.split(drawn, np.flatnonzero(np.diff(storages.day[at])) + 1):
                total = np.minimum(np.cumsum(day[::-1]), storages.mean_discharge[at] * len(day))
                day[::-1] = np.diff(total, prepend=0.0)
        left = storages.retention[at] ** np.arange(len(drawn), -1, -1)
        excess = left[0] * storages.initial_level[at] - left[1:] @ drawn - storages.final_level[at]
        if excess > 1e-7:
            extra[at] = (excess + 1e-7) / left[1:].sum()
    return extra
