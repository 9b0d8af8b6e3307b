"""Base folders for tests: a case without errors, with forecasts and fuel tables beside it."""

import numpy as np
import pandas as pd
from support.cases import random_case

from intrada.case.write import write_case
from intrada.scenarios.model import read_stored_model, reference_size
from intrada.scenarios.simulate import Source
from intrada.tables.write import write_csv, write_parquet

INSTALLED = {"wind_onshore": 50_000.0, "wind_offshore": 6_000.0, "solar": 45_000.0}
FUEL_EMISSIONS = {"lignite": 0.36, "hard_coal": 0.34, "gas": 0.2}


def german_forecasts(hours):
    """Smooth series of about Germany's size, in MW. Solar is 0 from 18:00 to 06:00."""
    hour = np.arange(hours)
    day = np.sin(2 * np.pi * (hour - 6) / 24).round(12)
    wind = 0.3 + 0.28 * np.sin(2 * np.pi * hour / 101)
    return pd.DataFrame(
        {
            "load": 57_000 + 12_000 * day,
            "wind_onshore": INSTALLED["wind_onshore"] * wind,
            "wind_offshore": INSTALLED["wind_offshore"] * 1.6 * wind,
            "solar": INSTALLED["solar"] * 0.5 * day.clip(0),
        }
    )


def german_zone(hours, sources=None, **factors):
    forecasts = german_forecasts(hours)
    return {
        name: Source(
            model,
            forecasts[name].to_numpy(),
            reference_size(name, forecasts[name], INSTALLED.get(name, np.nan)),
            **factors,
        )
        for name, model in read_stored_model().items()
        if sources is None or name in sources
    }


def write_base(folder, **options):
    """Feed-in is 60% wind and 30% solar. Units burn 2 MWh per MWh, 10 an hour and 100 a start."""
    case = random_case(**{"intraday": (), **options})
    write_case(case, folder)
    feed_in = case.feed_in.rename_axis(columns="zone").stack()
    forecasts = pd.DataFrame({"wind_onshore": 0.6 * feed_in, "solar": 0.3 * feed_in})
    write_parquet(forecasts, folder / "forecasts.parquet")
    write_csv(2 * forecasts.groupby("zone").max(), folder / "installed.csv")
    use = {"heat_rate": 2.0, "no_load_fuel": 10.0}
    use |= {f"start_fuel_{kind}": 100.0 for kind in ("hot", "warm", "cold")}
    emissions = case.units["fuel"].map(FUEL_EMISSIONS)
    write_csv(pd.DataFrame(use | {"fuel_emissions": emissions}), folder / "unit_fuel.csv")
    gas = np.where(np.arange(len(case.time)) < len(case.time) // 2, 20.0, 24.0)
    prices = pd.DataFrame({"gas": gas, "hard_coal": 10.0, "lignite": 4.0, "co2": 15.0}, case.time)
    write_csv(prices, folder / "fuel_prices.csv")
    return case
