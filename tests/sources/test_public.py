"""The readers of the pinned files, on made-up files of each layout and on a few real ones."""

import os
from functools import partial

import pandas as pd
import pytest

from intrada.errors import InputError
from intrada.sources.download import fetch
from intrada.sources.public.contents import Content, contents
from intrada.sources.public.places import locate
from intrada.sources.public.series import read_file, read_reserve_prices
from intrada.sources.public.split import split_countries
from intrada.steps.inputs import public_files


def read(tmp_path, text, holds, zone="", kind="", clock="UTC"):
    (tmp_path / "file.csv").write_text(text)
    found = read_file(tmp_path / "file.csv", Content("file", holds, zone, kind, clock))
    return {
        key: {f"{time:%H:%M}": value for time, value in series.dropna().items()}
        for key, series in found.items()
    }


def test_an_hour_of_pumping_alone_has_no_output(tmp_path):
    text = """,Hydro Pumped Storage,Hydro Pumped Storage,Waste,Other
,Actual Aggregated,Actual Consumption,Actual Aggregated,Actual Aggregated
timestamp_cec,,,,
2024-01-01 01:00:00+01:00,,700,1,2
2024-01-01 02:00:00+01:00,500,,,
2024-01-01 03:00:00+01:00,,,3,
"""
    assert read(tmp_path, text, "generation", "FR") == {
        ("generation", "FR", "pumped"): {"00:00": 0, "01:00": 500},
        ("pumping", "FR", ""): {"00:00": 700},
        ("generation", "FR", "other"): {"00:00": 3, "02:00": 3},
    }


def test_the_manifest_gives_the_true_type_and_the_clock(tmp_path):
    text = """timestamp,psr_type,ts_point_quantity,index
2024-03-31 02:00:00,Biomass,10,1
2024-03-31 03:00:00,Biomass,0,2
2024-03-31 04:00:00,Biomass,30,3
"""
    found = read(tmp_path, text, "generation", "GR", "Hydro Pumped Storage", "Europe/Athens")
    assert found == {("generation", "GR", "pumped"): {"00:00": 10, "01:00": 30}}


def test_columns_may_name_zones_or_borders(tmp_path):
    text = "CET,DE_LU-day_ahead_Solar,NO_1-Forecasted Load\n2024-06-01 12:15:00+02:00,5,7\n"
    assert read(tmp_path, text, "forecast") == {
        ("forecast", "DE", "solar"): {"10:15": 5},
        ("forecast", "NO_1", "load"): {"10:15": 7},
    }
    text = ",DE_LU_DK_1,DE_LU_DK_1_net_export\n2026-01-01 00:00:00+00:00,90,-260\n"
    assert read(tmp_path, text, "schedule", "DE") == {
        ("schedule", "DE>DK_1", ""): {"00:00": 0},
        ("schedule", "DK_1>DE", ""): {"00:00": 260},
    }


def test_a_country_less_its_published_zone_is_shared_out():
    time = pd.date_range("2024", periods=2, freq="h", tz="UTC")
    actual = {("SE", "load"): 110.0, ("SE_4", "load"): 10.0, ("SE", "nuclear"): 60.0}
    forecasts = {("SE_1", "load"): [1, 2], ("SE_2", "load"): [1, 4], ("SE_3", "load"): [2, 4]}
    zones = split_countries(pd.DataFrame(actual, time), pd.DataFrame(forecasts, time), notes := [])
    assert zones.xs("load", axis=1, level=1).to_numpy().tolist() == [
        [25, 25, 50, 10],
        [20, 40, 40, 10],
    ]
    assert zones.xs("nuclear", axis=1, level=1).iloc[0].to_dict() == {"SE_3": 60}
    assert {label for _, _, label, _ in notes} == {"derived"}


def test_plants_are_placed_by_outline_and_left_out_beyond_the_market():
    plants = {
        "Asnæs, on the coast": ("Denmark", 11.08, 55.66, "DK_2"),
        "Esbjerg": ("Denmark", 8.45, 55.46, "DK_1"),
        "Kilroot": ("United Kingdom", -5.77, 54.73, "none"),
        "Drax": ("United Kingdom", -1.0, 53.74, "GB"),
    }
    country, east, north, zone = (column for _, column in pd.DataFrame(plants.values()).items())
    assert locate(country, east, north, ["DK_1", "DK_2", "GB"]).fillna("none").tolist() == list(
        zone
    )


def test_a_missing_file_is_named_with_the_way_round(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"Could not get \S+\.csv .*mirror=DIR"):
        public_files(2024, tmp_path / "files.list", str(tmp_path))
    assert not (tmp_path / "files.list").exists()


def test_the_winter_of_2026_has_no_prices_among_its_files():
    assert not contents(2026, "price", "reserve price")


def test_real_files_agree_with_their_publishers_figures(tmp_path):
    if not (mirror := os.environ.get("INTRADA_MIRROR")):
        pytest.skip("INTRADA_MIRROR does not name a folder with the pinned files")
    find, files = partial(fetch, mirror=mirror, cache=tmp_path), {f.name: f for f in contents(2024)}

    def series(name, **changes):
        return read_file(find(name), files[name]._replace(**changes))

    assert series("load-de-2024")["load", "DE", "load"].sum() / 4e6 == pytest.approx(
        470.4, abs=0.05
    )
    assert read_reserve_prices(find("german-afrr-2024")).mean().round(2).to_dict() == {
        "down": 10.84,
        "up": 13.14,
    }
    # The Swiss prices' file has a shifted clock, and German prices by which to check it.
    shifted = series("price-ch-2024", zone="DE_LU")["price", "DE_LU", ""].groupby(level=0).first()
    for month in ("02", "07"):
        true = series(f"prices-2024-{month}")["price", "DE", ""]
        assert (shifted - true).abs().max() < 0.011
