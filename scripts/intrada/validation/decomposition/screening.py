"""The three samples: one that stands for the fleet, and two on which the methods can differ.

The hard samples are screened with `dp`, so no model is chosen for how Benders fares on it.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from intrada.case.prices import PricedCase
from intrada.errors import SolverError
from intrada.settings.market import MarketSettings
from intrada.system import FREE
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.problem import Schedule, Tolerance
from intrada.validation.decomposition.sample import DAY, Instance, instances, population, stratified

CANDIDATES = 200  # models screened per model wanted; in January 2018, 1 in 13 and 1 in 115 pass
RAMP_LOSS = 0.03  # share of its objective that ramps must cost a unit: the paper's tolerance


def _cycles(instance: Instance, best: Schedule) -> bool:
    """By its own choice, the unit runs in some hours and rests in others."""
    chosen = best.commitment[0, instance.unit.forced == FREE]
    return bool(chosen.any() and not chosen.all())


def _cycles_against_ramps(instance: Instance, best: Schedule) -> bool:
    if not _cycles(instance, best):
        return False
    nimble = instance.unit._replace(ramp_up=np.inf, ramp_down=np.inf)
    loss = best.objective - solve_dp(nimble, instance.prices, Tolerance()).objective
    return loss > RAMP_LOSS * abs(best.objective)


class Sample(NamedTuple):
    admits: Callable[[Instance, Schedule], bool] | None = None
    slice_hours: int | None = None  # by default the market's
    step_hours: float = 1.0  # at most


SAMPLES = {
    "representative": Sample(),
    "marginal": Sample(_cycles),
    "ramps": Sample(_cycles_against_ramps, DAY, 0.25),
}


def draw(
    priced: PricedCase,
    market: MarketSettings,
    name: str,
    size: int | str,
    seed: int,
    share: slice = slice(None),
) -> Iterator[Instance]:
    """This `share` of a sample of `size` models, or of fewer if fewer candidates pass."""
    admits, slice_hours, step_hours = SAMPLES[name]
    market = market.model_copy(update={"slice_hours": slice_hours or market.slice_hours})
    models = population(priced, market.slice_hours)
    if admits is not None:
        models = stratified(models, CANDIDATES * int(size), seed).sort_values(
            "slice", kind="stable"
        )
        candidates = instances(priced, models, market, step_hours)
        models = models.loc[[_passes(instance, admits) for instance in candidates]]
    return instances(priced, stratified(models, size, seed).iloc[share], market, step_hours)


def _passes(instance: Instance, admits: Callable[[Instance, Schedule], bool]) -> bool:
    try:
        return admits(instance, solve_dp(instance.unit, instance.prices, Tolerance()))
    except SolverError:  # an hourly must-run can rise faster than quarter-hourly ramps
        return False
