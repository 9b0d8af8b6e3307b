"""What planning for uncertainty is worth: the replays of all plans, with confidence intervals."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from intrada.tables.read import read_table
from intrada.whatif.compare import ALL_PERIODS, Member, with_totals

CONFIDENCE = 0.95


def worth(plans: list[tuple[Member, str]]) -> pd.DataFrame:
    """A row per plan and period, from (member, run) pairs. `scenarios` is 1 if deterministic.

    All plans of a period meet the same paths, so savings are taken path by path.
    """
    paths = pd.concat([_paths(member, run) for member, run in plans], ignore_index=True)
    paths = with_totals(paths, ["variant", "period", "scenarios", "path"], [])
    baseline = paths[paths["scenarios"] == 1].set_index(["variant", "period", "path"])
    compared = baseline[["cost", "forgone_value", "unserved"]].add_suffix("_base")
    paired = paths.join(compared, on=baseline.index.names)
    # Fuel that is saved by leaving a flexible load unserved is no gain in itself.
    paired["saving"] = paired["cost_base"] - paired["cost"]
    paired["saving"] += paired["forgone_value_base"] - paired["forgone_value"]
    paired["unserved_avoided"] = paired["unserved_base"] - paired["unserved"]
    groups = paired.groupby(["variant", "period", "scenarios"])
    table = groups[["hours", "planned_cost", "plan_gap", "replay_gap"]].mean()
    table["paths"] = count = groups.size()
    for name in ("cost", "unserved", "saving", "unserved_avoided"):
        table[name] = mean = groups[name].mean()
        half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * groups[name].std() / np.sqrt(count)
        table[f"{name}_low"], table[f"{name}_high"] = mean - half, mean + half
    table["unserved_low"] = table["unserved_low"].clip(lower=0)
    table = table.reset_index()
    return table.sort_values("period", key=lambda period: period != ALL_PERIODS, kind="stable")


def _paths(member: Member, run: str) -> pd.DataFrame:
    summary = member.result(run).summary
    others = {key: value for key, value in member.values.items() if key != "scenario_count"}
    labels = member._replace(values=others).labels()
    paths = read_table(Path(member.folder) / "replay" / f"{run}.csv")
    return paths.assign(
        forgone_value=paths.get("forgone_value", 0.0),
        weight=member.weight,
        variant=labels["variant"],
        period=labels["period"],
        scenarios=summary["scenarios"],
        hours=summary["hours"],
        planned_cost=summary["expected_cost"],
        plan_gap=summary["expected_cost"] - summary["lower_bound"],
    )
