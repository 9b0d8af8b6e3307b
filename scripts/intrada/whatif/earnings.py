"""What the assets that a what-if adds earn in each market.

Settled revenues say little about that: where the two prices agree on average, an asset can move
any volume between the markets for nothing. So its margin is also split by a counterfactual: what it
would earn trading day-ahead alone, and what the intraday market adds.
"""

from pathlib import Path

import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.case.read import read_case
from intrada.storage.programme import operate, storage_of
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.problem import Tolerance, day_ahead_only, unit_of
from intrada.whatif.compare import Member, with_totals

LABELS = ["name", "kind", "zone"]
SUMS = ["revenue_day_ahead", "revenue_intraday", "consumption_value", "fuel_cost", "no_load_cost"]
SUMS += ["start_cost", "margin", "margin_cvar", "lost_opportunity_cost", "starts", "generation"]
SUMS += ["consumption"]


def earnings(members: list[Member], names: list[str]) -> pd.DataFrame:
    """A row per member and added asset, in euros and MWh."""
    labels = [*members[0].labels(), *LABELS]
    if not names:
        return pd.DataFrame(columns=labels)
    tables = []
    for member in members:
        result = member.result()
        case = read_case(Path(member.folder) / "case")
        plants = result.units.loc[names].reset_index()
        plants["margin_day_ahead_only"] = day_ahead_margins(case, result.prices_day_ahead, names)
        tables.append(plants.assign(hours=len(case.time), **member.labels()))
    table = pd.concat(tables)[[*labels, "hours", "capacity", *SUMS, "margin_day_ahead_only"]]
    table["margin_added_intraday"] = table["margin"] - table["margin_day_ahead_only"]
    return with_totals(table, labels, ["capacity"])


def day_ahead_margins(case: Case, prices: pd.DataFrame, names: list[str]) -> list[float]:
    """The most that these units and storages earn as price-takers in the day-ahead market alone."""
    system = to_system(case.deterministic(), alpha=0.0, beta=0.0)
    margins = []
    for name in names:
        if name in case.storages.index:
            price = prices[case.storages["zone"][name]].to_numpy(copy=True)
            storage = storage_of(system.storages, list(case.storages.index).index(name))
            margins.append(-operate(storage, price).value)
            continue
        price = prices[case.units["zone"][name]].to_numpy(copy=True)
        unit = unit_of(system.fleet, list(case.units.index).index(name))._replace(beta=0.0)
        margin = -solve_dp(unit, day_ahead_only(price), Tolerance(0.01, 1e-6)).objective
        if case.units["flexible_load"][name]:
            margin += case.units["p_max"][name] * (unit.marginal_cost - price).sum()
        margins.append(margin)
    return margins
