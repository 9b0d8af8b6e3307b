"""Retrieving a record from the loopback server, and reading it."""

import numpy as np
import pandas as pd
from support.entsoe_server import impatient

from intrada.sources.entsoe.assemble import assemble
from intrada.sources.entsoe.retrieve import retrieve_zone
from intrada.sources.record import read_record, write_record

BORDERS = ("transfer_capacity", "exchanges")


def days(start, count):
    return pd.date_range(start, periods=24 * count, freq="h", tz="CET").tz_convert("UTC")


def retrieve(folder, zones, hours, required=True, **settings):
    chosen = impatient(folder, **settings)
    parts = {zone: retrieve_zone(zone, zones, hours[-1].year, hours, chosen) for zone in zones}
    write_record(assemble(parts, hours, required), folder / "record")
    return read_record(folder / "record")


def german(function, hours):
    quarters = pd.date_range(hours[0], periods=4 * len(hours), freq="15min")
    return function(quarters).reshape(-1, 4).mean(axis=1)


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=0.03)


def note(record, zone, name):
    rows = record.quality
    return " ".join(rows.loc[(rows["zone"] == zone) & (rows["input"] == name), "note"])


def outage(name, plant, unit, left, hours, first, last, **details):
    period = {"start": hours[first], "end": hours[last]}
    usual = {"name": name, "plant": plant, "unit": unit, "code": "B04", "size": 750, "left": left}
    return usual | period | details
