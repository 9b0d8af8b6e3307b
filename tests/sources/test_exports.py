import pandas as pd
import pytest

from intrada.errors import InputError
from intrada.sources.exports import read_export

SMARD = "Datum von;Datum bis;Netzlast [MWh] Originalauflösungen\n"
NEW_PRICES = '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)"\n'
OLD, NEW = "02.01.2022 01:00 - 02.01.2022 02:00", "02/01/2022 01:00:00 - 02/01/2022 02:00:00"
OLD_LOAD = f'"Time (CET/CEST)","Actual Total Load [MW] - Germany (DE)"\n"{OLD}","7"\n'


@pytest.fixture
def read(tmp_path):
    def written_and_read(text, series, zone="DE", name="export.csv", encoding="utf-8", **options):
        (tmp_path / name).write_text(text, encoding)
        return read_export(tmp_path / name, series, zone, **options)

    return written_and_read


@pytest.mark.parametrize(
    ("series", "text", "expected"),
    [
        ("load", OLD_LOAD, {"load": 7}),
        (
            "load_forecast",
            "MTU (CET/CEST),Area,Actual Total Load (MW),Day-ahead Total Load Forecast (MW)\n"
            f"{NEW},BZN|DE-LU,7,8.5\n",
            {"load": 8.5},
        ),
        (
            "generation",
            "Area,MTU,Fossil Gas  - Actual Aggregated [MW],Nuclear  - Actual Aggregated [MW],"
            "Hydro Pumped Storage  - Actual Consumption [MW]\n"
            f"Germany (DE),{OLD} (CET/CEST),5,n/e,3\n",
            {"gas": 5},
        ),
        (
            "generation",
            "MTU (CET/CEST),Area,Production Type,Generation (MW)\n"
            f"{NEW},Germany (DE),Solar,1\n{NEW},Germany (DE),Fossil Gas,2\n"
            f"{NEW},France (FR),Solar,9\n",
            {"solar": 1, "gas": 2},
        ),
        (
            "wind_solar_forecast",
            "MTU (CET/CEST),Generation - Solar  [MW] Day Ahead/ BZN|DE-LU,"
            f"Generation - Solar  [MW] Intraday / BZN|DE-LU\n{OLD},4,6\n",
            {"solar": 4},
        ),
        (
            "wind_solar_forecast",
            f"MTU (CET/CEST),Area,Day-ahead (MW),Actual (MW)\n{NEW},BZN|DE-LU,4,6\n",
            {"wind_offshore": 4},
        ),
        (
            "prices",
            f"{NEW_PRICES}{NEW},BZN|DE-LU,Sequence 2,99\n{NEW},BZN|DE-LU,Sequence 1,-1.5\n",
            {"DE": -1.5},
        ),
        (
            "prices",
            "Datum von;Deutschland/Luxemburg [€/MWh];DE/AT/LU [€/MWh]\n"
            "02.01.2022 01:00;-;1.030,5\n",
            {"DE": 1030.5},
        ),
        (
            "generation",
            "Date;Start;End;Lignite [MWh];Photovoltaics [MWh]\n"
            "Jan 2, 2022;1:00 AM;1:15 AM;1,000;-\nJan 2, 2022;1:15 AM;1:30 AM;2,000;1\n",
            {"lignite": 6000, "solar": 4},
        ),
    ],
)
def test_layouts(read, series, text, expected):
    table = read(text, series, name="GUI_WIND_SOLAR_GENERATION_FORECAST_OFFSHORE_2022.csv")
    assert list(table.index) == [pd.Timestamp("2022-01-02T00:00Z")]
    assert table.iloc[0].dropna().to_dict() == expected


def test_entsoe_capacity(read):
    text = "Production Type,2023 [MW],2024 [MW]\nNuclear,4056,n/e\nSolar,5,6\nTotal,9,9\n"
    assert read(text, "capacity").loc[2024].dropna().to_dict() == {"solar": 6}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_repeated_autumn_hour_follows_the_rows(read, encoding):
    rows = [f"27.10.2024 0{hour}:00;-;{k}.000\n" for k, hour in enumerate([1, 2, 2, 3], 1)]
    load = read("Mein Export\n\n" + SMARD + "".join(rows), "load", encoding=encoding)["load"]
    assert load.index[0] == pd.Timestamp("2024-10-26T23:00Z")
    assert load.to_list() == [1000, 2000, 3000, 4000]


def test_an_unknown_clock_needs_a_time_zone(read):
    text = OLD_LOAD.replace("CET/CEST", "local")
    with pytest.raises(InputError, match="Set `timezone`"):
        read(text, "load")
    assert read(text, "load", timezone="Europe/Athens").index[0] == pd.Timestamp(
        "2022-01-01T23:00Z"
    )


@pytest.mark.parametrize(
    ("series", "text", "message"),
    [
        ("prices", OLD_LOAD, "is no ENTSO-E or SMARD export of prices"),
        ("load", OLD_LOAD.replace("Germany (DE)", "BZN|DE-AT-LU"), "not for the whole of DE"),
        ("load", OLD_LOAD.replace('"7"', '"7 MW"'), "row 2: '7 MW' is not a number"),
        ("load", OLD_LOAD + f'"{OLD}","8"\n', "row 3: .* comes twice"),
        ("load", SMARD, "has no rows"),
        ("load", SMARD + "01.01.2024 00:00;-;1\n02.01.2024 00:00;-;1\n", "Export hours"),
        ("load", SMARD + "31.03.2024 02:00;-;1\n", "skip that hour"),
        ("load", SMARD + "Summe;-;1\n", "'Summe' is not a time"),
        (
            "generation",
            "Datum von;Wind Onshore [MWh]\n01.01.2024 00:00;1\n",
            "export of generation",
        ),
        ("prices", NEW_PRICES.replace("EUR", "GBP") + f"{NEW},BZN|DE-LU,,1\n", "prices in GBP"),
        ("prices", f"{NEW_PRICES}{NEW},BZN|DE-LU,Sequence 2,1\n", "Export sequence 1"),
    ],
)
def test_refusals(read, series, text, message):
    with pytest.raises(InputError, match=message):
        read(text, series)
