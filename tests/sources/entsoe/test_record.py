from typing import get_args

import numpy as np
import pandas as pd
import pytest
from support import entsoe_world as world
from support.entsoe_answers import AREAS, NO_DATA
from support.entsoe_records import BORDERS, close, days, german, note, outage, retrieve

from intrada.errors import InputError
from intrada.settings.entsoe import OptionalSeries


def test_every_series_of_2024_arrives(server, tmp_path):
    hours = days("2024-10-26", 3)
    record = retrieve(tmp_path, ["BE", "DE", "FR", "GB"], hours, required=False)
    assert record.zones == ["BE", "DE", "FR"]
    assert "left out" in note(record, "GB", "zone")
    assert "nuclear" not in record.generation["DE"]
    close(record.load["DE"], german(lambda t: world.load("DE", t), hours))
    close(record.forecasts["FR", "load"], world.load_forecast("FR", hours))
    close(record.forecasts["FR", "solar"], world.weather("FR", "B16", hours, forecast=True))
    close(
        record.generation["DE", "pumped"], german(lambda t: world.generation("DE", t)["B10"], hours)
    )
    close(record.generation["DE", "other"], 120)
    close(record.prices["DE"], world.price("DE", hours))
    np.testing.assert_allclose(record.reservoirs["FR"], world.reservoir("FR", hours), rtol=1e-3)
    assert record.capacity.loc["DE", ["gas", "other"]].to_list() == [3000, 200]
    assert record.units.set_index("name").loc["DE Süd B04-1A"].to_list() == ["DE", "gas", 750]
    close(record.net_exports["FR"], world.net_exports("FR", hours))
    to_britain = world.exchange("FR", "GB", hours) - world.exchange("GB", "FR", hours)
    close(record.outside_exports["FR"], to_britain)
    close(record.outside_exports["BE"], 0)
    assert set(record.borders) == {"BE>DE", "DE>BE", "BE>FR", "FR>BE", "DE>FR", "FR>DE"}
    close(record.borders["BE>FR"], np.where(hours.hour < 4, 150, 200))
    close(record.borders["DE>FR"], 300)
    close(record.borders["BE>DE"].dropna(), 100)
    assert "DE>FR rests on: month ahead NTC" in note(record, "DE", "borders")
    assert "DE>BE rests on: peak scheduled exchanges" in note(record, "DE", "borders")


def test_a_zone_that_was_asked_for_is_never_dropped(server, tmp_path):
    with pytest.raises(InputError, match=r"GB has generation for 0% .* entsoe.exports"):
        retrieve(tmp_path, ["BE", "GB"], days("2024-01-10", 1), skip=BORDERS)


def test_germany_and_austria_split_in_october_2018(server, tmp_path):
    hours = days("2018-09-30", 2)
    server.notices = [
        ("DE", outage("a", "11WDEB041", "11WDEB041A", 0, hours, 2, 30)),
        ("AT", outage("b", "14WATB041", "14WATB041A", 50, hours, 5, 6, size=200)),
    ]
    record = retrieve(tmp_path, ["AT", "CH", "DE"], hours)
    close(record.prices["DE"], world.price("DE", hours))
    close(record.prices["AT"], np.r_[world.price("DE", hours[:24]), world.price("AT", hours[24:])])
    assert record.outages["DE", "gas"].sum() == 28 * 750
    assert record.outages["AT", "gas"].sum() == 150
    assert record.borders["DE>AT"][:24].isna().all()
    assert record.borders["DE>AT"].iloc[-1] == 490
    assert record.borders.iloc[10][["DE>CH", "CH>DE", "AT>CH", "CH>AT"]].to_list() == [
        250,
        250,
        0,
        0,
    ]


def test_without_the_country_germany_is_the_joint_zone_less_austria(server, tmp_path):
    server.override = lambda query: (
        (200, NO_DATA) if "DE" in map(AREAS.get, query.values()) else None
    )
    hours = days("2018-09-30", 2)
    record = retrieve(tmp_path, ["DE"], hours, skip=BORDERS)
    austria = np.r_[world.load("AT", hours[:24]), np.zeros(24)]
    close(record.load["DE"], german(lambda t: world.load("DE", t), hours) - austria)


def test_bidding_zones_add_up_to_a_country(server, tmp_path):
    hours = days("2019-06-01", 1)
    record = retrieve(tmp_path, ["DE", "DK"], hours, skip=("exchanges",))
    close(record.load["DK"], world.load("DK_1", hours) + world.load("DK_2", hours))
    close(record.prices["DK"], (world.price("DK_1", hours) + world.price("DK_2", hours)) / 2)
    close(record.borders["DK>DE"], np.where(hours.hour < 4, 112.5, 150) + 60)
    assert record.capacity.loc["DK", "hard_coal"] == 900
    assert (record.units["zone"] == "DK").sum() == 8


def test_outages_respect_revisions_cancellations_and_overlaps(server, tmp_path):
    hours = days("2024-02-01", 1)
    plant, a, b = "11WDEB041", "11WDEB041A", "11WDEB041B"
    notices = [
        outage("shortened", plant, a, 0, hours, 0, 20),
        outage("shortened", plant, a, 0, hours, 0, 2, revision=2),
        outage("overlapping", plant, a, 500, hours, 1, 4),
        outage("cancelled", plant, b, 0, hours, 0, 20),
        outage("cancelled", plant, b, 0, hours, 0, 20, revision=2, status="A09"),
        outage("withdrawn", plant, b, 0, hours, 0, 20, status="A13"),
        outage("whole plant", plant, None, 1200, hours, 3, 5, size=None),
        outage("20 minutes", plant, b, 0, hours, 6, 7, end=hours[6] + pd.Timedelta(minutes=20)),
        outage("mothballed", "11WOLD", "11WOLDA", 0, hours, 0, 20),
    ]
    server.notices = [("DE", notice) for notice in notices]
    record = retrieve(tmp_path, ["DE"], hours, skip=BORDERS)
    close(record.unit_outages["DE Süd B04-1A"][:8], [750, 750, 250, 250, 150, 0, 0, 0])
    close(record.unit_outages["DE Süd B04-1B"][:8], [0, 0, 0, 150, 150, 0, 250, 0])
    close(record.outages["DE", "gas"], record.unit_outages.sum(axis=1))
    assert list(record.outages["DE"]) == ["gas"]
    unlisted = retrieve(tmp_path, ["DE"], hours, skip=(*BORDERS, "units"))
    close(unlisted.outages["DE", "gas"][:3], [1500, 1500, 1000])


def test_a_fleet_that_closes_is_not_a_hole(server, tmp_path):
    skip = (*BORDERS, "load", "load_forecast", "wind_solar_forecast", "prices", "outages")
    nuclear = retrieve(tmp_path, ["DE"], days("2023-04-15", 16), skip=skip).generation[
        "DE", "nuclear"
    ]
    assert (nuclear[:24] > 0).all()
    assert (nuclear[24:] == 0).all()


def test_exports_replace_their_downloads(server, tmp_path):
    hours = days("2024-02-01", 1)
    header = "Datum von;Datum bis;Netzlast [MWh];Dänemark 1 [€/MWh];Deutschland/Luxemburg [€/MWh]\n"
    rows = [f"01.02.2024 {hour:02}:00;-;5.0{hour:02},50;1,00;-{hour},25\n" for hour in range(24)]
    for name, part in {"morning": rows[:12], "evening": rows[12:]}.items():
        (tmp_path / name).write_text(header + "".join(part), "utf-8")
    exports = [
        {"file": str(tmp_path / name), "zone": "DE", "series": series}
        for name in ("morning", "evening")
        for series in ("load", "prices")
    ]
    record = retrieve(tmp_path, ["DE"], hours, skip=BORDERS, exports=exports)
    close(record.load["DE"], 5000.5 + np.arange(24))
    close(record.prices["DE"], -0.25 - np.arange(24))
    asked = {(query["documenttype"], query.get("processtype")) for query in server.requests}
    assert not asked & {("A65", "A16"), ("A44", None)}
    with pytest.raises(InputError, match=r"morning: covers 2024-01-31 23:00.* Export that period"):
        retrieve(tmp_path, ["DE"], days("2024-03-01", 1), exports=exports)


def test_exports_alone_need_no_token(server, tmp_path, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    rows = "".join(f"01.02.2024 {hour:02}:00;{hour}\n" for hour in range(24))
    (tmp_path / "output.csv").write_text(f"Datum von;Erdgas [MWh]\n{rows}")
    export = {"file": str(tmp_path / "output.csv"), "zone": "DE", "series": "generation"}
    skip = get_args(OptionalSeries)
    record = retrieve(tmp_path, ["DE"], days("2024-02-01", 1), exports=[export], skip=skip)
    close(record.generation["DE", "gas"], np.arange(24))
    assert not server.requests
