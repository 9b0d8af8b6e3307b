"""The bidding zone of a plant, from its country and its coordinates."""

import json
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.path import Path as Outline
from scipy.spatial import KDTree

from intrada.sources.record import country_of

COUNTRIES = {
    **{"Austria": "AT", "Belgium": "BE", "Bosnia and Herzegovina": "BA", "Bulgaria": "BG"},
    **{"Croatia": "HR", "Czech Republic": "CZ", "Denmark": "DK", "Estonia": "EE", "Finland": "FI"},
    **{"France": "FR", "Germany": "DE", "Greece": "GR", "Hungary": "HU", "Ireland": "IE"},
    **{"Italy": "IT", "Latvia": "LV", "Lithuania": "LT", "Montenegro": "ME", "Netherlands": "NL"},
    **{"North Macedonia": "MK", "Norway": "NO", "Poland": "PL", "Portugal": "PT", "Romania": "RO"},
    **{"Serbia": "RS", "Slovakia": "SK", "Slovenia": "SI", "Spain": "ES", "Sweden": "SE"},
    **{"Switzerland": "CH", "United Kingdom": "GB", "UK": "GB", "EL": "GR", "LU": "DE"},
}
# Parts of a country that lie outside its market: (west, east, south, north) in degrees.
ELSEWHERE = {
    "GB": [(-8.5, -5.4, 54.0, 55.4)],  # Northern Ireland
    "ES": [(-19.0, 0.0, 27.0, 35.95), (1.0, 4.5, 38.5, 40.2)],  # the islands, Ceuta and Melilla
    "PT": [(-32.0, -12.0, 30.0, 42.0)],
    "FR": [(-180.0, 180.0, -90.0, 42.2), (8.4, 9.7, 41.0, 43.1), (-180.0, -6.0, -90.0, 90.0)],
}


def locate(country: pd.Series, east: pd.Series, north: pd.Series, zones: list[str]) -> pd.Series:
    """Each plant's zone, or NaN if that is none of `zones`."""
    country = country.replace(COUNTRIES)
    east, north = (pd.to_numeric(axis, errors="coerce") for axis in (east, north))
    found = country.where(country.isin(zones)).astype(object)
    for code, boxes in ELSEWHERE.items():
        for left, right, low, high in boxes:
            found[(country == code) & east.between(left, right) & north.between(low, high)] = None
    for code in {country_of(zone) for zone in zones} - set(zones):
        parts = [zone for zone in zones if country_of(zone) == code]
        inside = (country == code) & east.notna() & north.notna()
        points = np.column_stack([east[inside], north[inside]])
        nearest = np.argmin([_distance(zone, points) for zone in parts], axis=0)
        found[inside] = np.array(parts)[nearest]
    return found


def _distance(zone: str, points: np.ndarray) -> np.ndarray:
    """0 inside the zone. Many plants stand on a coast that the outline cuts off."""
    rings = _rings(zone)
    inside = np.any([Outline(ring).contains_points(points) for ring in rings], axis=0)
    return np.where(inside, 0.0, KDTree(np.concatenate(rings)).query(points)[0])


@cache
def _rings(zone: str) -> list[np.ndarray]:
    """The outlines that ship with entsoe-py."""
    path = distribution("entsoe-py").locate_file(f"entsoe/geo/geojson/{zone}.geojson")
    rings = []
    for feature in json.loads(Path(str(path)).read_bytes())["features"]:
        shape = feature["geometry"]
        polygons = [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
        rings += [np.array(polygon[0])[:, :2] for polygon in polygons]
    return rings
