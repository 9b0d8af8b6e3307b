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
from intrada.validation.decomposition.sample import Instance, instances, population, stratified
from intrada.validation.decomposition.scaling import scale_scenarios
from intrada.validation.decomposition.timing import Row, time_risk_settings, time_solvers

app = typer.Typer()


class Bench(NamedTuple):
    priced: PricedCase
    models: pd.DataFrame
    settings: DecompositionSettings
    market: MarketSettings

    @property
    def tolerance(self) -> Tolerance:
        return Tolerance(self.settings.abs_tol, self.settings.rel_tol)

    def sample(self, size: int | str, share: slice = slice(None)) -> Iterator[Instance]:
        chosen = stratified(self.models, size, self.settings.seed).iloc[share]
        for number, instance in enumerate(instances(self.priced, chosen, self.market), 1):
            print(f"{number}/{len(chosen)} {instance.name}, week {instance.week}", file=sys.stderr)
            yield instance


def _bench(case: Path, prices: Path, settings: str, market: str) -> Bench:
    clearing = MarketSettings.model_validate_json(market)
    priced = read_prices(prices, read_case(case))
    models = population(priced, clearing.slice_hours)
    return Bench(priced, models, DecompositionSettings.model_validate_json(settings), clearing)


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
    """Time every solver on the sample, or on one of several equal parts of it."""
    bench = _bench(case, prices, settings, market)
    sample = bench.sample(bench.settings.sample, slice(part, None, parts))
    benders = bench.market.benders
    rows = time_solvers(sample, bench.tolerance, benders, bench.settings.seed + part)
    _write(rows, out, gamma=benders.gamma)


@app.command()
def sensitivity(
    case: Path, prices: Path, out: Path, settings: str = "{}", market: str = "{}"
) -> None:
    """Time the solvers at several values of alpha and beta."""
    bench = _bench(case, prices, settings, market)
    sample = bench.sample(bench.settings.sensitivity_sample)
    _write(time_risk_settings(sample, bench.tolerance, bench.market.benders.max_iterations), out)


@app.command()
def scaling(case: Path, prices: Path, out: Path, settings: str = "{}", market: str = "{}") -> None:
    """Measure build time, solving time and memory by number of scenarios."""
    bench = _bench(case, prices, settings, market)
    sample = list(bench.sample(bench.settings.scaling_sample))
    counts, limit = bench.settings.scenario_counts, bench.market.benders.max_iterations
    rows = scale_scenarios(sample, counts, bench.tolerance, limit, bench.settings.seed)
    _write(rows, out, fleet_models=len(bench.models))
