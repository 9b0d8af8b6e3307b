"""The prices at which wind, solar and other feed-in would rather stop."""

import pandas as pd

from intrada.sources.facts import facts_of_year, read_facts
from intrada.sources.record import WEATHER_TYPES, country_of

EARLY_UNTIL = 2018
OTHER = "other"


def source_bids(installed: pd.DataFrame, zones: list[str]) -> pd.DataFrame:
    """Rows of zone, source, cost and share. `installed` is MW by zone and weather type."""
    bids = read_facts("feed_in_bids")
    now = installed[list(WEATHER_TYPES)].groupby(country_of).sum()
    then = facts_of_year("capacities", EARLY_UNTIL).reindex_like(now)
    early = (then / now).clip(upper=1.0).assign(**{OTHER: 1.0}).fillna(1.0).round(2)
    rows = [
        (zone, source, bid.cost, part * bid.early + (1 - part) * bid.late)
        for zone in zones
        for source, part in early.loc[country_of(zone)].items()
        for bid in bids[bids["source"] == str(source).partition("_")[0]].itertuples()
    ]
    return pd.DataFrame(rows, columns=["zone", "source", "cost", "share"]).query("share > 0")


def curtailment_tables(
    bids: pd.DataFrame, weather: dict[str, pd.DataFrame], feed_in: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """A step per zone and cost, whose share follows the sources that feed in at each time.

    `weather` has MW by time and zone for each weather type; the rest of `feed_in` is "other".
    """
    power = weather | {OTHER: (feed_in - sum(weather.values())).clip(lower=0)}
    total = sum(power.values(), 0 * feed_in)
    rows, shares = [], {}
    for zone, own in bids.groupby("zone"):
        split = own.pivot_table("share", "source", "cost", fill_value=0.0)
        sources = pd.DataFrame({source: power[str(source)][zone] for source in split.index})
        offered = sources @ split
        share = offered.div(total[zone], axis=0).fillna(0.0)
        for cost, series in share.items():
            rows.append((zone, series.mean(), cost, f"bid {cost:g}"))
            shares[f"{zone}:bid {cost:g}"] = series
    return {
        "curtailment": pd.DataFrame(rows, columns=["zone", "share", "cost", "name"]),
        "curtailment_share": pd.DataFrame(shares, feed_in.index),
    }
