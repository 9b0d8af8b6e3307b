"""Real replies and exports, found through INTRADA_SAMPLES.

Sums are those of entsoe-py's parsers where these are right, and otherwise worked from the file.
"""

import os
from pathlib import Path

import pandas as pd
import pytest

from intrada.errors import InputError
from intrada.sources.entsoe import hourly
from intrada.sources.entsoe.documents import parse_reply
from intrada.sources.entsoe.saved import read_saved_reply
from intrada.sources.exports import read_export

SAMPLES = os.environ.get("INTRADA_SAMPLES")
pytestmark = pytest.mark.skipif(not SAMPLES, reason="INTRADA_SAMPLES names no folder of samples")


def sample(start):
    (path,) = Path(SAMPLES).glob(f"{start}*")
    return path


def at(table, time):
    return table.loc[pd.Timestamp(time)].squeeze()


@pytest.mark.parametrize(
    ("name", "first", "hours", "total"),
    [
        ("DK-DK1_consumption", "2023-12-28T15:00Z", 47, 128131),
        ("DK-DK2_consumption_forecast", "2023-12-27T23:00Z", 96, 156519),
        ("wind_solar_forecast_FI", "2024-02-07T23:00Z", 72, 390242 / 4),
        ("FI_production", "2025-10-21T12:00Z", 72, 2971565.6 / 4),
        ("ES_FR_capacity_day_ahead", "2026-03-19T06:00Z", 41, 135600),
        ("DK-DK1_DK-DK2_capacity", "2026-02-16T23:00Z", 41 * 24 - 1, 600 * (41 * 24 - 1)),
        (
            "ES_FR_capacity_month",
            "2026-03-16T23:00Z",
            63 * 24 - 1,
            2150 * 48 + 2400 * (13 * 24 - 1),
        ),
        ("BE_NL_exchange", "2024-03-23T23:00Z", 72, 82714 / 4),
        ("DK-DK1_GB_exchange", "2023-12-20T17:00Z", 44, 1480),
        ("FR_prices", "2023-05-06T22:00Z", 48, 4196.87),
        ("ES_day_ahead_price", "2025-09-28T22:00Z", 96, 16632.97 / 4 + 3404.73),
        ("BE_60M_15M_mix", "2024-10-05T22:00Z", 72, 10761 / 4 + 1691.96),
        ("load_61a", "2024-09-01T22:00Z", 24, 1294078.73 / 4),
        ("load_61b", "2024-09-01T22:00Z", 24, 1008110.48 / 4),
        ("generation_141d", "2024-09-01T22:00Z", 24, 183572 / 4),
        ("generation161_d", "2023-07-09T21:00Z", 168, 168 * 1909687.74),
        ("transmission111", "2023-08-15T22:00Z", 24, 24288),
        ("transmission121", "2023-08-23T22:00Z", 24, 11782.4),
        ("market_121d_day_ahead", "2024-09-01T22:00Z", 24, 2766.26),
        ("GenerationOutage", "2022-12-31T23:00Z", 154 * 24, 114 * 154 * 24),
    ],
)
def test_series(name, first, hours, total):
    table = read_saved_reply(sample(name)).dropna(how="all")
    assert (table.index[0], len(table)) == (pd.Timestamp(first), hours)
    assert table.sum().sum() == pytest.approx(total, abs=0.01)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("unauth-resp", "Missing or invalid security token"),
        ("market_121d_intraday", "No matching data found"),
        ("outages151", "No matching data found"),
        ("ES_intraday_price", "intraday auctions are not read"),
    ],
)
def test_replies_without_usable_data(name, message):
    with pytest.raises(InputError, match=message):
        read_saved_reply(sample(name))


def test_contracts_are_kept_apart():
    assert list(read_saved_reply(sample("BE_NL_exchange"))) == [hourly.DAY_AHEAD, hourly.TOTAL]


@pytest.mark.filterwarnings("ignore")
def test_output_is_neither_net_of_consumption_nor_added_to_it():
    from entsoe.parsers import parse_generation

    path = sample("tut_renewables")
    theirs = parse_generation(path.read_text()).xs("Actual Aggregated", axis=1, level=1)
    ours = read_saved_reply(path)
    assert ours.sum().sum() == pytest.approx(theirs.sum().sum() / 4)
    assert ours["pumped"].sum() == pytest.approx(theirs["Hydro Pumped Storage"].sum() / 4)


@pytest.mark.filterwarnings("ignore")
def test_units_of_mixed_resolution_are_averaged_one_by_one():
    from entsoe.parsers import parse_generation

    path = sample("generation_161a")
    theirs = parse_generation(path.read_text(), per_plant=True)
    ours = read_saved_reply(path)
    assert ours.notna().all(axis=None)
    assert ours.sum().sum() == pytest.approx(24 * theirs.mean().sum())


def test_capacity_belongs_to_its_year():
    curves = parse_reply(sample("generation_141a").read_bytes()).curves
    assert hourly.capacity_by_type(curves, 2024).sum() == 63882
    assert hourly.capacity_by_type(curves, 2023).empty


def test_the_unit_list_is_the_last_years():
    units = read_saved_reply(sample("generation_141b"))
    assert units.loc["49W000000000039T", ["name", "capacity"]].to_list() == ["Hemweg 9", 440]
    assert units["plant"].nunique() == 51
    assert units["capacity"].sum() == pytest.approx(23212.2, rel=1e-3)


def test_outages_keep_their_unit_and_leave_out_cancelled_notices():
    lost = read_saved_reply(sample("BE_outages"))
    seraing = lost["22W201806284---T"]
    assert at(seraing, "2025-01-01T00:00Z") == 170
    assert at(seraing, "2025-10-31T22:00Z") == pytest.approx(170 * 59 / 60)
    assert at(lost["22WHERDER000127A"], "2025-09-04T00:00Z") == pytest.approx(167 - 82.77)
    assert lost.shape[1] == 20  # units with one of the 22 notices that are not cancelled


def test_old_entsoe_export():
    prices = read_export(sample("Day-ahead Prices"), "prices", "FI")
    assert (len(prices), prices["FI"].count()) == (8760, 8761 - 2305 - 1)
    assert prices.iloc[0, 0] == at(prices, "2021-12-31T23:00Z") == 46.6
    assert [at(prices, f"2022-03-27T0{hour}:00Z") for hour in (0, 1)] == [53.12, 54.89]
    with pytest.raises(InputError, match="is for FI, not for the whole of SE"):
        read_export(sample("Day-ahead Prices"), "prices", "SE")


def test_new_entsoe_export():
    prices = read_export(sample("GUI_ENERGY_PRICES"), "prices", "FI")
    assert len(prices) == prices["FI"].count() == 8760
    assert [at(prices, f"2025-03-30T0{hour}:00Z") for hour in (0, 1)] == [6.92, 4.79]
    assert at(prices, "2025-10-26T00:00Z") == pytest.approx((3.08 + 2.79 + 2.6 + 2.18) / 4)
    assert at(prices, "2025-10-26T01:00Z") == pytest.approx((2.54 + 2.26 + 2.01 + 1.26) / 4)


def test_german_smard_prices():
    prices = read_export(sample("Gro_handelspreise"), "prices", "DE")
    assert len(prices) == prices["DE"].count() == 8784
    assert [at(prices, f"2024-03-31T0{hour}:00Z") for hour in (0, 1)] == [66.71, 64.98]
    assert [at(prices, f"2024-10-27T0{hour}:00Z") for hour in (0, 1)] == [82.23, 80.43]


def test_smard_capacity():
    capacity = read_export(sample("Installed_generation"), "capacity", "DE")
    assert capacity["solar"].to_dict() == {2023: 63066, 2024: 76601, 2025: 86408}
    assert capacity["nuclear"].dropna().to_dict() == {2023: 4056}
    assert capacity.loc[2024, "other"].sum() == 410 + 8813


def test_smard_quarter_hours_are_energy():
    path = sample("Actual_consumption")
    load = read_export(path, "load", "DE")["load"]
    quarters = pd.read_csv(path, sep=";", thousands=",").iloc[:, 3].to_numpy()
    assert load.index[0] == pd.Timestamp("2022-12-31T23:00Z")
    assert load.to_numpy() == pytest.approx(quarters.reshape(-1, 4).sum(axis=1))
