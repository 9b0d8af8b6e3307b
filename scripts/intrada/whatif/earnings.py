"""What the assets that a what-if adds earn in each market, and what they may cost to build.

Settled revenues say little about that: where the two prices agree on average, an asset can move
any volume between the markets for nothing. So its margin is also split by counterfactuals: what it
would earn trading day-ahead alone, what reserve adds to that, and what the intraday market adds.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.case.read import read_case
from intrada.price_taking.edges import operate_ahead
from intrada.price_taking.valuation import RANGES, break_even, margin_ranges, per_kw_and_year
from intrada.result.read import Result
from intrada.settings.whatif import WhatIfSettings
from intrada.storage.programme import storage_of
from intrada.tables.read import read_table
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.problem import Tolerance, day_ahead_only, unit_of
from intrada.whatif.compare import Member, with_totals

LABELS = ["name", "kind", "zone"]
SUMS = ["revenue_day_ahead", "revenue_intraday", "revenue_reserve", "consumption_value"]
SUMS += ["fuel_cost", "no_load_cost", "start_cost", "turbine_cost", "margin", "margin_cvar"]
SUMS += ["lost_opportunity_cost", "starts", "generation", "consumption", "emissions"]


def earnings(members: list[Member], whatif: WhatIfSettings, observed: bool = False) -> pd.DataFrame:
    """A row per member and added asset, in euros and MWh unless a column's name says per kW.

    With `observed`, each member's folder holds the day-ahead prices that were observed.
    """
    labels = [*members[0].labels(), *LABELS]
    if not whatif.added:
        return pd.DataFrame(columns=labels)
    table = pd.concat(
        [_plants(member, whatif.added, observed) for member in members], ignore_index=True
    )
    table = table[[*labels, *table.columns.drop(labels)]]
    extremes = {"margin_week_low_per_kw": "min", "margin_week_high_per_kw": "max"}
    scenarios = ["margin_scenario_low_per_kw", "margin_scenario_high_per_kw"]
    table = with_totals(table, labels, scenarios, capacity="first", **extremes)
    table["margin_per_kw"] = per_kw_and_year(table["margin"], table["capacity"], table["hours"])
    table["break_even_per_kw"] = [
        break_even(margin, whatif.finance[name]) if name in whatif.finance else np.nan
        for name, margin in zip(table["name"], table["margin_per_kw"], strict=True)
    ]
    return table


def _plants(member: Member, names: list[str], observed: bool) -> pd.DataFrame:
    result, case = member.result(), read_case(Path(member.folder) / "case")
    plants = result.units.loc[names].reindex(columns=[*LABELS[1:], "capacity", *SUMS], fill_value=0)
    alone = both = day_ahead_margins(case, result.prices_day_ahead, names)
    if any(paid.any(axis=None) for paid in _reserve_prices(result)):
        both = day_ahead_margins(case, result.prices_day_ahead, names, _reserve_prices(result))
    plants = plants.assign(
        margin_day_ahead_only=alone,
        margin_added_reserve=np.subtract(both, alone).round(2),
        margin_added_intraday=plants["margin"] - both,
    )
    if observed:
        path = Path(member.folder) / "observed" / "prices.csv"
        plants["margin_day_ahead_observed"] = _at_observed_prices(case, path, plants["zone"])
    plants[[f"{name}_per_kw" for name in RANGES]] = margin_ranges(result, names)
    labels = member.labels() | {"weight": member.weight, "hours": result.summary["hours"]}
    return pd.DataFrame(labels, plants.index).join(plants).reset_index()


def _at_observed_prices(case: Case, path: Path, zones: pd.Series) -> pd.Series:
    """Blank for a plant whose zone lacks a price. Each hour's price holds through its steps."""
    prices = read_table(path).set_index("time").reindex(case.time.floor("h")).dropna(axis=1)
    names = list(zones.index[zones.isin(prices.columns)])
    return pd.Series(day_ahead_margins(case, prices, names), names, dtype=float)


def _reserve_prices(result: Result) -> tuple[pd.DataFrame, pd.DataFrame]:
    return result.prices_reserve_up, result.prices_reserve_down


def day_ahead_margins(
    case: Case,
    prices: pd.DataFrame,
    names: list[str],
    reserves: tuple[pd.DataFrame, pd.DataFrame] | None = None,
) -> list[float]:
    """The most that the plants of these `names` earn as price-takers without an intraday market.

    `prices` are the day-ahead ones, and `reserves` those of upward and downward reserve.
    """
    system = to_system(case.deterministic(), alpha=0.0, beta=0.0)
    zones, margins = pd.concat([case.units["zone"], case.storages["zone"]]), []
    for name, zone in zones[names].items():
        up, down = (
            paid[[zone]].to_numpy().T.copy() if zone in paid and paid[zone].any() else None
            for paid in reserves or (pd.DataFrame(), pd.DataFrame())
        )
        own = day_ahead_only(prices[zone].to_numpy(copy=True))
        own = own._replace(reserve_up=up, reserve_down=down)
        if name in case.storages.index:
            storage = storage_of(system.storages, list(case.storages.index).index(name))
            margins.append(-operate_ahead(storage, own).value)
            continue
        unit = unit_of(system.fleet, list(case.units.index).index(name))._replace(beta=0.0)
        margin = -solve_dp(unit, own, Tolerance(0.01, 1e-6)).objective
        if case.units["flexible_load"][name]:
            margin += case.units["p_max"][name] * (unit.marginal_cost - own.day_ahead).sum()
        margins.append(margin)
    return [margin * case.step_hours for margin in margins]
