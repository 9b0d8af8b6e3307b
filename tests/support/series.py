"""Made-up tables for the report's explorer, of any size and without a case or a result."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from intrada.report.explorer.tables import FAN, PLANTS, SERIES
from intrada.tables.write import write_csv


def made_up_series(zones, borders, time, sources=("gas", "feed_in"), intraday=None):
    """Every series wanders in every step, which compresses worse than real ones do."""
    rng = np.random.default_rng(0)
    day = np.sin(2 * np.pi * np.asarray((time - time[0]) / pd.Timedelta(days=1)))

    def wander(mean, spread):
        return mean + spread * (day + lfilter([0.15], [1, -0.98], rng.normal(size=len(time))))

    columns = {}
    for zone in zones:
        price = columns["price", zone, "day_ahead"] = wander(rng.uniform(40, 110), 25).round(2)
        if intraday is None or zone in intraday:
            spreads = np.sort([wander(0, 8) for _ in range(5)], axis=0)
            for name, spread in zip([*[*FAN][:2], "mean", *[*FAN][2:]], spreads, strict=True):
                columns["fan", zone, name] = price + spread
            for side in ("up", "down"):
                columns["reserve_price", zone, side] = wander(6, 5).clip(min=0)
        power = {("dispatch", zone, name): wander(3000, 900).clip(min=0) for name in sources}
        columns |= power | {("load", zone, "load"): sum(power.values())}
    for border in borders:
        flow = columns["flow", *border] = wander(0, 900).clip(-1000, 1000)
        columns["full", *border] = np.abs(flow) == 1000
    return pd.DataFrame(columns, time, dtype="float32")


def made_up_plants(names, zones):
    rng = np.random.default_rng(0)
    margin = rng.uniform(-1e4, 1e5, len(names))
    return pd.DataFrame(
        {
            "name": names,
            "zone": np.resize(zones, len(names)),
            "technology": "ccgt",
            "capacity": rng.uniform(50, 900, len(names)),
            "margin": margin,
            "revenue_day_ahead": 3 * np.abs(margin),
            "revenue_reserve": 0.1 * np.abs(margin),
            "full_load_hours": 100.0,
            "starts": 2.0,
        }
    )


def store(study, series, plants, focus, timezone="Europe/Berlin"):
    week = pd.DataFrame({"zone": [focus], "timezone": timezone})
    write_csv(week, study / "tables" / "price_week.csv")
    series.to_parquet(study / "tables" / SERIES)
    plants.to_parquet(study / "tables" / PLANTS)
