"""From a result's accounts to the figures on which an investment is decided."""

from typing import Any

import numpy as np
import pandas as pd

from intrada.result.read import Result
from intrada.settings.whatif import Finance

YEAR, WEEK = 8760, 168  # hours
RANGES = ["margin_week_low", "margin_week_high", "margin_scenario_low", "margin_scenario_high"]
REVENUES = ["revenue_day_ahead", "revenue_intraday", "revenue_reserve"]


def per_kw_and_year(euros: Any, capacity: pd.Series, hours: Any) -> Any:
    """The `euros` that `capacity` MW earn in `hours`, scaled; blank where there is no capacity."""
    return euros.mul(YEAR / hours / (1000 * capacity.where(capacity > 0)), axis=0)


def break_even(margin: Any, finance: Finance) -> Any:
    """The investment in €/kW that a `margin` per kW, earned at the end of each year, repays."""
    rate, years = finance.interest_rate, finance.lifetime
    annuities = -np.expm1(-years * np.log1p(rate)) / rate if rate else years
    return (margin - finance.fixed_costs) * annuities


def margin_ranges(result: Result, names: list[str]) -> pd.DataFrame:
    """The `RANGES` of the plants of these `names`, per kW and year; blank if not stored.

    A week's margin is its expectation, and a scenario's is that of the whole horizon.
    """
    if "margins.parquet" not in result.summary["files"]:
        return pd.DataFrame(np.nan, pd.Index(names, name="name"), RANGES)
    margins, hours = result.table("margins", names), result.slices["hours"].to_numpy()
    probability = pd.Series(result.summary["probabilities"])
    expected = margins.mul(probability, axis=0, level="scenario").groupby("time").sum()
    # A slice belongs to the week in which it begins, and days left over to the last whole week.
    week = np.minimum((hours.cumsum() - hours) // WEEK, max(hours.sum() // WEEK - 1, 0))
    weeks = expected.groupby(week).sum().div(pd.Series(hours).groupby(week).sum(), axis=0)
    scenarios = margins.groupby("scenario").sum() / hours.sum()
    extremes = (weeks.min(), weeks.max(), scenarios.min(), scenarios.max())
    hourly = pd.DataFrame(dict(zip(RANGES, extremes, strict=True))).rename_axis("name")
    return pd.DataFrame(per_kw_and_year(hourly, result.units["capacity"][names], 1))


def value_plants(result: Result, finance: Finance | None = None) -> pd.DataFrame:
    """A row per plant of the `result`, in € per kW and year, and with `finance` its break-even."""
    plants = result.units
    money = plants.reindex(columns=REVENUES, fill_value=0.0)
    money["costs"] = money.sum(axis=1) - plants["margin"]
    money = money.join(plants.reindex(columns=["margin", "margin_spread"]))
    scaled = per_kw_and_year(money, plants["capacity"], result.summary["hours"])
    table = plants[["kind", "zone", "technology", "capacity"]].join(scaled)
    table = table.join(margin_ranges(result, list(plants.index)))
    if finance is not None:
        table["break_even_investment"] = break_even(table["margin"], finance)
    return table
