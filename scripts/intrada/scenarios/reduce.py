"""From many paths to a few scenarios.

Paths are clustered and one member of each cluster is drawn, with the cluster's share as its
probability. A cluster's centre, or its most central member, would be calmer than the weather
is; a random member leaves spread, autocorrelation and tails unbiased.
"""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import cdist

from intrada.system import Floats, Ints

FEATURE_HOURS = 6  # paths are compared by their means over this many hours
LEAST_SHARE = 0.25  # of an equal share; rarer scenarios would leave their prices ill-determined
MATCHING_ROUNDS = 20


def features(paths: Floats) -> Floats:
    """(zone, path, hour) as one point per path."""
    sums = np.add.reduceat(paths, np.arange(0, paths.shape[2], FEATURE_HOURS), axis=2)
    return np.hstack(list(sums))


def cluster_sizes(points: Floats, count: int) -> Ints:
    """The sizes of the points' natural clusters, largest first. They sum to the points."""
    least = max(int(LEAST_SHARE * len(points) / count), 1)
    natural = _clusters(points, count)[1]
    above = np.maximum(natural - least, 0)
    edges = np.round(np.cumsum(above) / above.sum() * (len(points) - least * count))
    return np.sort(least + np.diff(edges, prepend=0).astype(np.int64))[::-1]


def representatives(points: Floats, sizes: Ints, rng: np.random.Generator) -> Ints:
    """One point from each of the clusters, which are made to have exactly these sizes."""
    distance = cdist(points, _clusters(points, len(sizes))[0], "sqeuclidean")
    room = sizes.copy()
    cluster = np.empty(len(points), dtype=np.int64)
    # Points with most to lose choose first, so that the typical ones fill the gaps.
    for point in np.argsort(distance.min(axis=1) - distance.mean(axis=1), kind="stable"):
        cluster[point] = chosen = np.where(room > 0, distance[point], np.inf).argmin()
        room[chosen] -= 1
    members = np.argsort(cluster, kind="stable")
    return members[np.cumsum(sizes) - sizes + rng.integers(sizes)]


def match_moments(scenarios: Floats, probability: Floats, paths: Floats) -> Floats:
    """Give every hour a mean of 0 and the paths' standard deviation, within the paths' range.

    Twenty draws miss both by a fifth of the spread, and prices would take that for news. The first
    axis holds the errors of load and of feed-in. One factor stretches both, to match their balance.
    """
    weight = probability[:, None]
    target = (paths[0] - paths[1]).std(axis=-2, keepdims=True)
    low, high = paths.min(axis=-2, keepdims=True), paths.max(axis=-2, keepdims=True)
    for _ in range(MATCHING_ROUNDS):
        centred = scenarios - (weight * scenarios).sum(axis=-2, keepdims=True)
        spread = np.sqrt((weight * (centred[0] - centred[1]) ** 2).sum(axis=-2, keepdims=True))
        stretch = np.divide(target, spread, out=np.zeros_like(target), where=spread > 1e-9)
        scenarios = np.clip(centred * stretch, low, high)
    return scenarios


def _clusters(points: Floats, count: int) -> tuple[Floats, Ints]:
    """Centres and sizes, largest first. The points are in random order, so any can be seeds."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        centres, labels = kmeans2(points, points[:count].copy(), minit="matrix")
    sizes = np.bincount(labels, minlength=count)
    order = np.argsort(-sizes, kind="stable")
    return centres[order], sizes[order]
