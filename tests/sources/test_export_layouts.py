"""ENTSO-E's workbooks and File Library extracts, and files whose step changes."""

import csv
import zipfile

import openpyxl
import pandas as pd
import pytest

from intrada.errors import InputError
from intrada.sources.exports import read_export

TITLES = [["Total Load"], ["01/01/2025 00:00 - 02/01/2025 00:00 (CET/CEST)"], []]
QUARTERS = [
    f"01/01/2025 00:{m:02} - 01/01/2025 0{m // 45}:{(m + 15) % 60:02}" for m in range(0, 60, 15)
]
LOAD = ["MTU", "Actual Total Load (MW)", "Day-ahead Total Load Forecast (MW)"]
AREA = "DateTime(UTC)|ResolutionCode|AreaTypeCode|AreaMapCode"
PRICES = f"{AREA}|ContractType|Sequence|Price[Currency/MWh]|Currency|UpdateTime(UTC)".replace(
    "AreaMap", "Map"
)
SMARD = "Datum von;Datum bis;Netzlast [MWh] Berechnete Auflösungen\n"


def workbook(path, rows):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file, delimiter=";").writerows(rows)
        return path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def extract(path, *lines):
    path.write_text("\n".join(lines).replace("|", "\t") + "\n", "utf-8-sig")
    return path


def first(table):
    return str(table.index[0]), table.iloc[0].dropna().to_dict()


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize(
    ("series", "zone", "headers", "cells", "expected"),
    [
        (
            "load",
            "NL",
            [["MTU", *["Netherlands (NL)"] * 2], LOAD],
            ["10150.00", 9],
            {"load": 10150},
        ),
        ("load_forecast", "NL", [[None, "BZN|NL"], LOAD], [1, 9000.5], {"load": 9000.5}),
        (
            "load",
            "NO_2",
            [["MTU", "BZN|NO1", None, "BZN|NO2"], [None, *LOAD[1:], *LOAD[1:]]],
            [1, 2, 3, 4],
            {"load": 3},
        ),
        (
            "prices",
            "DE",
            [
                ["MTU", "BZN|DE-LU"],
                ["MTU", "Sequence 2", "Sequence 1"],
                ["MTU", *["Day-ahead Price (EUR/MWh)"] * 2],
            ],
            [99, -1.5],
            {"DE": -1.5},
        ),
        (
            "generation",
            "IT_NORD",
            [["MTU", "BZN|IT-North"], ["MTU", "Solar (MW)", "Energy storage (MW)", "Nuclear (MW)"]],
            [5, 6, "n/e"],
            {"solar": 5},
        ),
        (
            "generation",
            "FR",
            [
                ["MTU", "France (FR)"],
                ["MTU", "Hydro Pumped Storage", None, "Nuclear"],
                [
                    "MTU",
                    "Actual Aggregated (MW)",
                    "Actual Consumption (MW)",
                    "Actual Aggregated (MW)",
                ],
            ],
            ["-", 70, 8],
            {"pumped": 0, "nuclear": 8},
        ),
    ],
)
def test_workbooks(tmp_path, suffix, series, zone, headers, cells, expected):
    rows = [*TITLES, *headers, *([period, *cells] for period in QUARTERS)]
    table = read_export(workbook(tmp_path / f"export{suffix}", rows), series, zone)
    assert len(table) == 1
    assert first(table) == ("2024-12-31 23:00:00+00:00", expected)


def test_a_workbook_is_held_to_its_area_its_clock_and_its_numbers(tmp_path):
    def read(zone="NL", titles=TITLES, cell=1):
        rows = [*titles, ["MTU", "Netherlands (NL)"], LOAD, [QUARTERS[0], cell, 1]]
        return read_export(workbook(tmp_path / "export.xlsx", rows), "load", zone)

    assert first(read(titles=[["01/01/2025 00:00 (UTC)"]]))[0] == "2025-01-01 00:00:00+00:00"
    for change, message in (
        ({"zone": "BE"}, "is for NL, not for the whole of BE"),
        ({"titles": []}, "Set `timezone`"),
        ({"cell": "x"}, "row 6: 'x' is not a number"),
    ):
        with pytest.raises(InputError, match=message):
            read(**change)


def test_library_prices_are_the_last_revision_of_the_coupled_auction(tmp_path):
    now, sent = "2025-10-01 00", "2025-09-30 12:00:00"
    path = extract(
        tmp_path / "2025_10_EnergyPrices_12.1.D_r3.csv",
        PRICES,
        f"{now}:00:00|PT60M|BZN|UA_IPS|Day-ahead| |5000|UAH|{sent}",
        *(
            f"{now}:{15 * k:02}:00|PT15M|BZN|FR|Day-ahead| |{10 * k + 10}|EUR|{sent}"
            for k in range(4)
        ),
        f"{now}:00:00|PT15M|BZN|FR|Day-ahead| |77|EUR|2025-09-30 11:00:00",
        f"{now}:00:00|PT15M|BZN|FR|Intraday|1|88|EUR|2025-09-30 13:00:00",
        f"{now}:00:00|PT15M|BZN|DE_LU|Day-ahead|2|99|EUR|{sent}",
        f"{now}:00:00|PT15M|BZN|DE_LU|Day-ahead|1|7|EUR|{sent}",
        f"{now}:00:00|PT60M|BZN|NO2|Day-ahead| |3|EUR|{sent}",
        f"{now}:00:00|PT60M|BZN|NO2NSL|Day-ahead| |4|EUR|{sent}",
    )
    with zipfile.ZipFile(tmp_path / "prices.zip", "w") as archive:
        archive.write(path, path.name)
    (tmp_path / "saved.csv").write_text(path.read_text("utf-8-sig").replace("\t", ";"), "utf-16")
    for file in (path, tmp_path / "prices.zip", tmp_path / "saved.csv"):
        assert first(read_export(file, "prices", "FR")) == (f"{now}:00:00+00:00", {"FR": 25})
    assert read_export(path, "prices", "FR", step=15)["FR"].to_list() == [10, 20, 30, 40]
    assert first(read_export(path, "prices", "DE"))[1] == {"DE": 7}
    assert first(read_export(path, "prices", "NO"))[1] == {"NO2": 3}
    with pytest.raises(InputError, match="has no rows of PL"):
        read_export(path, "prices", "PL")


@pytest.mark.parametrize(
    ("series", "header", "rows", "expected"),
    [
        ("load", "TotalLoad[MW]", ["CTA|DE_50HzT|1", "BZN|DE_LU|2", "CTY|DE|3"], {"load": 3}),
        (
            "generation",
            "ProductionType|ActualGenerationOutput[MW]|ActualConsumption[MW]",
            ["CTY|DE|Solar|1.250|", "CTY|DE|Fossil Hard coal||2", "CTY|DE|Energy storage|3|"],
            {"solar": 1.25, "hard_coal": 0},
        ),
        (
            "wind_solar_forecast",
            "ProductionType|DayAheadGenerationForecast[MW]|IntradayGenerationForecast[MW]",
            ["BZN/CTY|DE|Solar|1|2", "BZN/CTY|DE|Wind Onshore|3|4"],
            {"solar": 1, "wind_onshore": 3},
        ),
    ],
)
def test_library_series(tmp_path, series, header, rows, expected):
    lines = (f"2025-01-01 00:00:00|PT60M|{row}" for row in rows)
    table = read_export(extract(tmp_path / "extract.csv", f"{AREA}|{header}", *lines), series, "DE")
    assert first(table) == ("2025-01-01 00:00:00+00:00", expected)


def test_library_capacity(tmp_path):
    header = "Year|AreaTypeCode|AreaMapCode|ProductionType|AggregatedInstalledCapacity[MW]"
    rows = ("2024|BZN|DK1|Solar|5", "2025|BZN|DK1|Solar|6", "2025|BZN|DK2|Solar|7")
    table = read_export(extract(tmp_path / "extract.csv", header, *rows), "capacity", "DK_1")
    assert table["solar"].to_dict() == {2024: 5, 2025: 6}


def test_a_forecast_of_the_library_does_not_pass_for_the_actual_load(tmp_path):
    lines = f"{AREA}|TotalLoad[MW]", "2025-01-01 00:00:00|PT60M|CTY|FR|5"
    path = extract(tmp_path / "2025_01_DayAheadTotalLoadForecast_6.1.B_r3.csv", *lines)
    assert first(read_export(path, "load_forecast", "FR"))[1] == {"load": 5}
    with pytest.raises(InputError, match="holds the load_forecast, not the load"):
        read_export(path, "load", "FR")


def smard(path, lengths, start="2024-12-31T21:00Z", ends=True):
    """Rows of these minutes, in which the load is 48,000 MW throughout."""
    edges = pd.Timestamp(start) + pd.to_timedelta([0, *pd.Series(lengths).cumsum()], unit="min")
    clock = edges.tz_convert("CET").strftime("%d.%m.%Y %H:%M")
    rows = (f"{clock[k]};{clock[k + 1] * ends};{800 * m},00\n" for k, m in enumerate(lengths))
    path.write_text(SMARD + "".join(rows), "utf-8")
    return path


@pytest.mark.parametrize("start", ["2024-12-31T21:00Z", "2024-03-31T00:00Z", "2024-10-26T23:00Z"])
@pytest.mark.parametrize(
    ("lengths", "ends"),
    [
        ([60, 60, *[15] * 4], True),
        ([*[15] * 4, 60, 30, 30, 15], True),
        ([*[15] * 8, 60, 60, 30, 30], False),
        ([15] * 13, False),
    ],
)
def test_energy_is_divided_by_each_rows_own_length(tmp_path, start, lengths, ends):
    load = read_export(smard(tmp_path / "e.csv", lengths, start, ends), "load", "DE", step=15)
    assert load.index[0] == pd.Timestamp(start)
    assert load["load"].to_list() == [48_000] * (sum(lengths) // 15)


@pytest.mark.parametrize(
    ("lengths", "ends", "message"),
    [
        ([*[15] * 4, 60, *[15] * 4], False, "row 6: does not show its period"),
        ([60, 60, 1440, 1440], True, "row 4: covers more than an hour"),
    ],
)
def test_a_row_of_doubtful_length_is_refused(tmp_path, lengths, ends, message):
    with pytest.raises(InputError, match=message):
        read_export(smard(tmp_path / "e.csv", lengths, ends=ends), "load", "DE")


def test_a_workbook_may_have_been_moved_and_added_to(tmp_path):
    headers = [["BZN|NL", "mtu", "Note"], [LOAD[1], "MTU"]]
    rows = [[None, *row] for row in (*TITLES, *headers, [7, QUARTERS[0], "checked"])]
    assert first(read_export(workbook(tmp_path / "export.xlsx", rows), "load", "NL"))[1] == {
        "load": 7
    }


def test_an_extract_whose_dates_a_spreadsheet_has_turned_is_not_guessed_at(tmp_path):
    path = extract(tmp_path / "e.csv", f"{AREA}|TotalLoad[MW]", "10/01/2025 00:00|PT60M|CTY|FR|5")
    with pytest.raises(InputError, match="row 2"):
        read_export(path, "load", "FR")
