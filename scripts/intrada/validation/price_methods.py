"""Two runs of one case by different methods, side by side."""

import numpy as np
import pandas as pd

from intrada.result.read import Result
from intrada.validation.convergence import DEMANDS, joined_history
from intrada.validation.prices import WEEK
from intrada.validation.study import run_prices

LAST_ITERATIONS = 20  # a subgradient's imbalances cancel only over several iterations
FAN = {"lowest": 0.0, "lower_quartile": 0.25, "upper_quartile": 0.75, "highest": 1.0}
TOTALS = ("expected_cost", "lower_bound", "lost_opportunity_cost", "unserved_energy")
COUNTS = ("iterations", "converged", "handed_to_closed", "unit_limits_hit")


def compare(chosen: Result, default: Result) -> dict[str, pd.DataFrame]:
    """The tables `method_summary`, `method_history` and `method_prices`."""
    zone = next(iter(chosen.prices_intraday), None) or next(iter(chosen.prices_day_ahead))
    summary, history, prices = [], [], []
    for run, result in (("chosen", chosen), ("default", default)):
        steps = joined_history(result.history)
        summary.append({"run": run, "zone": zone, **_summary(result, default, steps, zone)})
        history.append(steps.assign(run=run))
        price = result.prices_day_ahead[zone].to_numpy()
        hour = [step * result.step_hours for step in range(len(price))]
        columns = {"run": run, "hour": hour, "day_ahead": price} | _fan(result, zone)
        prices.append(pd.DataFrame(columns).head(round(WEEK / result.step_hours)))
    return {
        "method_summary": pd.DataFrame(summary),
        "method_history": pd.concat(history, ignore_index=True),
        "method_prices": pd.concat(prices, ignore_index=True),
    }


def _fan(result: Result, zone: str) -> dict[str, np.ndarray]:
    """Quantiles of the intraday price, by step."""
    prices = run_prices(result)
    if zone not in prices.intraday:
        return {}
    values, weights = prices.intraday[zone], prices.probability
    levels = np.quantile(values, [*FAN.values()], axis=1, weights=weights, method="inverted_cdf")
    return dict(zip(FAN, levels, strict=True))


def _summary(
    result: Result, default: Result, steps: pd.DataFrame, zone: str
) -> dict[str, float | str]:
    settings, slices = result.summary["settings"], result.slices
    day_ahead, intraday = result.prices_day_ahead, result.prices_intraday
    row = {name: settings[name] for name in ("price_method", "unit_solver")}
    row |= {name: result.summary[name] for name in TOTALS}
    row |= slices.reindex(columns=COUNTS).fillna(0).sum().to_dict()
    row |= {
        "slices": len(slices),
        "seconds": result.table("timings").filter(like="seconds_").to_numpy().sum(),
        "price_mean": day_ahead[zone].mean(),
        "price_std": day_ahead[zone].std(),
        "day_ahead_distance": (day_ahead - default.prices_day_ahead).abs().mean().mean(),
        "intraday_distance": (intraday - default.prices_intraday).abs().mean().mean(),
    }
    last = steps[steps["phase"] == "price"].tail(LAST_ITERATIONS)
    gaps = [f"{market}_{kind}" for market in DEMANDS for kind in ("signed", "absolute")]
    return row | last[gaps].mean().to_dict()
