"""Raising under-reported generation to the annual statistics."""

from collections.abc import Collection

import pandas as pd

from intrada.inputs.quality import Quality
from intrada.sources.facts import facts_of_year, read_facts

# Net over gross generation.
NET = {"nuclear": 0.95, "coal": 0.92, "gas": 0.97, "hydro": 0.99, "wind": 1.0, "solar": 1.0}
MEMBERS = {
    "nuclear": ["nuclear"],
    "coal": ["hard_coal", "lignite"],
    "hydro": ["run_of_river", "reservoir"],
    "wind": ["wind_onshore", "wind_offshore"],
    "solar": ["solar"],
}
COMPLETE = 0.85  # coverage above which reported generation stands as it is
LEAST_GAP = 100.0  # mean MW
NATURAL_SHARE = 0.6  # the most of a pumped plant's output that may be natural inflow


def mean_power(year: int) -> pd.DataFrame:
    """The annual statistics by zone as mean net MW."""
    table = facts_of_year("statistics", year) * 1e6 / 8760
    return table * pd.Series(NET).reindex(table.columns, fill_value=1.0)


def has_statistics(time: pd.DatetimeIndex) -> bool:
    """Whether these hours are a whole year that the statistics list."""
    return len(time) >= 8760 and time[len(time) // 2].year in set(read_facts("statistics")["year"])


def top_up(
    zones: dict[str, pd.DataFrame], year: int, quality: Quality, measured: Collection[str] = ()
) -> dict[str, pd.DataFrame]:
    """Gas is left short: what is missing there is industry's own supply, outside the market.

    The `measured` zones publish a load that is net of what their small plants leave unreported,
    so there only a nuclear or hydro fleet is raised, and only if most of it is missing.
    """
    statistics = mean_power(year)
    europe = pd.concat(zones.values(), axis=1).T.groupby(level=0).sum().T
    raised = {zone: table.copy() for zone, table in zones.items()}
    for zone in statistics.index.intersection(list(zones)):
        table, wanted = raised[zone], statistics.loc[zone]
        _unmask_gas(table, wanted, zone, quality)
        for group, kinds in MEMBERS.items():
            present = [kind for kind in kinds if kind in table]
            reported = table[present].sum(axis=1).mean()
            gap = wanted[group] - reported
            if reported >= COMPLETE * wanted[group] or gap < LEAST_GAP or kinds[0] not in europe:
                continue
            if zone in measured and (group not in ("nuclear", "hydro") or reported > gap):
                continue
            note = f"{reported / wanted[group]:.0%} of the annual statistics reported, and raised"
            if group != "hydro" and reported > 0.5 * wanted[group]:
                table[present] *= wanted[group] / reported
                for kind in present:
                    quality.add(zone, kind, "derived", note)
                continue
            if group == "hydro":
                gap -= _natural_part_of_pumped(table, gap, zone, quality)
            shape = europe[kinds[0]] / europe[kinds[0]].mean()
            table[kinds[0]] = table.get(kinds[0], 0.0) + gap * shape
            quality.add(zone, kinds[0], "derived", f"{note} in Europe's shape")
    return raised


def _unmask_gas(table: pd.DataFrame, wanted: pd.Series, zone: str, quality: Quality) -> None:
    """Some operators report much of their gas as "other"."""
    if "other" not in table or "gas" not in table:
        return
    other = table["other"].mean()
    moved = min(other - wanted["other"], wanted["gas"] - table["gas"].mean())
    if moved > max(LEAST_GAP, 0.1 * table["gas"].mean()):
        table["gas"] += table["other"] * moved / other
        table["other"] *= 1 - moved / other
        note = f"{moved / other:.0%} of the reported other generation counted as gas"
        quality.add(zone, "gas", "derived", note)
        quality.add(zone, "other", "derived", note)


def _natural_part_of_pumped(table: pd.DataFrame, gap: float, zone: str, quality: Quality) -> float:
    if "pumped" not in table:
        return 0.0
    share = min(NATURAL_SHARE, gap / table["pumped"].mean())
    natural = share * table["pumped"]
    table["pumped"] -= natural
    table["reservoir"] = table.get("reservoir", 0.0) + natural
    quality.add(zone, "reservoir", "derived", f"includes {share:.0%} of pumped plants' output")
    return float(natural.mean())
