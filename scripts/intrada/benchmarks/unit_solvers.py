"""`dp` against `closed` on a sample of a year's units and weeks, at its simulated prices."""

from collections.abc import Iterator

from intrada.benchmarks.runs import Record
from intrada.case.prices import PricedCase
from intrada.errors import SolverError
from intrada.settings.benchmark import BenchmarkSettings
from intrada.settings.market import MarketSettings
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.mip.closed import solve_closed
from intrada.thermal.problem import Tolerance
from intrada.validation.decomposition.methods import timed
from intrada.validation.decomposition.sample import Instance, instances, population, stratified
from intrada.validation.decomposition.screening import draw

TOLERANCE = Tolerance(10.0, 0.001)


def time_units(
    priced: PricedCase, market: MarketSettings, settings: BenchmarkSettings
) -> Iterator[Record]:
    """On a sample of the fleet, one whose ramps bind, and one that is paid for reserve."""
    size, seed = settings.unit_sample, settings.seed
    samples = {
        "fleet": draw(priced, market, "representative", size, seed),
        "binding ramps": draw(priced, market, "ramps", -(-size // 4), seed),
        "reserves": _with_reserves(priced, market, -(-size // 4), seed),
    }
    for name, drawn in samples.items():
        if sample := list(drawn):
            yield from ({"sample": name} | row for row in _timings(sample))


def _with_reserves(
    priced: PricedCase, market: MarketSettings, size: int, seed: int
) -> Iterator[Instance]:
    """Units that may hold reserve where it has a price."""
    case, models = priced.case, population(priced, market.slice_hours)
    paid = [z for z, price in zip(case.zones, priced.reserve_up, strict=False) if price.any()]
    providers = case.units.index[case.units["zone"].isin(paid) & (case.units["reserve_max"] > 0)]
    chosen = stratified(models[models["name"].isin(providers)], size, seed)
    return instances(priced, chosen, market, reserves=True)


def _timings(sample: list[Instance]) -> Iterator[Record]:
    """From the unit to its schedule, model building included; imports and compilation are not."""
    for instance in sample:
        solve_dp(instance.unit, instance.prices, TOLERANCE)
    fast = [timed(solve_dp, instance.unit, instance.prices, TOLERANCE) for instance in sample]
    solve_closed(sample[0].unit, sample[0].prices, TOLERANCE)
    for instance, (dp, dp_seconds) in zip(sample, fast, strict=True):
        closed, seconds = timed(solve_closed, instance.unit, instance.prices, TOLERANCE)
        rounding = 1e-2 + 1e-7 * abs(closed.objective)
        if max(dp.bound, closed.bound) > min(dp.objective, closed.objective) + rounding:
            raise SolverError(f"dp and closed contradict each other on {instance.labels}")
        yield instance.labels | {
            "dp_seconds": dp_seconds,
            "closed_seconds": seconds,
            "dp_iterations": dp.iterations,
            "fell_back": int(dp.solver != "dp"),
        }
