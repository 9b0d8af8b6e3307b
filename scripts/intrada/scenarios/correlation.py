"""How the forecast errors of different zones move together."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

LEAST_HOURS = 500


def loadings(scores: pd.DataFrame, zones: list[str], lines: pd.DataFrame) -> pd.DataFrame:
    """The square root of the zones' correlation matrix, for one source.

    `scores` has a column for each zone with a fitted model. A pair without a common history gets
    the mean correlation of the pairs that are as many borders apart.
    """
    seen = scores.corr(min_periods=LEAST_HOURS).reindex(index=zones, columns=zones)
    apart = _borders_apart(zones, lines).ravel()
    pairs = pd.Series(seen.to_numpy(dtype=float).ravel())
    pairs = pairs.fillna(pairs.groupby(apart).transform("mean")).fillna(0.0).mask(apart == 0, 1.0)
    values, vectors = np.linalg.eigh(pairs.to_numpy().reshape(seen.shape))
    # Pairs that were measured in different hours, or filled in, need not fit together.
    root = vectors * np.sqrt(values.clip(min=0)) @ vectors.T
    return pd.DataFrame(root / np.linalg.norm(root, axis=1, keepdims=True), zones, zones)


def _borders_apart(zones: list[str], lines: pd.DataFrame) -> np.ndarray:
    everywhere = pd.Index([*zones, *lines["from_zone"], *lines["to_zone"]]).unique()
    linked = np.zeros((len(everywhere), len(everywhere)))
    linked[everywhere.get_indexer(lines["from_zone"]), everywhere.get_indexer(lines["to_zone"])] = 1
    return np.asarray(shortest_path(linked, directed=False))[: len(zones), : len(zones)]
