"""A study's case, runs and observations reduced to the small tables behind its figures."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.result.read import Result
from intrada.tables.read import read_table
from intrada.validation import energy, prices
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
) -> dict[str, pd.DataFrame]:
    """`runs` are the stochastic and deterministic ones; `variants` add rows to table III only."""
    zone, main = focus_zone(case), runs["stochastic"]
    simulated = {name: run_prices(result).hourly() for name, result in runs.items()}
    further = {
        f"stochastic {name}": run_prices(result).hourly()
        for name, result in (variants or {}).items()
    }
    first = {"stochastic": simulated["stochastic"]}
    seen = prices.observed_zones(
        _observed(observed, "prices", "time").set_index("time"), first["stochastic"]
    )
    week, outliers = prices.price_week(run_prices(main), zone, timezone)
    generation = _observed(observed, "generation", "zone", "fuel", "twh")
    exports = _observed(observed, "net_exports", "zone", "twh")
    return {
        "convergence": joined_history(main.history),
        "price_week": week,
        "price_week_outliers": outliers,
        "price_statistics": prices.price_statistics(first | further | simulated, seen, zone),
        "price_accuracy": prices.price_accuracy(simulated, seen),
        "price_duration": prices.duration_curves(simulated, seen, zone),
        "price_profile": prices.daily_profiles(simulated, seen, zone, timezone),
        "price_course": prices.price_course(simulated, seen, zone, timezone),
        "zone_prices": prices.zone_prices(simulated["stochastic"]),
        "dispatch": energy.dispatch(case, main, zone, timezone),
        "energy_mix": energy.energy_mix(main),
        "flows": energy.flows(case, main),
        "generation_check": energy.generation_check(runs, generation, zone),
        "net_exports_check": energy.net_exports_check(runs, exports),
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


def _observed(folder: Path | None, name: str, *columns: str) -> pd.DataFrame:
    if folder is None:
        return pd.DataFrame(columns=list(columns))
    text = [column for column in columns if column in ("zone", "fuel")]
    return read_table(folder / f"{name}.csv", text=text, required=columns)
