"""The complete record of 2014: what was observed, and a later year's shapes for the rest."""

import numpy as np
import pandas as pd

from intrada.inputs import borders
from intrada.inputs.complete import complete_capacity, mean_exports, outside_exports, pumping_losses
from intrada.inputs.coverage import mean_power
from intrada.inputs.load import weekly
from intrada.inputs.quality import Quality
from intrada.sources.facts import facts_of_year
from intrada.sources.record import MARKET_TIME, Record, year_hours
from intrada.sources.year_2014 import YEAR, Observed2014

DONOR_YEAR = 2018
CUT_OFF = {"LT", "LV"}  # in 2014 they had no border with any other zone of the record
# The statistic by whose change since 2014 a type is scaled.
FOLLOWS = {
    "nuclear": "nuclear",
    "lignite": "coal",
    "hard_coal": "coal",
    "gas": "gas",
    "run_of_river": "hydro",
    "reservoir": "hydro",
    "wind_onshore": "wind",
    "wind_offshore": "wind",
    "solar": "solar",
    "biomass": "bioenergy",
}
HIGHEST_LOAD_FACTOR = {"nuclear": 0.99, "lignite": 0.92, "hard_coal": 0.85, "gas": 0.85}
GERMAN_FUELS = ["nuclear", "lignite", "hard_coal", "gas", "oil"]


def record_2014(seen: Observed2014, donor: Record, units: pd.DataFrame) -> Record:
    """`donor` is the complete record of DONOR_YEAR, and `units` the unit list of 2014."""
    quality = Quality(donor.quality[donor.quality["input"] == "units"])
    power = mean_power(YEAR)
    change = (power / mean_power(DONOR_YEAR)).replace(np.inf, np.nan).fillna(1.0)
    zones, load = {}, {}
    for zone in sorted(set(donor.zones) - CUT_OFF):
        zones[zone] = _borrow(donor.generation[zone], zone, change.loc[zone], quality)
        load[zone] = _same_weekdays(donor.load)[zone] * change.at[zone, "demand"]
        if zone in seen.shapes.columns:
            load[zone] = _scaled(seen.shapes[zone, "load"], load[zone].mean())
            quality.add(zone, "load", "observed", "scaled to annual demand")
            _own_weather(zones[zone], seen.shapes[zone], power.loc[zone], zone, quality)
        else:
            quality.add(zone, "load", "assumed", f"shape of {DONOR_YEAR}, scaled to annual demand")
        quality.add(zone, "borders", "assumed", "resources/borders.csv")
    load["DE"] = _germany(zones["DE"], seen, quality)
    exports = mean_exports(Record(pd.concat(zones, axis=1)))
    for zone, table in zones.items():
        supplied = table.drop(columns="pumped", errors="ignore").sum(axis=1).mean()
        gap = load[zone].mean() + exports[zone] + pumping_losses([zone])[zone] - supplied
        table["unreported"] = max(round(gap), 0)
        load[zone] = load[zone] - min(gap, 0)
    lines = borders.usable_capacity(pd.concat(zones, axis=1))
    record = Record(pd.concat(zones, axis=1, names=["zone", "type"]).sort_index(axis=1))
    capacity = complete_capacity(record, quality)
    return Record(
        generation=record.generation,
        load=pd.DataFrame(load),
        forecasts=_german_forecasts(zones["DE"]),
        capacity=capacity,
        units=units,
        borders=borders.within(lines, record.zones),
        outside_exports=outside_exports(record, exports, lines, quality),
        prices=seen.german_price.to_frame("DE"),
        statistics=pd.DataFrame(
            {
                "zone": "DE",
                "fuel": GERMAN_FUELS,
                "twh": seen.german_months[GERMAN_FUELS].sum() / 1e3,
            }
        ).reset_index(drop=True),
        forecast_history=_history(seen, capacity.loc["DE"]),
        quality=quality.frame(),
    )


def _same_weekdays(table: pd.DataFrame) -> pd.DataFrame:
    """The donor's hours on those of 2014, shifted by whole days so that weekdays agree."""
    time = year_hours(YEAR)
    rows = np.arange(len(time)) + 24 * ((time[12].day_of_week - table.index[12].day_of_week) % 7)
    return table.iloc[np.where(rows < len(table), rows, rows - 168)].set_axis(time)


def _scaled(series: pd.Series, mean: float) -> pd.Series:
    return series * mean / series.mean() if series.any() else series


def _borrow(donor: pd.DataFrame, zone: str, change: pd.Series, quality: Quality) -> pd.DataFrame:
    table = _same_weekdays(donor).drop(columns="unreported")
    capacity = facts_of_year("capacities", YEAR).loc[zone]
    if "nuclear" in table:
        # The donor's single outages say nothing about 2014, but its seasons do.
        level = table["nuclear"].rolling(13 * 168, center=True, min_periods=1).mean()
        table["nuclear"] = _relevel(table["nuclear"], level)
    for kind in table.columns:
        table[kind] *= change[FOLLOWS[kind]] if kind in FOLLOWS else 1.0
        if kind in HIGHEST_LOAD_FACTOR and capacity[kind] > 0:
            table[kind] = table[kind].clip(upper=HIGHEST_LOAD_FACTOR[kind] * capacity[kind])
        if zone != "DE" or not kind.startswith(("wind", "solar")):
            quality.add(zone, kind, "assumed", f"shape of {DONOR_YEAR}, scaled to the statistics")
    return table


def _relevel(series: pd.Series, level: pd.Series) -> pd.Series:
    """The hourly ups and downs of `series` around another slow level."""
    return (series / weekly(series)).fillna(1.0).clip(upper=1.3) * level


def _own_weather(
    table: pd.DataFrame, shapes: pd.DataFrame, power: pd.Series, zone: str, quality: Quality
) -> None:
    wind = table.reindex(columns=["wind_onshore", "wind_offshore"], fill_value=0.0).mean()
    offshore = wind["wind_offshore"] / max(wind.sum(), 1.0)
    means = {
        "wind_onshore": power["wind"] * (1 - offshore),
        "wind_offshore": power["wind"] * offshore,
        "solar": power["solar"],
    }
    for kind, mean in means.items():
        table[kind] = _scaled(shapes[kind.partition("_")[0]], mean)
        if mean > 0 and zone != "DE":
            quality.replace(zone, kind, "derived", "simulated from 2014's weather, and scaled")


def _germany(table: pd.DataFrame, seen: Observed2014, quality: Quality) -> pd.Series:
    """Put the monthly statistics and the day-ahead forecast into `table`; return the load."""
    month = pd.DatetimeIndex(table.index).tz_convert(MARKET_TIME).month
    hours = pd.Series(month).value_counts().sort_index()
    power = (1000 * seen.german_months.div(hours, axis=0)).loc[month].set_axis(table.index)
    for kind in ("nuclear", "lignite"):
        table[kind] = _relevel(table[kind], weekly(power[kind]))
    table["hard_coal"] = _scaled(table["hard_coal"], power["hard_coal"].mean())
    # The statistics include industry's own gas-fired supply, which runs whatever the price.
    table["gas"] += power["gas"].mean() - table["gas"].mean()
    total = _scaled(seen.german_renewables, (power["wind"] + power["solar"]).mean())
    solar = seen.shapes["DE", "solar"]
    solar = solar * power["solar"] / solar.groupby(month).transform("mean")
    table["solar"] = solar.clip(upper=total)
    table["wind_onshore"], table["wind_offshore"] = total - table["solar"], 0.0
    for kind in ("wind_onshore", "solar"):
        note = "the day-ahead forecast of wind and solar, scaled and split; offshore is included"
        quality.add("DE", kind, "derived", note if kind != "solar" else note.partition(";")[0])
    quality.add("DE", "forecasts", "derived", "errors of the 50Hertz area stand for Germany's")
    grid = _scaled(seen.shapes["DE", "load"], seen.german_grid_load)
    return grid + power["consumption"].mean() - seen.german_grid_load


def _german_forecasts(table: pd.DataFrame) -> pd.DataFrame:
    return pd.concat({"DE": table[["wind_onshore", "solar"]]}, axis=1)


def _history(seen: Observed2014, capacity: pd.Series) -> pd.DataFrame:
    """The area's share of Germany's capacity is taken to be its share of the energy."""
    parts = []
    for source, kind in (("wind", "wind_onshore"), ("solar", "solar")):
        area = seen.area_forecasts[source]
        share = area["actual"].sum() / (1000 * seen.german_months[source].sum())
        part = area.assign(zone="DE", source=kind, capacity=round(share * capacity[kind]))
        parts.append(part.reset_index())
    return pd.concat(parts, ignore_index=True)
