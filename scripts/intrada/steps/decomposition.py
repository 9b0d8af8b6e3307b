"""Commands that benchmark the unit solvers on a case, at the prices of its stochastic run."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import typer

from intrada.case.prices import PricedCase, read_prices
from intrada.case.read import read_case
from intrada.settings.decomposition import DecompositionSettings
from intrada.settings.market import MarketSettings
from intrada.tables.write import write_csv
from intrada.thermal.problem import Tolerance
from intrada.validation.decomposition.sample import Instance, population
from intrada.validation.decomposition.scaling import scale_scenarios
from intrada.validation.decomposition.screening import draw
from intrada.validation.decomposition.timing import Row, time_risk_settings, time_solvers

app = typer.Typer()


class Bench(NamedTuple):
    priced: PricedCase
    settings: DecompositionSettings
    market: MarketSettings

    @property
    def tolerance(self) -> Tolerance:
        return Tolerance(self.settings.abs_tol, self.settings.rel_tol)

    def sample(self, name: str, size: int | str, share: slice = slice(None)) -> Iterator[Instance]:
        chosen = draw(self.priced, self.market, name, size, self.settings.seed, share)
        for number, instance in enumerate(chosen, 1):
            print(f"{name} {number}: {instance.name}, day {instance.day}", file=sys.stderr)
            yield instance


def _bench(case: Path, prices: Path, settings: str, market: str) -> Bench:
    clearing = MarketSettings.model_validate_json(market)
    priced = read_prices(prices, read_case(case))
    return Bench(priced, DecompositionSettings.model_validate_json(settings), clearing)


def _write(rows: Iterable[Row], out: Path, **constants: int) -> None:
    """A case without an intraday market has no rows, and its table only a header."""
    table = pd.DataFrame(list(rows))
    write_csv(table.assign(**constants) if len(table) else pd.DataFrame(columns=["name"]), out)


@app.command()
def runs(
    case: Path,
    prices: Path,
    out: Path,
    settings: str = "{}",
    market: str = "{}",
    part: int = 0,
    parts: int = 1,
) -> None:
    """Time every solver on the samples, or on one of several equal parts of them."""
    bench = _bench(case, prices, settings, market)
    benders, seed, repeats = (
        bench.market.benders,
        bench.settings.seed + part,
        bench.settings.repeats,
    )
    rows: list[Row] = []
    for name, size in bench.settings.sizes.items():
        sample = bench.sample(name, size, slice(part, None, parts))
        timed = time_solvers(sample, bench.tolerance, benders, seed, repeats)
        rows += ({"sample": name, **row} for row in timed)
    _write(rows, out, gamma=benders.gamma)


@app.command()
def sensitivity(
    case: Path, prices: Path, out: Path, settings: str = "{}", market: str = "{}"
) -> None:
    """Time the solvers at several values of alpha and beta."""
    bench = _bench(case, prices, settings, market)
    sample = bench.sample("representative", bench.settings.sensitivity_sample)
    _write(time_risk_settings(sample, bench.tolerance, bench.market.benders.max_iterations), out)


@app.command()
def scaling(case: Path, prices: Path, out: Path, settings: str = "{}", market: str = "{}") -> None:
    """Measure build time, solving time and memory by number of scenarios."""
    bench = _bench(case, prices, settings, market)
    chosen, limit = bench.settings, bench.market.benders.max_iterations
    rows: list[Row] = []
    for name in chosen.sizes:
        counts = chosen.scenario_counts if name == "representative" else chosen.hard_scenario_counts
        sample = list(bench.sample(name, chosen.scaling_sample))
        measured = scale_scenarios(sample, counts, bench.tolerance, limit, chosen.seed)
        rows += ({"sample": name, **row} for row in measured)
    _write(rows, out, fleet_models=len(population(bench.priced, bench.market.slice_hours)))
