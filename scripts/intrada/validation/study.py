"""A study's case, runs and observations reduced to the small tables behind its figures."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.result.read import Result
from intrada.tables.read import read_table
from intrada.validation import energy, prices, trading
from intrada.validation.convergence import joined_history


def focus_zone(case: Case) -> str:
    """Germany if it trades intraday or no zone does; else the largest zone that fits the same."""
    candidates = case.intraday_zones or case.zones
    return "DE" if "DE" in candidates else str(case.load[candidates].sum().idxmax())


def study_tables(
    case: Case,
    runs: Mapping[str, Result],
    observed: Path | None,
    timezone: str,
    variants: Mapping[str, Result] | None = None,
    beforehand: Result | None = None,
) -> dict[str, pd.DataFrame]:
    """`runs` are the stochastic and deterministic ones; `variants` add rows to table III only.

    `beforehand` is a run that knew nothing of the year's output, and is judged like the two.
    """
    zone, main = focus_zone(case), runs["stochastic"]
    simulated = {name: run_prices(result).hourly() for name, result in runs.items()}
    further = {
        f"stochastic {name}": run_prices(result).hourly()
        for name, result in (variants or {}).items()
    }
    judged = simulated.copy()
    if beforehand is not None:
        judged["known beforehand"] = run_prices(beforehand).hourly()
    first = {"stochastic": simulated["stochastic"]}
    seen = prices.observed_zones(_by_time(observed, "prices"), first["stochastic"])
    week, outliers = prices.price_week(run_prices(main), zone, timezone)
    generation = _observed(observed, "generation", "zone", "fuel", "twh")
    exports = _observed(observed, "net_exports", "zone", "twh")
    return {
        "convergence": joined_history(main.history),
        "price_week": week,
        "price_week_outliers": outliers,
        "price_statistics": prices.price_statistics(first | further | judged, seen, zone),
        "price_accuracy": prices.price_accuracy(judged, seen),
        "price_duration": prices.duration_curves(simulated, seen, zone),
        "price_profile": prices.daily_profiles(simulated, seen, zone, timezone),
        "price_course": prices.price_course(simulated, seen, zone, timezone),
        "zone_prices": prices.zone_prices(simulated["stochastic"]),
        "dispatch": energy.dispatch(case, main, zone, timezone),
        "energy_mix": energy.energy_mix(main),
        "flows": energy.flows(case, main),
        "generation_check": energy.generation_check(runs, generation, zone),
        "net_exports_check": energy.net_exports_check(runs, exports),
        "exchange_check": energy.exchange_check(
            case, runs, _observed(observed, "exchanges", "line", "twh")
        ),
        "trading_check": trading.trading_check(
            {name: run.day_ahead for name, run in judged.items()},
            seen,
            trading.Conditions(*(_by_time(observed, name) for name in trading.Conditions._fields)),
            zone,
            timezone,
        ),
        "reserve_check": trading.reserve_check(
            {name: _reserve_prices(result) for name, result in runs.items()},
            _by_time(observed, "reserve_prices"),
        ),
        "earnings": main.technologies[main.technologies["zone"] == zone],
        "zone_economics": main.zones.reset_index(),
    }


def run_prices(result: Result) -> prices.RunPrices:
    probability = result.summary["probabilities"]
    intraday = {
        zone: result.prices_intraday[zone].unstack("scenario")[list(probability)].to_numpy()
        for zone in result.summary["intraday_zones"]
    }
    return prices.RunPrices(result.prices_day_ahead, intraday, np.array([*probability.values()]))


def _reserve_prices(result: Result) -> pd.DataFrame:
    tables = {"up": result.prices_reserve_up, "down": result.prices_reserve_down}
    both = pd.concat([table.add_suffix(f":{way}") for way, table in tables.items()], axis=1)
    return both.resample("h").mean() if len(both.columns) else both


def _by_time(folder: Path | None, name: str) -> pd.DataFrame:
    return _observed(folder, name, "time").set_index("time")


def _observed(folder: Path | None, name: str, *columns: str) -> pd.DataFrame:
    if folder is None or not (folder / f"{name}.csv").exists():
        return pd.DataFrame(columns=list(columns))
    text = [column for column in columns if column in ("zone", "fuel", "line")]
    return read_table(folder / f"{name}.csv", text=text, required=columns)
