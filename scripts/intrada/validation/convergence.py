"""The slices' iteration histories joined into one for the whole horizon (the paper's figure 4)."""

import pandas as pd

PHASES = ("price", "repair", "dispatch")
# Each imbalance, and the demand that it is a share of.
DEMANDS = {"day_ahead": "load", "positive": "error_positive", "negative": "error_negative"}


def joined_history(history: pd.DataFrame) -> pd.DataFrame:
    """Objective, bound and relative gaps by iteration, each summed over all slices.

    Slices stop at different iterations. The phases are therefore lined up, and a slice that has
    finished a phase, or skips it, keeps its last values until the slowest has finished too.
    """
    rows = history.sort_values(["slice", "iteration"], kind="stable")
    lengths = rows.groupby(["phase", "slice"]).size().groupby("phase").max()
    lengths = lengths.reindex(PHASES, fill_value=0)
    first = lengths.cumsum() - lengths + 1
    place = rows["phase"].map(first) + rows.groupby(["slice", "phase"]).cumcount()
    rows = rows.assign(iteration=place)

    def total(column: str) -> pd.Series:
        by_slice = rows.pivot(index="iteration", columns="slice", values=column)
        return by_slice.ffill().sum(axis=1, skipna=False)

    joined = pd.DataFrame(
        {
            "phase": rows.groupby("iteration")["phase"].first(),
            "slices_running": rows.groupby("iteration").size(),
            "objective": total("objective"),
            "lower_bound": total("lower_bound"),
        }
    )
    for market, column in DEMANDS.items():
        demand = total(column).abs()
        for kind in ("signed", "absolute"):
            joined[f"{market}_{kind}"] = total(f"{market}_{kind}") / demand.where(demand > 0)
    return joined.reset_index()
