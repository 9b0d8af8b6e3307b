"""What a user should know before relying on a result, and the setting that helps."""

from collections.abc import Mapping, Sequence
from typing import Any

LISTED = 5  # slices


def doubts(summary: Mapping[str, Any], slices: Sequence[Mapping[str, Any]]) -> list[str]:
    """Plain sentences, from a result's summary and the rows of its slices.csv."""
    settings = summary.get("settings") or {}
    unsettled = [row for row in slices if row.get("converged") == 0]
    if summary.get("kind") == "schedule":
        text = (
            f"The unit solver stopped short of its tolerance{_where(unsettled, slices)}, so some "
            "plants could do better. Raise benders.max_iterations, or set unit_solver to dp."
        )
        return [text] if unsettled else []
    found = []
    if unsettled:
        found.append(
            f"The prices did not settle{_where(unsettled, slices)}, so they may be off. Raise "
            f"max_iterations{_or_force(settings, 'exact_prices')}."
        )
    tolerance = settings.get("gap_tolerance")
    limit = "gap_tolerance" + ("" if tolerance is None else f" ({100 * tolerance:.3g}%)")
    unproven = [row for row in slices if row.get("optimal") != 1]
    if missed := [row for row in unproven if row.get("gap_met") == 0]:
        found.append(
            f"The cost{_where(missed, slices)} is up to {max(row['gap'] for row in missed):.2%} "
            f"above its lower bound, which is more than {limit}, so a cheaper schedule may exist. "
            f"Raise max_iterations{_or_force(settings, 'mip_finish')}.{_risk(summary)}"
        )
    wide = tolerance is not None and summary.get("gap", 0.0) > tolerance + 1e-9
    if wide and unproven and (len(slices) > 1 or not missed):
        cure = "slice_hours" if len(slices) > 1 else "max_iterations"
        found.append(
            f"The cost of the whole horizon is {summary['gap']:.2%} above its lower bound, which "
            f"is more than {limit}, so a cheaper schedule may exist. Raise "
            f"{cure}{_or_force(settings, 'mip_finish')}.{'' if missed else _risk(summary)}"
        )
    return found


def _where(rows: Sequence[Mapping[str, Any]], slices: Sequence[Mapping[str, Any]]) -> str:
    if len(slices) == 1:
        return ""
    numbers = ", ".join(str(row["slice"]) for row in rows[:LISTED])
    more = " and others" if len(rows) > LISTED else ""
    return f" in {len(rows)} of {len(slices)} slices (number {numbers}{more})"


def _or_force(settings: Mapping[str, Any], finish: str) -> str:
    return "" if settings.get(finish) == "always" else f", or set {finish} to always"


def _risk(summary: Mapping[str, Any]) -> str:
    averse = (summary.get("settings") or {}).get("beta") and summary.get("intraday_zones")
    return " With beta above 0, the gap includes what risk aversion costs." if averse else ""
