import numpy as np
import pandas as pd
import pytest
from support import entsoe_xml as xml

from intrada.sources.entsoe import hourly
from intrada.sources.entsoe.documents import UnreadableReply, moment, parse_reply
from intrada.sources.entsoe.units import listed_units

NAN = np.nan


def curves(*series):
    return parse_reply(xml.document("".join(series))).curves


def hours(start, count):
    return pd.date_range(start, periods=count, freq="h")


def period(first, last, resolution, points, day="2024-01-01"):
    return xml.period(f"{day}T{first:02}:00Z", f"{day}T{last:02}:00Z", resolution, points)


@pytest.mark.parametrize(
    ("curve", "expected"), [("A03", [5, 5, 7, 7, NAN, 9]), ("A01", [5, NAN, 7, NAN, NAN, 9])]
)
def test_only_a03_repeats_values_and_never_between_periods(curve, expected):
    periods = period(0, 4, "PT60M", {1: 5, 3: 7}) + period(5, 6, "PT30M", {1: 8, 2: 10})
    found = hourly.hourly(curves(xml.series(periods, curve=curve)), hours("2024-01-01T00:00Z", 6))
    np.testing.assert_array_equal(found, expected)


def test_a_point_beyond_its_period_is_dropped():
    found = curves(xml.series(period(0, 2, "PT60M", {1: 5, 2: 6, 3: 99}), curve="A01"))
    np.testing.assert_array_equal(hourly.hourly(found, hours("2024-01-01T00:00Z", 3)), [5, 6, NAN])


@pytest.mark.parametrize(
    ("resolution", "edges"),
    [
        (
            "P1D",
            ["2024-03-29T23:00Z", "2024-03-30T23:00Z", "2024-03-31T22:00Z", "2024-04-01T22:00Z"],
        ),
        ("P1D", ["2024-10-25T22:00Z", "2024-10-26T22:00Z", "2024-10-27T23:00Z"]),
        ("P1M", ["2024-02-29T22:00Z", "2024-03-31T21:00Z", "2024-04-30T21:00Z"]),
        ("P7D", ["2024-10-20T22:00Z", "2024-10-27T23:00Z", "2024-11-03T23:00Z"]),
    ],
)
def test_calendar_steps_follow_the_local_clock(resolution, edges):
    points = {position: position for position in range(1, len(edges))}
    (curve,) = curves(xml.series(xml.period(edges[0], edges[-1], resolution, points)))
    assert list(map(moment, curve.edges)) == list(map(pd.Timestamp, edges))


@pytest.mark.parametrize(("day", "expected"), [("2025-09-29", 50), ("2025-10-02", 25)])
def test_prices_are_the_coupled_auctions_alone(day, expected):
    found = curves(
        xml.series(period(0, 1, "PT60M", {1: 50}, day), {hourly.SEQUENCE: 1}),
        xml.series(period(0, 1, "PT15M", {1: 10, 2: 20, 3: 30, 4: 40}, day)),
        xml.series(period(0, 2, "PT60M", {1: 777}, day), {hourly.SEQUENCE: 2}),
        xml.series(period(0, 2, "PT60M", {1: 888}, day), {hourly.CONTRACT: "A07"}),
        xml.series(period(0, 2, "PT60M", {1: 999}, day), {"currency_Unit.name": "PLN"}),
    )
    prices = hourly.day_ahead_prices(found, hours(f"{day}T00:00Z", 2))
    np.testing.assert_array_equal(prices, [expected, NAN])


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_unit_has_its_years_capacity_and_its_umlauts(encoding):
    tags = {"registeredResource.mRID": "E", "registeredResource.name": "Lünen"}
    body = "".join(
        xml.series(
            xml.period(f"{year - 1}-12-31T23:00Z", f"{year}-12-31T23:00Z", "P1Y", {1: size}), tags
        )
        for year, size in {2022: 700, 2023: 750}.items()
    )
    found = parse_reply(xml.document(body).decode().encode(encoding)).curves
    assert listed_units(found, 2023)[["name", "capacity"]].to_numpy().tolist() == [["Lünen", 750]]
    assert listed_units(found, 2024).empty


def test_no_prefix_of_a_reply_is_readable():
    notice = xml.notice("n", "P", "U", "B04", 9, 0, "2024-01-01T00:00Z", "2024-01-02T00:00Z")
    for body in (notice, xml.zipped([notice, notice])):
        assert parse_reply(body).curves
        for length in range(len(body)):
            with pytest.raises(UnreadableReply):
                parse_reply(body[:length])
