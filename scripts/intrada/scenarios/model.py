"""The model of one source's forecast errors, and the stored one for Germany.

    actual - forecast = bias + capacity × spread(forecast / capacity) × shape(score)

The score is a standard normal autoregression, and `shape` turns it into the errors' own skewed
and heavy-tailed distribution. The bias is estimated only to be left out.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from intrada.errors import InputError
from intrada.locations import RESOURCES
from intrada.system import Floats

RENEWABLES = ("wind_onshore", "wind_offshore", "solar")
SOURCES = ("load", *RENEWABLES)
STORED_MODEL = RESOURCES / "error_model.json"
STORED_VALIDATION = RESOURCES / "error_validation.csv"


class SourceModel(BaseModel):
    levels: list[float]  # forecast / capacity
    spreads: list[float]  # standard deviation / capacity at these levels
    lags: list[int]
    coefficients: list[float]
    shock: float  # the standard deviation that gives the score a variance of 1
    scores: list[float]
    quantiles: list[float]  # of the standardised error, at these scores
    onshore_correlation: float = 0.0  # of the score with that of onshore wind
    # The covariance of an hour's four standardised errors around their smooth course, row by row.
    inside: list[float] = []

    def spread(self, level: Floats) -> Floats:
        """No forecast, no error: this keeps solar errors out of the night."""
        return np.interp(level, [0.0, *self.levels], [0.0, *self.spreads])

    def shape(self, score: Floats) -> Floats:
        return np.interp(score, self.scores, self.quantiles)


class StoredModel(BaseModel):
    source: str
    models: dict[str, SourceModel]


def read_stored_model(path: Path = STORED_MODEL) -> dict[str, SourceModel]:
    try:
        return StoredModel.model_validate_json(path.read_bytes()).models
    except ValidationError:
        raise InputError(f"{path} is damaged; restore it, or run the target error_model.") from None


def reference_size(source: str, forecast: pd.Series, capacity: pd.Series | float) -> Floats:
    """What errors scale with, by hour: installed capacity, or for load its mean."""
    if source == "load":
        return np.full(len(forecast), forecast.mean())
    # Statistics of installed capacity lag behind what is built, and some are missing.
    return np.fmax(np.asarray(capacity, dtype=float), np.full(len(forecast), forecast.max()))
