"""Where the map puts each zone: on a sketch of Europe, or else by the borders between them."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from intrada.system import Flags, Floats
from intrada.tables.names import fold

# Longitude and latitude of a point in each zone, moved apart where small zones crowd.
_CENTRES = """
    AL 19.9 40.6  AT 14.3 47.6  BA 17.8 44.0  BE 4.2 50.5  BG 25.4 42.7  BY 28.0 53.5  CH 8.0 46.9
    CY 33.2 35.1  CZ 15.4 49.9  DE 10.2 51.2  DE_LU 10.2 51.2  DK 9.4 56.1  DK_1 8.9 56.3
    DK_2 12.1 55.2  EE 25.8 58.9  ES -3.4 40.2  FI 26.2 63.2  FR 2.3 46.8  GB -1.6 53.0
    GR 22.3 38.9  HR 15.8 45.2  HU 19.6 46.9  IE -8.0 53.0  IE_SEM -8.0 53.0  IT 12.4 42.9
    IT_CALA 16.5 38.9  IT_CNOR 11.3 43.4  IT_CSUD 13.3 41.7  IT_NORD 9.6 45.1  IT_SARD 9.0 40.1
    IT_SICI 13.8 37.5  IT_SUD 16.3 40.9  LT 23.7 55.1  LU 6.4 49.3  LV 25.6 57.0  MD 28.6 47.3
    ME 18.7 42.3  MK 22.5 41.2  MT 14.4 35.6  NI -6.6 54.9  NL 5.8 52.5  NO 8.8 61.0  NO_1 10.9 60.8
    NO_2 7.5 58.7  NO_3 10.4 63.3  NO_4 18.0 68.9  NO_5 6.4 61.0  PL 19.4 52.2  PT -8.2 39.7
    RO 25.0 45.9  RS 21.0 44.6  RU 33.0 57.5  SE 15.4 61.5  SE_1 20.6 66.5  SE_2 16.0 63.4
    SE_3 15.4 59.4  SE_4 14.7 56.8  SI 13.4 45.9  SK 19.9 48.9  TR 31.5 39.3  UA 30.5 49.2
    UK -1.6 53.0  XK 21.4 42.8
"""
# A sketch of the coasts, one a paragraph. It is good to about 100 km, and only helps the eye.
_COASTS = """
    40 66.3  41 67.3  36 69.1  31 70.3  28 71  24 70.9  19 70  15 68.4  12.5 66  10 64.2  5.2 62.2
    4.9 60.5  5.6 58.8  7 58  8.3 58.2  10.6 59.5  11.8 57.7  12.9 56.5  12.9 55.4  14.2 55.4
    14.7 56.1  16 56.2  16.7 58.3  18.9 59.7  17.2 60.8  17.6 62.4  21.3 64.3  22.2 65.6  24.5 65.8
    25.4 65  21.2 62.9  21.4 60.7  23 59.9  28.5 60.6  30.2 59.9  28 59.4  24.7 59.5  23.5 59
    24.5 58.3  24.1 57  22.5 57.7  21 56.7  21.1 55.3  18.8 54.4  18.2 54.8  14.3 53.9  13.3 54.5
    11 54  9.9 54.6  9.7 55.6  10.9 56.4  10.3 56.7  10.6 57.7  8.3 56.9  8.1 55.6  8.9 54.4
    8.6 53.7  5.6 53.3  4.7 52.9  3.6 51.5  1.7 50.9  1.4 50.1  0 49.4  -1.8 49.7  -1.5 48.6
    -4.7 48.5  -4.3 47.8  -2.2 47.1  -1.1 46  -1.6 43.4  -7.9 43.7  -9.3 43  -8.7 41  -9.5 38.8
    -8.8 38.3  -9 37  -6.9 37.2  -5.6 36  -4.4 36.7  -2.1 36.7  0.2 38.8  -0.3 39.5  1 41  3.2 41.9
    3.1 43.1  4.2 43.5  6.2 43.1  8.8 44.4  10.2 43.9  10.6 42.9  12.9 41.3  15.6 40  16.2 38.9
    15.7 38  17.1 39  16.6 39.8  17.1 40.5  18.4 39.8  18.4 40.3  16 41.5  16.1 41.9  14.7 42.1
    13.6 43.6  12.3 44.3  12.3 45.4  13.7 45.7  13.9 44.8  14.5 45.3  16 43.5  19.5 41.8  19.4 40.4
    21.1 38.3  21.7 36.8  23.1 36.5  23 37.9  24 37.7  22.7 38.9  22.8 40.5  26 40.8  29 41.2
    27.6 42.5  28.7 44.2  29.7 45.2  30.8 46.5  33.5 46

    -5.7 50.1  -3.7 50.3  -3.2 50.7  0.3 50.8  1.4 51.2  0.8 51.6  1.7 52.6  0.3 52.9  -0.1 54.1
    -1.3 54.8  -2 55.8  -3 56.1  -1.8 57.6  -4.1 57.6  -3.1 58.6  -5 58.6  -6 56.7  -4.8 55.7
    -5 54.7  -3.5 54.9  -2.9 53.4  -4.6 53.3  -4.1 52.5  -5.2 51.8  -3 51.3  -4.2 51.1  -5.7 50.1

    -6.3 52.2  -6 53.3  -5.5 54.5  -6.2 55.2  -8.2 55.2  -8.6 54.3  -10 54.2  -9.2 53.1  -10.4 52.1
    -9.6 51.5  -6.3 52.2

    12.5 37.9  15.1 36.7  15.6 38.3  12.5 37.9

    8.2 40.9  9.3 41.2  9.8 40.5  9.6 39.2  8.5 39  8.2 40.9

    9.4 43  9.5 42  9.2 41.4  8.6 42.3  9.4 43

    11 55.7  12.5 56.1  12.5 55.4  11.9 55  11.2 55.2  11 55.7
"""
_MIDDLE = np.radians([11.0, 52.0])
_MOSTLY = 2 / 3  # of the zones must be Europe's; a user's NO and SE may be compass points
_NEXT_DOOR = 0.06  # radii of the earth, from a zone of unknown place to its neighbours
_ROUNDS = 200


def layout(zones: list[str], borders: list[tuple[str, str]]) -> tuple[Floats, list[Floats]]:
    """(zone, x and y), and the coasts on the same plane if the zones are Europe's."""
    words = _CENTRES.split()
    centres = {fold(words[at]): words[at + 1 : at + 3] for at in range(0, len(words), 3)}
    known = np.array([fold(zone) in centres for zone in zones])
    hops = _hops(zones, borders)
    if known.mean() < _MOSTLY:
        return _level(_relax(_unfolded(hops), hops, np.zeros_like(known))), []
    places = np.zeros((len(zones), 2))
    places[known] = _project([centres[fold(zone)] for zone in zones if fold(zone) in centres])
    nearest = hops[~known][:, known].argmin(axis=1)
    places[~known] = places[known][nearest] + _NEXT_DOOR * _ring(int((~known).sum()))
    coasts = [_project(coast.split()) for coast in _COASTS.split("\n\n")]
    return _relax(places, _NEXT_DOOR * (hops == 1), known), coasts


def _project(degrees: list) -> Floats:
    """Lambert's azimuthal equal-area projection, as on the European Union's maps."""
    longitude, latitude = np.radians(np.array(degrees, dtype=float).reshape(-1, 2)).T
    east, sine, cosine = longitude - _MIDDLE[0], np.sin(_MIDDLE[1]), np.cos(_MIDDLE[1])
    along = np.cos(latitude) * np.cos(east)
    scale = np.sqrt(2 / (1 + sine * np.sin(latitude) + cosine * along))
    x, y = np.cos(latitude) * np.sin(east), cosine * np.sin(latitude) - sine * along
    return np.column_stack([scale * x, scale * y])


def _hops(zones: list[str], borders: list[tuple[str, str]]) -> Floats:
    """Borders to cross between any two zones. Islands are kept just clear of the others."""
    number = {zone: at for at, zone in enumerate(zones)}
    joined = np.zeros((len(zones), len(zones)))
    for one, other in borders:
        joined[number[one], number[other]] = 1
    hops = shortest_path(joined, directed=False, unweighted=True)
    return np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() / 2 + 1)


def _ring(count: int) -> Floats:
    angle = 2 * np.pi * np.arange(count) / max(count, 1)
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _unfolded(distance: Floats) -> Floats:
    """Classical scaling, with a nudge that parts zones which have the same neighbours."""
    centring = np.eye(len(distance)) - 1 / len(distance)
    sizes, axes = np.linalg.eigh(-0.5 * centring @ distance**2 @ centring)
    return axes[:, -2:] * np.sqrt(sizes[-2:].clip(min=0)) + 0.1 * _ring(len(distance))


def _relax(places: Floats, distance: Floats, pinned: Flags) -> Floats:
    """Stress majorisation: move each zone towards where the others' distances would have it."""
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    total = weight.sum(axis=1, keepdims=True)
    free = ~pinned & (total[:, 0] > 0)
    for _ in range(_ROUNDS):
        apart = places[free, None] - places
        length = np.linalg.norm(apart, axis=2, keepdims=True).clip(min=1e-9)
        wanted = places + distance[free, :, None] * apart / length
        target = np.einsum("zo,zod->zd", weight[free], wanted) / total[free]
        places[free] = (places[free] + target) / 2
    return places


def _level(places: Floats) -> Floats:
    """Turned so that the longer side lies flat."""
    centred = places - places.mean(axis=0)
    return centred @ np.linalg.svd(centred)[2].T
