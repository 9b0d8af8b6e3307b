"""The proof of `lower_bound`: the dual function at the certificate's prices, term by term.

A plant's or line's term may be weaker than the best possible, since the sum is a bound still.
"""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from intrada.audit.best_storage import least_losses
from intrada.audit.best_unit import Offer, Rules, least_loss, least_loss_by_scenario
from intrada.audit.feed_in import curtailment_steps
from intrada.audit.findings import Log
from intrada.audit.money import EUROS, check_amount
from intrada.audit.solved import RESERVES, Solved
from intrada.audit.stored import BLOCK, by_scenario, column, hourly, weights
from intrada.audit.units import DURATIONS, in_steps, output_range
from intrada.case.model import Case
from intrada.errors import InputError
from intrada.result.read import Result

PRODUCTS = ["energy", *RESERVES]
SHARE = 1e-7  # of a term; with `EUROS`, the tolerance on it
ROUNDING = 1e-6  # EUR/MWh; the tolerance on the certificate's prices
# Work is counted, not timed, so that the same result always gets the same audit.
BUDGET = 60_000_000  # for the units, and again for the storages; about ten seconds each
STORAGE_WORK = 300  # per step and scenario; a unit's is the number of runs that it follows

Prices = Mapping[str, np.ndarray]  # by zone: (product, scenario, step)


def check_bound(
    solved: Solved, result: Result, edges: np.ndarray, forgone: float, in_full: bool, log: Log
) -> None:
    """`forgone` is the value that flexible loads forgo in the result's schedule."""
    case = solved.case
    try:
        terms = result.table("certificate", ["term"])["term"]
        price_rows = result.table("certificate_prices", PRODUCTS)
        level_rows = result.table("certificate_levels", ["price"])
        if result.summary.get("certified") is False and terms.empty:
            log.notes.append("The lower bound was not checked: the result has no certificate.")
            return
        _require_terms(case, terms)
        prices, level_prices = _prices(case, price_rows), _level_prices(case, level_rows, edges)
    except (InputError, ValueError, TypeError) as error:
        log.require("certificate", False, "certificate", f"is not whole: {error}")
        return
    check_amount(log, "lower_bound", "summary.json", result.summary.get("lower_bound"), terms.sum())
    _check_prices(solved, prices, level_prices, log)
    by_key = terms.to_dict()

    def check(kind: str, name: str, best: float, exact: bool) -> None:
        stated = by_key[kind, name]
        holds = (abs(stated - best) if exact else stated - best) <= EUROS + SHARE * abs(stated)
        detail = f"its term of the bound is stated as {stated:.2f}, but comes to {best:.2f}"
        log.require("certificate", holds, name, detail)

    for zone in case.zones:
        check("zone", zone, zone_term(case, zone, prices), exact=True)
    for line in case.lines.index:
        check("line", line, line_term(case, line, prices), exact=False)
    if case.units["flexible_load"].any():
        check("forgone_value", "flexible loads", -forgone, exact=True)
    # The sample follows from the terms, so nobody can tell beforehand which ones it will spare.
    rng = np.random.default_rng(zlib.crc32(terms.to_numpy().tobytes()))
    budget = np.inf if in_full else BUDGET
    runs = 2 + np.minimum(in_steps(case, case.units["min_up"].to_numpy()), len(case.time) / 2)
    units = _sample(case, case.units, runs, budget, rng)
    storages = _sample(case, case.storages, STORAGE_WORK, budget, rng)
    for name, best in zip(units, unit_terms(case, units, prices), strict=True):
        check("unit", name, best, exact=False)
    for name in storages:
        check("storage", name, storage_term(case, name, prices, level_prices), exact=False)
    log.notes.append(_coverage(case, len(units), len(storages)))


def zone_term(case: Case, zone: str, prices: Prices) -> float:
    """Within the penalties, prices make no unserved energy, surplus or missing reserve pay."""
    energy, intraday = prices[zone][0], zone in case.intraday_zones
    residual = hourly(case.load, [zone], 0.0) - hourly(case.feed_in, [zone], 0.0)
    if intraday:
        residual = residual + by_scenario(case, case.forecast_errors, zone)
    value = energy * residual
    for cost, size in curtailment_steps(case, zone, intraday):
        value += size * np.minimum(cost + energy, 0.0)
    for name, price in zip(RESERVES, prices[zone][1:], strict=True):
        value += price * hourly(getattr(case, name), [zone], 0.0)
    return case.step_hours * float(value[0].sum(axis=1) @ weights(case, zone))


def line_term(case: Case, name: str, prices: Prices) -> float:
    line: Any = case.lines.loc[name]
    ends = line["from_zone"], line["to_zone"]
    if set(ends) <= set(case.intraday_zones):
        probability, (here, there) = case.scenarios.to_numpy(), (prices[end][0] for end in ends)
    else:
        probability = np.ones(1)
        here, there = (weights(case, end)[None] @ prices[end][0] for end in ends)
    capacity = hourly(case.capacity, [name], line["capacity"])[0]
    rise = np.maximum(there - here, 0.0)
    # A rise that is mere rounding counts on the whole load, and not on a line without a limit.
    whole_load = np.abs(case.load.to_numpy()).sum(axis=1)
    rent = rise * np.where(rise > ROUNDING, capacity, np.minimum(capacity, whole_load))
    return -case.step_hours * float(rent.sum(axis=1) @ probability)


def unit_terms(case: Case, names: Sequence[str], prices: Prices) -> Iterator[float]:
    """At expected prices the day-ahead sale gains nothing, so only output and reserves count."""
    h, size = case.step_hours, max(BLOCK // len(case.time), 1)
    curves = defaultdict(list)
    for name, above, extra in case.cost_steps[["name", "above", "extra_cost"]].to_numpy():
        curves[name].append((above, h * extra))
    for start in range(0, len(names), size):
        block = list(names[start : start + size])
        units = case.units.loc[block]
        low, high, must_run = (np.array(x[:, 0], order="C") for x in output_range(case, units))
        cost = hourly(case.marginal_cost, block, column(units, "marginal_cost"))
        for at, (name, zone, late, rules) in enumerate(
            zip(block, units["zone"], units["intraday_start"], _rules(case, units), strict=True)
        ):
            energy, up, down = h * prices[zone]
            offer = Offer(
                low[at],
                high[at],
                must_run[at],
                np.array([above for above, _ in curves[name]], dtype=float),
                np.array([extra for _, extra in curves[name]], dtype=float),
                np.ascontiguousarray(h * cost[at] - energy),
                np.ascontiguousarray(up),
                np.ascontiguousarray(down),
                np.array(weights(case, zone), dtype=float),
            )
            yield least_loss_by_scenario(rules, offer) if late else least_loss(rules, offer)


def _rules(case: Case, units: pd.DataFrame) -> list[Rules]:
    rules = {name: units[name].to_numpy(dtype=float) for name in Rules._fields}
    rules |= {name: in_steps(case, rules[name]) for name in DURATIONS}
    rules |= {name: np.maximum(rules[name], 1.0) for name in ("min_up", "min_down")}
    for name in ("no_load_cost", "ramp_up", "ramp_down"):
        rules[name] = case.step_hours * rules[name]
    rules["initial_output"] = np.where(rules["initial_hours"] > 0, rules["initial_output"], np.nan)
    return [Rules(*row) for row in np.transpose(list(rules.values())).tolist()]


def storage_term(case: Case, name: str, prices: Prices, level_prices: Prices) -> float:
    zone = str(case.storages.loc[name, "zone"])
    level_price = level_prices.get(name, np.zeros((1, len(case.time))))
    return float(least_losses(case, name, prices[zone], level_price) @ weights(case, zone))


def _require_terms(case: Case, terms: pd.Series) -> None:
    wanted = [
        *(("unit", name) for name in case.units.index),
        *(("storage", name) for name in case.storages.index),
        *(("line", name) for name in case.lines.index),
        *(("zone", name) for name in case.zones),
        *[("forgone_value", "flexible loads")] * bool(case.units["flexible_load"].any()),
    ]
    wrong = sorted({*wanted} ^ {*terms.index}) + list(terms.index[terms.index.duplicated()])
    if wrong := wrong + list(terms.index[~np.isfinite(terms)]):
        raise ValueError(f"certificate.csv needs one term per participant, but see {wrong[:3]}")


def _grid(rows: pd.DataFrame, series: list[tuple[str, str]], time: pd.Index) -> np.ndarray:
    """(column, series, time), from rows that must be in just this order."""
    keys = [np.repeat([part[at] for part in series], len(time)) for at in (0, 1)]
    times = time[np.tile(np.arange(len(time)), len(series))]
    labelled = len(rows) == len(times) and all(
        (rows.index.get_level_values(at) == wanted).all()
        for at, wanted in enumerate([*keys, times])
    )
    values = rows.to_numpy(dtype=float)
    if not labelled or not np.isfinite(values).all():
        raise ValueError(f"it needs a price for each {', '.join(map(str, rows.index.names))}")
    return values.T.reshape(rows.shape[1], len(series), len(time))


def _prices(case: Case, rows: pd.DataFrame) -> Prices:
    paths = {
        z: list(case.scenarios.index) if z in case.intraday_zones else [""] for z in case.zones
    }
    values = _grid(rows, [(zone, path) for zone in paths for path in paths[zone]], case.time)
    fences = np.cumsum([len(names) for names in paths.values()])[:-1]
    return dict(zip(paths, np.split(values, fences, axis=1), strict=True))


def _level_prices(case: Case, rows: pd.DataFrame, edges: np.ndarray) -> Prices:
    """By storage of an intraday zone: (scenario, step), on the level at the end of the step."""
    names = case.storages.index[case.storages["zone"].isin(case.intraday_zones)]
    priced = edges[1:][case.time[edges[1:]].isin(rows.index.get_level_values("time"))]
    series = [(name, scenario) for name in names for scenario in case.scenarios.index]
    values = np.zeros((len(series), len(case.time)))
    values[:, priced - 1] = _grid(rows, series, case.time[priced])[0]
    return dict(zip(names, values.reshape(-1, len(case.scenarios), len(case.time)), strict=True))


def _check_prices(solved: Solved, prices: Prices, level_prices: Prices, log: Log) -> None:
    """Beyond these ranges the dual function is unbounded, so the tolerance is narrow."""
    reserve = 0.0, solved.missing_reserve_cost
    ranges = (-solved.surplus_cost, solved.unserved_cost), reserve, reserve
    for zone, products in prices.items():
        for name, price, (least, most) in zip(PRODUCTS, products, ranges, strict=True):
            excess = np.maximum(least - price, price - most)[None]
            detail = f"the certificate's price of {name} is {{}} outside the penalties"
            log.at_most("certificate", [zone], excess, detail, ROUNDING)
    for name, price in level_prices.items():
        mean = np.abs(solved.case.scenarios.to_numpy() @ price)[None, None]
        detail = "the certificate's price on its level has a mean of {}, not 0"
        log.at_most("certificate", [name], mean, detail, ROUNDING)


def _sample(
    case: Case, plants: pd.DataFrame, each: Any, budget: float, rng: np.random.Generator
) -> list[str]:
    """As many as the budget allows, in a random order, and at least the one of least work."""
    scenarios = np.where(plants["zone"].isin(case.intraday_zones), len(case.scenarios), 1)
    work, chosen = each * scenarios * len(case.time), []
    budget = max(budget, work.min()) if len(work) else budget
    for at in rng.permutation(len(work)):
        if work[at] <= budget:
            chosen.append(at)
            budget -= work[at]
    return list(plants.index[sorted(chosen)])


def _coverage(case: Case, units: int, storages: int) -> str:
    if (units, storages) == (len(case.units), len(case.storages)):
        return "The lower bound was recomputed in full from the prices of its certificate."
    return (
        "The lower bound was recomputed in part: the sum of its terms, the terms of all zones and "
        f"lines, and those of a seeded sample of {units:,} of {len(case.units):,} units and "
        f"{storages:,} of {len(case.storages):,} storages. `intrada audit --all` takes them all."
    )
