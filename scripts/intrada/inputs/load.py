"""Load from generation, where no load is published."""

import numpy as np
import pandas as pd

from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME, WEATHER_TYPES

POOLED = "pooled"
OWN_TERMS = ["own", "own_week", "own_wind", "own_solar"]
DAY_TYPES = np.array(["workday"] * 5 + ["saturday", "sunday"])
# Assumed errors of the two estimates of a zone's load, for weekly means and for the hours around
# them: the pooled regression's as a share of load, own generation's as a share of border capacity.
POOLED_ERROR = {"slow": 0.12, "fast": 0.06}
TRADE_SPREAD = {"slow": 0.12, "fast": 0.25}


def supply(generation: pd.DataFrame) -> pd.DataFrame:
    """Generation by zone. Pumped storage is left out, as some zones mix its pumping in."""
    zones = generation.columns.unique(0)
    return pd.DataFrame(
        {z: generation[z].drop(columns="pumped", errors="ignore").sum(axis=1) for z in zones}
    )


def weekly(series: pd.Series) -> pd.Series:
    return series.rolling(168, center=True, min_periods=1).mean()


def regressors(own: pd.DataFrame, europe: pd.Series) -> pd.DataFrame:
    """The terms that explain load / mean load - 1, for a zone with this generation by type."""
    total = own.drop(columns="pumped", errors="ignore").sum(axis=1)
    weather = own.reindex(columns=WEATHER_TYPES, fill_value=0.0) / total.mean()
    # A tiny source would earn a huge coefficient by chance.
    weather *= weather.mean() > 0.005
    local = pd.DatetimeIndex(own.index).tz_convert(MARKET_TIME)
    slot = pd.Series(DAY_TYPES[local.day_of_week], own.index) + local.strftime("_%H")
    terms = {
        "europe": europe / europe.mean(),
        "europe_week": weekly(europe) / europe.mean(),
        "own": total / total.mean(),
        "own_week": weekly(total) / total.mean(),
        "own_wind": weather["wind_onshore"] + weather["wind_offshore"],
        "own_solar": weather["solar"],
    }
    table = pd.DataFrame(terms).join(pd.get_dummies(slot, dtype=float))
    return table - table.mean()


def fitted_zones() -> list[str]:
    return [name for name in read_facts("load_model").columns if name not in ("term", POOLED)]


def derive_load(
    zone: str, own: pd.DataFrame, europe: pd.Series, level: float, border: float
) -> pd.Series:
    """Hourly load with the mean `level`. `border` is the zone's transfer capacity."""
    model = read_facts("load_model").set_index("term")
    terms = regressors(own, europe)
    estimate = level * (terms @ model.loc[terms.columns, zone if zone in model else POOLED])
    if zone in model:
        return level + estimate
    # The less a zone can trade, the more its own generation says about its load.
    total = own.drop(columns="pumped", errors="ignore").sum(axis=1)
    surprise = total - total.mean() - estimate
    for band, part in (("slow", weekly(surprise)), ("fast", surprise - weekly(surprise))):
        variance = (POOLED_ERROR[band] * level) ** 2
        estimate += part * variance / (variance + (TRADE_SPREAD[band] * border) ** 2)
    return level + estimate
