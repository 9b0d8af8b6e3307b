"""Bidding zones, quarter-hours, and what single zones report in ways of their own."""

import tracemalloc
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from entsoe import Area
from support import entsoe_world as world
from support import entsoe_xml as xml
from support.entsoe_answers import AREAS, NO_DATA
from support.entsoe_records import close, days, german, note, outage, retrieve

from intrada.errors import InputError
from intrada.settings.entsoe import OptionalSeries, study_zones
from intrada.sources.entsoe.areas import links_from
from intrada.sources.entsoe.documents import UnreadableReply, parse_reply
from intrada.sources.entsoe.hourly import with_idle_steps
from intrada.sources.entsoe.saved import read_saved_reply

DAY = days("2024-06-10", 1)


def only(*series):
    return [name for name in get_args(OptionalSeries) if name not in series]


def quarters(hours):
    return pd.date_range(hours[0], periods=4 * len(hours), freq="15min")


def net(origin, destination):
    return world.exchange(origin, destination, DAY) - world.exchange(destination, origin, DAY)


def test_bidding_zones_have_their_own_series_and_borders(server, tmp_path):
    zones = ["DE", "DK_1", "DK_2", "NO_2"]
    skip = only("load", "prices", "capacity", "units", "exchanges", "transfer_capacity")
    record = retrieve(tmp_path, zones, DAY, bidding_zones=True, skip=skip)
    assert record.zones == zones
    for zone in zones[1:]:
        close(record.load[zone], world.load(zone, DAY))
        close(record.prices[zone], world.price(zone, DAY))
        close(record.net_exports[zone], world.net_exports(zone, DAY))
    assert record.capacity["hard_coal"].dropna().to_dict() == {"DE": 2000, "DK_1": 500, "DK_2": 400}
    assert record.units.groupby("zone")["capacity"].sum()["DK_2"] == 400
    assert record.borders.iloc[12].filter(regex="^DK").to_dict() == {
        **{"DK_1>DE": 150, "DK_1>DK_2": 59, "DK_1>NO_2": 160, "DK_2>DE": 60, "DK_2>DK_1": 59}
    }
    close(record.outside_exports["NO_2"], net("NO_2", "NO_1"))
    loads = {q["outbiddingzone_domain"] for q in server.requests if q["documenttype"] == "A65"}
    assert set(map(AREAS.get, loads)) == {"DE_LU", *zones[1:]}


@pytest.mark.parametrize("by_bidding_zone", [False, True])
def test_every_link_is_known_to_the_platform_and_seen_from_both_ends(by_bidding_zone):
    zones = study_zones(None, by_bidding_zone)
    assert len(zones) == (46 if by_bidding_zone else 32)
    links = {zone: links_from(zone, zones, by_bidding_zone) for zone in zones}
    for zone, neighbours in links.items():
        assert neighbours
        for other, pairs in neighbours.items():
            assert all(Area[area] for pair in pairs for area in pair)
            assert other not in zones or links[other][zone] == [pair[::-1] for pair in pairs]


@pytest.mark.parametrize(
    ("zones", "by_bidding_zone", "message"),
    [
        (["NO", "NO_1"], False, "NO is a whole country"),
        (["SE"], True, "any of SE_1, SE_2"),
        (["NO1"], True, "has no zone NO1. Choose from .*NO_1"),
    ],
)
def test_zones_that_overlap_or_do_not_exist_are_refused(zones, by_bidding_zone, message):
    with pytest.raises(InputError, match=message):
        study_zones(zones, by_bidding_zone)


def test_quarter_hours_are_the_forecasts_or_else_the_actuals_where_published(server, tmp_path):
    hours = days("2024-10-27", 2)  # with the hour that comes twice
    record = retrieve(tmp_path, ["BE", "DE"], hours, skip=only("load", "load_forecast"))
    fine = record.quarter_hours
    assert list(fine.index) == list(quarters(hours))
    assert set(fine.columns.unique(0)) == {"DE"}
    close(fine["DE", "load"], world.load_forecast("DE", fine.index))
    close(fine["DE", "load"].resample("h").mean(), record.forecasts["DE", "load"])
    close(fine["DE", "solar"].fillna(0), world.weather("DE", "B16", fine.index))


def test_an_export_gives_its_quarter_hours(server, tmp_path):
    local = quarters(DAY).tz_convert("CET")
    rows = "".join(f"{time:%d.%m.%Y %H:%M};{k}\n" for k, time in enumerate(local))
    (tmp_path / "load.csv").write_text(f"Datum von;Netzlast [MWh]\n{rows}")
    export = {"file": str(tmp_path / "load.csv"), "zone": "DE", "series": "load"}
    record = retrieve(tmp_path, ["DE"], DAY, exports=[export], skip=only())
    close(record.quarter_hours["DE", "load"], 4 * np.arange(96))
    close(record.load["DE"], 16 * np.arange(24) + 6)


def test_french_pumped_storage_gives_nothing_in_the_hours_in_which_it_pumps(server, tmp_path):
    pumped = retrieve(tmp_path, ["FR"], DAY, skip=only()).generation["FR", "pumped"]
    assert 6 < (pumped == 0).sum() < 18
    close(pumped, world.generation("FR", DAY)["B10"])


@pytest.mark.parametrize(
    ("output", "consumed", "expected"),
    [
        ("5--5", "-7--", "50-5"),  # either side; neither is a hole
        ("----", "7777", "0000"),  # a fleet that is idle throughout
        ("55--", "7777", "55--"),  # both sides, and then a day's hole
    ],
)
def test_only_consumption_that_takes_the_place_of_output_makes_it_zero(output, consumed, expected):
    def values(text):
        return np.array([np.nan if sign == "-" else int(sign) for sign in text])

    found = with_idle_steps(values(output), values(consumed), per_day=2)
    np.testing.assert_array_equal(found, values(expected))


def test_dutch_solar_is_taken_out_of_other_and_its_forecast_scaled(server, tmp_path):
    hours = days("2024-06-10", 3)
    record = retrieve(tmp_path, ["NL"], hours, skip=only("wind_solar_forecast"))
    solar = german(lambda time: world.weather("NL", "B16", time), hours)
    np.testing.assert_allclose(record.generation["NL", "solar"], solar, atol=0.01 * solar.max())
    np.testing.assert_allclose(record.generation["NL", "other"], 60, atol=0.01 * solar.max())
    forecast = record.forecasts["NL", "solar"]
    assert forecast.sum() == pytest.approx(solar.sum(), rel=0.02)
    assert (forecast - solar).abs().max() > 0.05 * solar.max()
    assert record.quarter_hours["NL", "solar"].sum() / 4 == pytest.approx(solar.sum(), rel=0.02)
    assert "daytime excess" in note(record, "NL", "solar")


def test_bosnian_hard_coal_is_lignite(server, tmp_path):
    server.notices = [("BA", outage("a", "17WBAB021", "17WBAB021A", 0, DAY, 0, 2, code="B05"))]
    record = retrieve(tmp_path, ["BA"], DAY, skip=only("capacity", "units", "outages"))
    close(record.generation["BA", "lignite"], world.generation("BA", DAY)["B02"])
    assert record.capacity.loc["BA"].to_dict() == {"lignite": 190, "run_of_river": 40}
    assert set(record.units["type"]) == {"lignite"}
    assert record.outages["BA", "lignite"].sum() == 2 * 190 / 4


def test_commas_between_thousands_change_nothing(server, tmp_path):
    hours, server.thousands = days("2024-06-10", 11), True
    record = retrieve(tmp_path, ["DE"], hours, skip=only("load", "capacity"))
    close(record.load["DE"], german(lambda time: world.load("DE", time), hours))
    assert record.capacity.at["DE", "gas"] == 3000
    body = xml.document(xml.sampled(DAY, np.full(24, 1.5)))
    with pytest.raises(UnreadableReply, match="1,50"):
        parse_reply(body.replace(b"1.50", b"1,50"))


def test_trade_with_kosovo_moldova_and_northern_ireland_counts(server, tmp_path):
    record = retrieve(tmp_path, ["IE", "RO", "RS"], DAY, skip=only("load", "exchanges"))
    close(record.outside_exports["RS"], net("RS", "XK"))
    close(record.outside_exports["RO"], net("RO", "MD"))
    close(record.load["IE"], world.load("IE", DAY))
    close(record.outside_exports["IE"], net("IE", "GB") + net("IE", "NIE"))


def test_irelands_bidding_zone_is_the_whole_island(server, tmp_path):
    record = retrieve(tmp_path, ["IE"], DAY, bidding_zones=True, skip=only("load", "exchanges"))
    close(record.load["IE"], world.load("IE", DAY) + world.load("NIE", DAY))
    close(record.outside_exports["IE"], net("IE", "GB") + net("NIE", "GB"))


def test_without_the_republics_trade_the_islands_stands_in_and_is_noted(server, tmp_path):
    republic = {Area.IE.code, Area.GB.code}
    server.override = lambda query: (200, NO_DATA) if republic <= set(query.values()) else None
    record = retrieve(tmp_path, ["IE"], DAY, skip=only("exchanges"))
    close(record.outside_exports["IE"], net("IE", "GB") + net("NIE", "GB"))
    assert "whole island" in note(record, "IE", "net_exports")


def test_a_bare_404_is_waited_out_like_any_outage_of_the_service(server, tmp_path):
    server.faults = ["404"] * 8
    assert retrieve(tmp_path, ["BE"], DAY, skip=only()).zones == ["BE"]
    with pytest.raises(UnreadableReply, match="plain text that says: 404 page not found"):
        parse_reply(b"404 page not found\n")


def test_an_outage_that_ends_centuries_ahead_is_never_expanded(server, tmp_path):
    notice = outage("closed", "17WBEB041", "17WBEB041A", 0, DAY, 3, 4, end="2999-12-31T23:00Z")
    server.notices = [("BE", notice)]
    record = retrieve(tmp_path, ["BE"], DAY, skip=only("outages"))
    close(record.outages["BE", "gas"], 750 * (np.arange(24) >= 3))
    (tmp_path / "notice.xml").write_bytes(xml.notice(**notice))
    tracemalloc.start()
    shown = read_saved_reply(tmp_path / "notice.xml")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (len(shown), shown.min().item()) == (731 * 24, 750)
    assert peak < 1e8
