"""What the page's script is given: the clock, the map, the plants and the series."""

from typing import Any

import numpy as np
import pandas as pd

from intrada.report import style
from intrada.report.explorer.places import layout
from intrada.report.figures.dispatch import source_looks

_MINUTE = pd.Timedelta(minutes=1)


def step_minutes(series: pd.DataFrame) -> int:
    return int((series.index[1] - series.index[0]) / _MINUTE) if len(series) > 1 else 60


def content(
    series: pd.DataFrame, plants: pd.DataFrame, focus: str, timezone: str
) -> dict[str, Any]:
    """Everything but the packed series, as it goes into JSON."""
    zones = [zone for group, zone, _ in series.columns if group == "price"]
    borders = [(zone, other) for group, zone, other in series.columns if group == "flow"]
    sources = sorted({name for group, _, name in series.columns if group == "dispatch"})
    places, coasts = layout(zones, borders)
    return {
        "zones": zones,
        "focus": focus,
        "clock": _clock(pd.DatetimeIndex(series.index), step_minutes(series), timezone),
        "map": {
            "places": places.round(4).tolist(),
            "coasts": [coast.round(4).tolist() for coast in coasts],
            "borders": borders,
        },
        "sources": [
            {
                "name": name,
                "label": style.words(name),
                "colour": look["facecolor"],
                "pattern": (look["hatch"] or "")[:1],
            }
            for name, look in source_looks(sources).items()
        ],
        "plants": _plants(plants),
    }


def _clock(time: pd.DatetimeIndex, step: int, timezone: str) -> dict[str, Any]:
    """Weeks run from Monday to Sunday on the local clock, and are given as ranges of steps."""
    local = time.tz_convert(timezone).tz_localize(None)
    offset = np.asarray((local - time.tz_localize(None)) // _MINUTE)
    week = local.isocalendar()["week"].to_numpy(int)
    starts = np.flatnonzero(np.diff(week, prepend=-1))
    return {
        "start": round(1000 * time[0].timestamp()),
        "minutes": step,
        "steps": len(time),
        "timezone": timezone,
        "offsets": [
            [int(at), int(offset[at])] for at in np.flatnonzero(np.diff(offset, prepend=np.inf))
        ],
        "weeks": [
            [int(first), int(end), f"Week {week[first]}: {_days(local[first], local[end - 1])}"]
            for first, end in zip(starts, [*starts[1:], len(time)], strict=True)
        ],
    }


def _days(first: pd.Timestamp, last: pd.Timestamp) -> str:
    end = f"{last.day} {last:%b %Y}"
    if first.month != last.month:
        return f"{first.day} {first:%b} – {end}"
    return end if first.day == last.day else f"{first.day}–{end}"


def _plants(plants: pd.DataFrame) -> dict[str, Any]:
    """Columns of [heading, unit, decimals], where text has no decimals, and the rows."""
    money = {"Margin": "margin", "Day-ahead revenue": "revenue_day_ahead"}
    money |= {"Intraday revenue": "revenue_intraday", "Reserve revenue": "revenue_reserve"}
    shown = {h: plants[c] for h, c in money.items() if c == "margin" or np.any(plants.get(c, 0))}
    largest = np.abs(pd.DataFrame(shown).to_numpy()).max()
    scale, unit = style.scaled(largest / 100, "€", "thousand €")
    per_kw = plants["margin"] / (1000 * plants["capacity"].where(plants["capacity"] > 0))
    columns: dict[tuple[str, str, int | None], pd.Series] = {
        ("Plant", "", None): plants["name"],
        ("Margin", unit, 0): shown.pop("Margin") / scale,
        ("Margin", "€/kW", 2): per_kw,
        ("Zone", "", None): plants["zone"],
        ("Technology", "", None): plants["technology"].map(style.words),
        ("Capacity", "MW", 0 if plants["capacity"].median() >= 20 else 1): plants["capacity"],
        **{(heading, unit, 0): values / scale for heading, values in shown.items()},
        ("Full load", "h", 0): plants["full_load_hours"],
        ("Starts", "", 1): plants["starts"],
    }
    cells = [
        [None if pd.isna(v) else v if decimals is None else round(v, 3) for v in values]
        for (_, _, decimals), values in columns.items()
    ]
    return {"columns": list(columns), "rows": list(zip(*cells, strict=True))}
