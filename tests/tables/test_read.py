from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from intrada.errors import InputError
from intrada.tables.conventions import Conventions
from intrada.tables.read import read_table
from intrada.tables.write import write_csv, write_parquet

CLEAN = "name,p_max\nLünen,1250.5\nNA,7\n001,\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **stated):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        options = {"text": ["name", "scenario"], "numbers": ["p_max"]}
        return read_table(path, conventions=Conventions(**stated), **options)

    return read


def assert_clean(table):
    assert list(table) == ["name", "p_max"]
    assert list(table["name"]) == ["Lünen", "NA", "001"]
    np.testing.assert_array_equal(table["p_max"], [1250.5, 7, np.nan])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace("1250.5", "1.250,5"),
        CLEAN.replace("1250.5", '"1250,5"'),
        CLEAN.replace("1250.5", '"1,250.5"'),
        CLEAN.replace("1250.5", "1\u202f250.5"),
        CLEAN.replace("name,p_max", " NAME , P Max "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,\n"),
        CLEAN.replace("ü", "u\u0308"),
        "Our plants, by name, in MW\n\n" + CLEAN + "# checked\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        ",name,p_max\n0,Lünen,1250.5\n1,NA,7\n2,001,\n",
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    assert_clean(read(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("name;p_max\na;1.250\n", r"row 2 \('a'\): '1.250' is ambiguous"),
        ('name,p_max\na,"1,250"\n', "'1,250' is ambiguous"),
        ("name;p_max\na;1,5\nb;2.5\n", "row 3 .* is not a number"),
        ("name,p_max\na,1,5\n", "row 2: has 3 cells"),
        ("name,p_max\na,1\nb", "row 3: has 1 cells"),
        ('p_max,name\n1,"a\n2,b\n', "row 2: a quotation mark is never closed"),
        ("name,p_max\n\na,5 MW\nb,nan\n", r"(?s)row 3 .*'5 MW'.*row 4 .*'nan'"),
        ("name,p_max,P_MAX\na,1,2\n", "'p_max' appears 2 times"),
        ("name,p_max\nBełchatów,1\n".encode("cp1250"), "row 2: .* code page"),
        ("name\nSüd\n".encode() + b"\xeb", "neither Unicode nor Windows-1252"),
        ("name,p_max\na,٣\n", "is not a number"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PAR1 cut short", "not a readable Parquet"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        ("time\n2018-01-01 00:00\n", "has no UTC offset"),
        ("time\n01/02/2018 00:00Z\n", "the day or the month may come first"),
        ("time\n2018-02-30T00:00Z\n12:00\n", "(?s)row 2.* is not a time.*row 3"),
        ("time\n13/01/2018 00:00Z\n01/14/2018 00:00Z\n", "row 3.* is not a time"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_stated_convention_settles_what_is_unclear(read):
    assert read("name;p_max\na;1.250\n", decimal="comma")["p_max"][0] == 1250
    assert read("name;p_max\na;1.250\n", decimal="point")["p_max"][0] == 1.25
    assert read("name\nBełchatów\n".encode("cp1250"), encoding="cp1250")["name"][0] == "Bełchatów"
    assert read("time\n01/02/2018 00:00Z\n", date_order="month-first")["time"][0].day == 2


@pytest.mark.parametrize(
    "cells",
    [
        ["2018-02-01T22:00Z", "2018-02-02T00:00:00+01:00"],
        ["2018-02-01 23:00", "2018-02-01 24:00"],
        ["20180201T2200Z", "2018/02/02"],
        ["01.02.2018 23:00", "2.2.18 0:00"],
        ["01/02/2018 23:00", "02/02/2018 00:00"],  # only one order makes the days follow
        ["2/1/2018 11:00 PM", "2/2/2018 12:00 AM"],
        ["1 Feb 2018 23:00 CET", "02.02.2018 01:00 UTC+2"],
        ["43132.958333", "43133"],
    ],
)
def test_spellings_of_time(read, cells):
    times = read("\n".join(["time", *cells]), timezone="Europe/Berlin")["time"]
    assert list(times) == list(pd.date_range("2018-02-01 22:00Z", periods=2, freq="h"))


@pytest.mark.parametrize("day", ["2018-03-24", "2018-10-27"])
@pytest.mark.parametrize("order", [["time", "scenario"], ["scenario", "time"]])
@pytest.mark.parametrize("rising", [True, False])
def test_local_time_across_the_clock_changes(read, day, order, rising):
    hours = pd.date_range(f"{day} 22:00Z", periods=6, freq="h")
    rows = pd.MultiIndex.from_product([hours, ["a", "b"]], names=["time", "scenario"])
    rows = rows.to_frame(index=False).sort_values(order, ascending=rising)
    local = rows["time"].dt.tz_convert("Europe/Berlin").dt.strftime("%d.%m.%Y %H:%M")
    table = read(rows.assign(time=local).to_csv(index=False), timezone="Europe/Berlin")
    assert list(table["time"]) == list(rows["time"])


def test_a_skipped_or_undecidable_local_hour_is_refused(read):
    with pytest.raises(InputError, match="clocks skip it"):
        read("time\n2018-03-25 02:00\n", timezone="Europe/Berlin")
    shuffled = "".join(f"2018-10-28 0{hour}:00\n" for hour in (2, 1, 3, 2))
    with pytest.raises(InputError, match="occurs twice"):
        read("time\n" + shuffled, timezone="Europe/Berlin")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [["Plants"], [], ["Name", "p_max"], ["Lünen", 1250.5], ["NA", "7"], ["001"]]
    path = workbook(tmp_path / "a.xlsx", notes=[["read me"]], plants=rows)
    assert_clean(read_table(path, text=["name"]))
    with pytest.raises(InputError, match="any of the sheets one, two"):
        read_table(workbook(path, one=rows, two=rows), text=["name"])
    with pytest.raises(InputError, match="'=2\\*3' is not a number"):
        read_table(workbook(path, a=[["name", "p_max"], ["x", "=2*3"]]), text=["name"])
    drifted = datetime(2018, 1, 1, 0, 59, 59, 995000)
    workbook(path, a=[["time", "x", "y"], [drifted, 1.234, "0,5"]])
    with pytest.raises(InputError, match="'0,5' is not a number"):  # rather than x = 1234
        read_table(path, conventions=Conventions("UTC"))
    table = read_table(workbook(path, a=[["time"], [drifted]]), conventions=Conventions("UTC"))
    assert table["time"][0] == pd.Timestamp("2018-01-01 01:00Z")


def test_names_are_no_formulas_in_csv_and_read_back(tmp_path):
    names = ["=SUM(A1)", "+a", "-b", "@c", "'=d", "'e", "x;=1", "NO", "1e3", "-5", 'a "b",\nc']
    frame = pd.DataFrame({"name": names, "=x": np.random.default_rng(0).normal(size=len(names))})
    write_csv(frame, tmp_path / "a.csv")
    written = pd.read_csv(tmp_path / "a.csv", dtype=str)
    assert [cell for cell in [*written, *written["name"]] if cell[0] in "=+-@"] == ["-5"]
    pd.testing.assert_frame_equal(
        read_table(tmp_path / "a.csv", text=["name"]), frame, check_exact=True
    )


def test_wide_parquet_reads_back_and_notices_damage(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).random((500, 70))).add_prefix("u")
    frame.iloc[3, 4] = np.nan
    frame.insert(0, "time", pd.date_range("2018", periods=500, freq="h", tz="UTC"))
    path = tmp_path / "a.parquet"
    write_parquet(frame, path)
    pd.testing.assert_frame_equal(read_table(path), frame, check_exact=True)
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 1
    path.write_bytes(data)
    with pytest.raises(InputError, match="not a readable Parquet"):
        read_table(path)
