"""The members of a sweep side by side: by period, and over all periods together."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.result.read import Result
from intrada.settings.whatif import WhatIfSettings
from intrada.whatif.sweep import members, shown_names

ALL_PERIODS = "all periods"
# Over several periods these are averaged, and all other figures add up.
MEANS = [
    "price_day_ahead",
    "price_day_ahead_square",
    "price_intraday",
    "price_intraday_square",
    "risk_premium",
    "price_reserve_up",
    "price_reserve_down",
]


class Member(NamedTuple):
    folder: str  # of the study: it holds case/ and the runs
    period: str | None
    values: dict[str, str]  # the swept settings by dotted key
    weight: float = 1.0  # of its period; the mean over the periods is 1

    def result(self, run: str = "stochastic") -> Result:
        return Result(Path(self.folder) / run)

    def labels(self) -> dict[str, str]:
        """The columns that tell members apart."""
        names = shown_names(list(self.values))
        variant = ", ".join(f"{names[key]} {value}" for key, value in self.values.items())
        swept = {f"whatif.{key}": value for key, value in self.values.items()}
        return {"variant": variant or "as given", **swept, "period": self.period or ALL_PERIODS}


def study_members(study: Path, whatif: WhatIfSettings) -> dict[str, Member]:
    """The members of the `study` in this folder, by their own folders."""
    weights = pd.Series(whatif.period_weights, dtype=float)
    weights /= weights.mean()
    return {
        folder: Member(folder, member.period, member.values, weights.get(member.period, 1.0))
        for folder, member in members(str(study), whatif).items()
    }


def compare(members: list[Member]) -> pd.DataFrame:
    """Prices and producers' figures are those of one zone; cost and energy those of the system."""
    results = [member.result() for member in members]
    zone = focus_zone(results)
    rows = [
        member.labels() | {"zone": zone, "weight": member.weight} | _figures(result, zone)
        for member, result in zip(members, results, strict=True)
    ]
    table = with_totals(
        pd.DataFrame(rows), [*members[0].labels(), "zone"], MEANS, slices_missing_tolerance="sum"
    )
    for market in ("price_day_ahead", "price_intraday"):
        variance = table.pop(f"{market}_square") - table[market] ** 2
        table[f"{market}_std"] = np.sqrt(variance.clip(lower=0))
    table["gap"] = 1 - table["lower_bound"] / table["expected_cost"]
    table["thermal_share_day_ahead"] = table["thermal_sold_day_ahead"] / table["thermal_generation"]
    return table


def focus_zone(results: list[Result]) -> str:
    """Germany if it has an intraday market or no zone has; else the largest of the candidates."""
    load = results[0].zones["load"]
    intraday = {zone for result in results for zone in result.summary["intraday_zones"]}
    candidates = load[load.index.isin(intraday)] if intraday else load
    return "DE" if "DE" in candidates else str(candidates.idxmax())


def with_totals(
    table: pd.DataFrame, labels: list[str], means: list[str], **unweighted: str
) -> pd.DataFrame:
    """Append rows for all periods together, which are equally long and count by their `weight`.

    Figures add up, but for the `means` and those for which `unweighted` names another function.
    """
    if (table["period"] == ALL_PERIODS).all():
        return table
    weighted = table.assign(period=ALL_PERIODS)
    figures = table.columns.difference([*labels, *unweighted, "weight", "hours"])
    weighted[figures] = table[figures].mul(table["weight"], axis=0)
    groups = weighted.groupby(labels, sort=False)
    totals = groups.sum(min_count=1)
    totals[means] = groups[means].mean()
    for name, function in unweighted.items():
        totals[name] = groups[name].agg(function)
    return pd.concat([table, totals.reset_index()], ignore_index=True)


def _figures(result: Result, zone: str) -> dict[str, float]:
    summary, zones, plants = result.summary, result.zones, result.technologies
    thermal = plants[(plants["zone"] == zone) & (plants["kind"] == "thermal")]
    square = np.nan
    if zone in summary["intraday_zones"]:
        by_scenario = (result.prices_intraday[zone] ** 2).groupby("scenario").mean()
        square = by_scenario @ pd.Series(summary["probabilities"])
    return {
        **{key: summary[key] for key in ("hours", "expected_cost", "lower_bound")},
        "unserved_energy": summary["unserved_energy"],
        **{key: summary.get(key, 0.0) for key in ("missing_reserve", "forgone_value")},
        **zones.loc[zone].reindex(["price_reserve_up", "price_reserve_down"]).to_dict(),
        "slices_missing_tolerance": len(summary["slices_missing_tolerance"]),
        **{key: zones[key].sum() for key in ("emissions", "curtailed")},
        **{
            key: zones[key][zone]
            for key in ("price_day_ahead", "price_intraday", "risk_premium", "balancing_cost")
        },
        "price_day_ahead_square": (result.prices_day_ahead[zone] ** 2).mean(),
        "price_intraday_square": square,
        **{
            f"thermal_{key}": thermal[key].sum()
            for key in ("generation", "sold_day_ahead", "margin", "margin_cvar")
        },
    }
