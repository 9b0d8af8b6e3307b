"""Load from generation, where no load is published."""

import numpy as np
import pandas as pd
from dateutil.easter import easter

from intrada.sources.facts import read_facts
from intrada.sources.record import MARKET_TIME, WEATHER_TYPES

POOLED = "pooled"
HOLIDAYS = {  # as 100 × month + day
    "christmas": [1225, 1226, 101],
    "year_end": [1224, 1227, 1228, 1229, 1230, 1231, 102],
    "may_day": [501],
    "august": list(range(806, 825)),
    "assumption": [815],
    "german_unity": [1003],
    "all_saints": [1101],
}
AFTER_EASTER = {"good_friday": -2, "easter_monday": 1, "ascension": 39, "whit_monday": 50}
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


def common_terms(generation: pd.DataFrame) -> pd.DataFrame:
    """The terms of the regression that all zones share: Europe's generation and the calendar."""
    output = supply(generation)
    europe = output.sum(axis=1)
    # Electric heating makes French output the best thermometer in the data.
    france = output.get("FR", europe)
    wind = generation.loc[:, generation.columns.get_level_values(1).str.startswith("wind")]
    terms = {
        "europe": europe / europe.mean(),
        "europe_week": weekly(europe) / europe.mean(),
        "europe_wind": wind.sum(axis=1) / europe.mean(),
        "france": france / france.mean(),
    }
    table = pd.DataFrame(terms).join(calendar_terms(pd.DatetimeIndex(generation.index)))
    return table - table.mean()


def calendar_terms(time: pd.DatetimeIndex) -> pd.DataFrame:
    """Holidays that fall on a workday, then the hours of workdays, Saturdays and Sundays."""
    local = time.tz_convert(MARKET_TIME)
    day = np.asarray(100 * local.month + local.day)
    after_easter = (
        local.tz_localize(None) - pd.Timestamp(easter(local[len(local) // 2].year))
    ).days
    holidays = {name: np.isin(day, days) for name, days in HOLIDAYS.items()}
    holidays |= {name: after_easter == days for name, days in AFTER_EASTER.items()}
    days_off = pd.DataFrame(holidays, time).mul(local.day_of_week < 5, axis=0)
    slot = pd.Series(DAY_TYPES[local.day_of_week], time) + [f"_{hour:02}" for hour in local.hour]
    return days_off.join(pd.get_dummies(slot)).astype(float)


def own_terms(own: pd.DataFrame) -> pd.DataFrame:
    total = own.drop(columns="pumped", errors="ignore").sum(axis=1)
    weather = own.reindex(columns=WEATHER_TYPES, fill_value=0.0) / total.mean()
    # A tiny source would earn a huge coefficient by chance.
    weather *= weather.mean() > 0.005
    terms = {
        "own": total / total.mean(),
        "own_week": weekly(total) / total.mean(),
        "own_wind": weather["wind_onshore"] + weather["wind_offshore"],
        "own_solar": weather["solar"],
    }
    return pd.DataFrame(terms) - pd.DataFrame(terms).mean()


def fitted_zones() -> list[str]:
    return [name for name in read_facts("load_model").columns if name not in ("term", POOLED)]


def derive_load(
    zone: str, generation: pd.DataFrame, common: pd.DataFrame, level: float, border: float
) -> pd.Series:
    """Hourly load with the mean `level`. `border` is the zone's transfer capacity."""
    model = read_facts("load_model").set_index("term")
    own = generation[zone]
    terms = own_terms(own).join(common)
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
