"""The hours that a study needs, and the ones retrieved around them."""

import pandas as pd

from intrada.errors import InputError
from intrada.settings.inputs import InputSettings
from intrada.sources.record import MARKET_TIME, year_hours


def period(inputs: InputSettings, margin_days: int = 0) -> pd.DatetimeIndex:
    year = year_hours(inputs.year)
    first = int((year < pd.Timestamp(inputs.start, tz=MARKET_TIME)).sum()) if inputs.start else 0
    last = first + inputs.hours if inputs.hours else len(year)
    if last > len(year):
        raise InputError(f"inputs.hours: {inputs.year} has only {len(year) - first} hours left.")
    return year[max(first - 24 * margin_days, 0) : last + 24 * margin_days]
