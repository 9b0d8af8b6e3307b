"""The rows of a hand export, whose step may change within the file, on one even step."""

import numpy as np
import pandas as pd

from intrada.errors import InputError
from intrada.sources.entsoe.hourly import QUARTER_HOUR_PRICES
from intrada.sources.export_times import DAY

_MINUTE = pd.Timedelta(minutes=1)


def on_even_step(
    label: str, values: pd.DataFrame, times: pd.DatetimeIndex, stated: np.ndarray, holds: str
) -> pd.DataFrame:
    """One series' values by UTC start, in quarter-hours or in the file's own shorter step.

    `stated` are the rows' lengths as `stated_minutes` gives them. The file `holds` power, prices,
    or energy, which becomes power.
    """
    rows = pd.DataFrame({"time": times, "stated": stated, "row": values.index})
    rows = _one_resolution(rows.dropna(subset="time"), holds == "prices")
    again = rows["time"].duplicated()
    same = values.iloc[rows.index].assign(time=rows["time"].array).duplicated().to_numpy()
    if len(clash := rows[again & ~same]):
        raise InputError(
            f"{label}, row {clash['row'].iloc[0]}: {clash['time'].iloc[0]} comes twice, with "
            "different values. Keep one row, and check the time zone."
        )
    rows = rows[~again].sort_values("time")
    if rows.empty:
        return values.iloc[:0].set_axis(pd.DatetimeIndex(rows["time"]))
    minutes = _lengths(label, rows, holds == "energy")
    power = values.to_numpy()[rows.index] * (60 / minutes[:, None] if holds == "energy" else 1)
    unit = int(np.gcd.reduce(minutes, initial=15))
    source = np.repeat(np.arange(len(rows)), minutes // unit)
    within = np.arange(len(source)) - np.searchsorted(source, source)
    starts = pd.DatetimeIndex(rows["time"])[source] + pd.to_timedelta(within * unit, unit="min")
    return pd.DataFrame(power[source], starts, values.columns).resample(f"{unit}min").mean()


def _one_resolution(rows: pd.DataFrame, prices: bool) -> pd.DataFrame:
    """Of an hour that is there in two resolutions, the finer counts, or the hourly auction."""
    hour = rows["time"].dt.floor("h")
    stated = rows["stated"].clip(upper=60).fillna(60)
    by_hour = stated.groupby(hour)
    hourly_auction = prices & (hour < QUARTER_HOUR_PRICES)
    wanted = by_hour.transform("min").mask(hourly_auction, by_hour.transform("max"))
    # An end that is merely wrong leaves no start twice.
    overlaps = rows["time"].duplicated().groupby(hour).transform("any")
    return rows[(stated == wanted) | ~overlaps]


def _lengths(label: str, rows: pd.DataFrame, needed: bool) -> np.ndarray:
    """Minutes of each row: what the starts within its hour show, or less if it states less."""
    time, stated = rows["time"], rows["stated"].to_numpy()
    gaps = np.diff(((time - time.iloc[0]) / _MINUTE).to_numpy())
    before, after = np.append(np.inf, gaps), np.append(gaps, np.inf)
    daily = (stated == DAY) & (after > 60) & ((before > 60) | np.isfinite(after))
    if daily.any() or (len(gaps) and gaps.min() > 60 and not np.isin(stated, (15, 30, 60)).all()):
        raise InputError(
            f"{label}, row {rows['row'].iloc[daily.argmax()]}: covers more than an hour. Export "
            "hours or quarter-hours."
        )
    hour = pd.factorize(time.dt.floor("h"))[0]
    firsts = np.flatnonzero(np.diff(hour, prepend=-1))
    shown = np.gcd(np.gcd.reduceat(time.dt.minute.to_numpy(), firsts), 60)[hour]
    minutes = np.where(np.isin(stated, (15, 30)), np.fmin(shown, stated), shown).astype(int)
    # A row without an end, alone in its hour, is hourly if it has a neighbour like itself.
    alone = minutes == 60
    doubtful = (
        alone & np.isnan(stated) & ~(np.append(alone[1:], False) | np.append(False, alone[:-1]))
    )
    if doubtful[-1] and before[-1] < 60:
        minutes[-1], doubtful[-1] = minutes[-2], False
    if needed and doubtful.any():
        raise InputError(
            f"{label}, row {rows['row'].iloc[doubtful.argmax()]}: does not show its period, so its "
            "energy cannot be read as power. Keep the export's column of end times."
        )
    return minutes
