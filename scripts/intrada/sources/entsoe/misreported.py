"""Output that a zone reports under the wrong type, put where it belongs."""

import pandas as pd

from intrada.sources.entsoe.zone import Zone

ONLY_LIGNITE = ("BA", "ME")  # these have no hard coal plant, but have reported their lignite so
SOLAR_IN_OTHER = ("NL",)
NIGHT = 0.01  # of the day's highest solar output
SCALED_OVER = "29D"


def true_type(zone: str, reported: str) -> str:
    return "lignite" if reported == "hard_coal" and zone in ONLY_LIGNITE else reported


def mended(zone: Zone, found: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The zone's series by name, with those replaced that it misreports."""
    found = dict(found)
    for key in ("generation", "capacity"):
        if zone.name in ONLY_LIGNITE and "hard_coal" in found.get(key, ()):
            coal = found[key].filter(items=["lignite", "hard_coal"]).sum(axis=1, min_count=1)
            found[key] = found[key].drop(columns="hard_coal").assign(lignite=coal)
            zone.note("lignite", "observed", "includes what is reported as hard coal")
    output, forecast = found["generation"], found["wind_solar_forecast"]
    if zone.name in SOLAR_IN_OTHER and {"solar", "other"} <= set(output):
        hidden = _daytime_excess(output["other"], output["solar"])
        # Should the zone begin to report its solar power as such, little is left to find.
        if hidden.sum() > output["solar"].sum():
            solar = output["solar"] + hidden
            found["generation"] = output.assign(
                solar=solar, other=output["other"] - hidden.fillna(0)
            )
            zone.note("solar", "derived", "includes the daytime excess of the type other")
            if "solar" in forecast:
                found["wind_solar_forecast"] = forecast.assign(
                    solar=_raised(forecast["solar"], solar)
                )
                zone.note("forecasts", "derived", "solar is scaled to the output of four weeks")
    return found


def _daytime_excess(other: pd.Series, solar: pd.Series) -> pd.Series:
    """What `other` has above a straight line from dawn to dusk."""
    peak = solar.groupby(pd.DatetimeIndex(solar.index).floor("D")).transform("max")
    by_night = other.where(solar <= NIGHT * peak).interpolate(limit_direction="both")
    return (other - by_night).clip(lower=0)


def _raised(forecast: pd.Series, actual: pd.Series) -> pd.Series:
    """The forecast keeps its errors from day to day, and loses only its lack of scale."""
    pair = pd.DataFrame({"forecast": forecast, "actual": actual})
    sums = pair.where(pair.notna().all(axis=1), axis=0).rolling(SCALED_OVER, center=True).sum()
    factor = sums["actual"] / sums["forecast"].where(sums["forecast"] > 0)
    return forecast * factor.ffill().bfill().fillna(1).clip(lower=1)
