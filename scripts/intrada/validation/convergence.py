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
    # Not every iteration has a row, so steps are counted from the iterations' own numbers.
    step = history["iteration"] - history.groupby(["slice", "phase"])["iteration"].transform("min")
    lengths = (step + 1).groupby(history["phase"]).max().reindex(PHASES, fill_value=0)
    first = lengths.cumsum() - lengths + 1
    rows = history.assign(iteration=history["phase"].map(first) + step)

    def total(column: str) -> pd.Series:
        by_slice = rows.pivot(index="iteration", columns="slice", values=column)
        return by_slice.ffill().sum(axis=1, skipna=False)

    joined = pd.DataFrame(
        {
            "phase": rows.groupby("iteration")["phase"].first(),
            "objective": total("objective"),
            "lower_bound": total("lower_bound"),
        }
    )
    for market, column in DEMANDS.items():
        demand = total(column).abs()
        for kind in ("signed", "absolute"):
            joined[f"{market}_{kind}"] = total(f"{market}_{kind}") / demand.where(demand > 0)
    return joined.reset_index()
