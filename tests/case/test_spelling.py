"""Files as people write them give the clean case or a message, never another case in silence."""

import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.cases import errors_table, hourly, random_frames

from intrada.case.build import case_frames, make_case
from intrada.case.read import read_case
from intrada.case.reference import renewed
from intrada.case.schema import ROW_TABLES, TABLES, TIME_TABLES
from intrada.errors import InputError
from intrada.tables.write import write_csv

SEEDS = 18 * int(os.environ.get("INTRADA_SEEDS", 1))
UNITS = "name,zone,p_max,marginal_cost\nbase,DE,100,30\npeak,DE,100,50\n"
LOAD = "time,DE\n2018-01-08T00:00Z,80\n2018-01-08T01:00Z,150\n"


def read(folder, units=UNITS, load=LOAD, **others):
    for name, text in {"units": units, "load": load, **others}.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return read_case(folder)


def with_column(header, *cells):
    rows = zip(UNITS.splitlines(), (header, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("P_min (MW)", "p_min"),
        ("p_min [MW_el]", "p_min"),
        ("p_min_MW", "p_min"),
        ("P min in MW", "p_min"),
        ("Min up (hours)", "min_up"),
        ("ramp_up (MW per hour)", "ramp_up"),
        ("ramp_up_mw_per_h", "ramp_up"),
        ("stop_cost / EUR", "stop_cost"),
        ("start_cost_hot [€/start]", "start_cost_hot"),
        ("emission_factor (t CO2/MWh)", "emission_factor"),
    ],
)
def test_a_header_with_the_right_unit_is_read(tmp_path, caplog, header, column):
    assert read(tmp_path, with_column(header, 6, 2)).units[column].tolist() == [6, 2]
    assert not caplog.messages


@pytest.mark.parametrize(
    "header", ["p_min (GW)", "p_min (% of p_max)", "p_min_pu", "ramp_up [MW/min]", "stop_cost ($)"]
)
def test_a_header_with_another_unit_is_refused(tmp_path, header):
    with pytest.raises(InputError, match=r"units\.csv, column .*: is in .*, but \w+ is read in"):
        read(tmp_path, with_column(header, 1, 1))


@pytest.mark.parametrize("header", ["min_up_time", "p_mni (MW)", "must_run", "ramp_limit_up"])
def test_a_column_that_nearly_matches_is_warned_of(tmp_path, caplog, header):
    read(tmp_path, with_column(header, 1, 1))
    assert f"the column {header!r} has no effect" in caplog.text


@pytest.mark.parametrize(
    "file",
    [
        *("feed-in.csv", "feedin.csv", "Feed In.csv", "feed_in.csv.csv", "feed_in.tsv"),
        *("feed_in (1).csv", "storage.csv", "line.csv", "reserves.xlsx", "capacities.csv"),
        *("forecast.csv", "inflow_2018.csv", "load.csv.gz", "case.yml"),
    ],
)
def test_a_file_that_nearly_matches_is_warned_of(tmp_path, caplog, file):
    for name in (file, "notes.txt", "units_backup.csv", "forecast_history.csv", "load.png"):
        (tmp_path / name).write_text(LOAD)
    read(tmp_path)
    assert [f"{file}: is not read. Did you mean" in text for text in caplog.messages] == [True]


def test_a_time_table_may_have_remarks_and_a_row_of_dashes(tmp_path, caplog):
    load = "time,DE,Remarks\n,-,\n2018-01-08T00:00Z,80,\n2018-01-08T01:00Z,150,checked\n"
    assert read(tmp_path, load=load).load.to_dict("list") == {"DE": [80, 150]}
    assert "'Remarks' holds text" in caplog.text


def test_a_header_may_state_the_time_zone(tmp_path):
    for header, hour in (("Time (UTC)", 0), ("time [UTC+1]", 23), ("time (Europe/Athens)", 22)):
        load = LOAD.replace("time,DE", f"{header},DE (MW)").replace("Z", "")
        assert read(tmp_path, load=load).time[0].hour == hour


@pytest.mark.parametrize(
    "tables",
    [
        {"units": UNITS + "Total,,200,\n"},
        {"units": UNITS + "Sum,DE,200,40\n"},
        {"units": UNITS + ",,200,\n"},
        {"load": LOAD + "Gesamt,230\n"},
        {"load": LOAD + ",230\n"},
    ],
)
def test_a_row_of_totals_is_named(tmp_path, tables):
    with pytest.raises(InputError) as error:
        read(tmp_path, **tables)
    assert error.value.problems == (
        f"{tmp_path / next(iter(tables))}.csv, row 4: is a row of totals. Remove it.",
    )


def test_names_that_only_look_like_units_or_totals_stay(tmp_path):
    units = UNITS.replace("base", "Block (MW)") + "Total,DE,70,40\n"
    case = read(tmp_path, units, must_run=LOAD.replace("DE", "Block (MW)").replace("150", "5"))
    assert list(case.units.index) == ["Block (MW)", "peak", "Total"]
    assert list(case.must_run) == ["Block (MW)"]


def test_no_value_is_refused_in_a_required_column(tmp_path):
    with pytest.raises(InputError, match=r"'marginal_cost', row 3 .* 'n/a' is not a number"):
        read(tmp_path, UNITS.replace("50", "n/a"))


def test_a_far_cell_of_a_workbook_costs_nothing(tmp_path):
    book = openpyxl.Workbook()
    for row in UNITS.splitlines():
        book.active.append(row.split(","))
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "units.xlsx")
    (tmp_path / "load.csv").write_text(LOAD)
    assert list(read_case(tmp_path).units.index) == ["base", "peak"]
    book.active["XFD900"] = "x"
    book.save(tmp_path / "units.xlsx")
    with pytest.raises(InputError, match="cell XFD900: has a value but no header"):
        read_case(tmp_path)


def every_table():
    frames = random_frames(1, zones=("DE", "FR"), units=4, hours=3, scenarios=2)
    first = frames["units"]["name"][0]
    frames["curtailment"]["name"] = ["wind", "sun"]
    frames |= {
        "cost_steps": pd.DataFrame({"name": first, "above": [250.5, 300], "extra_cost": 2}),
        "reserve_up": hourly(DE=[5, 6, 7]),
        "reserve_down": hourly(FR=[5, 6, 7]),
        "feed_in_errors": errors_table(DE=[[1, 2, 3], [4, 5, 6]]),
        "curtailment_share": hourly(**{"DE:wind": [0.1, 0.2, 0.4]}),
        "availability": hourly(**{first: [1, 1, 0.9], "lake": [1, 0.5, 1]}),
        "must_run": hourly(**{frames["units"]["name"][1]: [0, 0, 0]}),
        "marginal_cost": hourly(**{first: [20, 21, 22]}),
    }
    assert frames.keys() == TABLES.keys()
    return frames


def respelt(rng, name, table):
    """One change to a table of text, and whether it must still be read as it is meant."""
    fixed = ROW_TABLES[name].units if name in ROW_TABLES else {"time": "", "scenario": ""}
    units = [fixed.get(column, getattr(TIME_TABLES.get(name), "unit", "")) for column in table]
    at = rng.choice(np.flatnonzero(units))
    column, unit = table.columns[at], units[at].replace("€", rng.choice(["€", "EUR", "Euro"]))
    zones = [each for each in table if each.endswith("zone")]
    match rng.integers(9):
        case 0:
            return table.rename(columns=lambda header: header.replace("_", " ").title()), True
        case 1:
            form = rng.choice(["{} ({})", "{}[{}]", "{} in {}"])
            return table.rename(columns={column: form.format(column, unit)}), True
        case 2:
            return pd.concat([pd.DataFrame([units], columns=table.columns), table]), True
        case 3 if zones and name != "units":
            return table.assign(**{each: table[each].str.lower() for each in zones}), True
        case 4 if name == "units":
            return table.replace("", rng.choice(["NaN", "n/a", "NA"])), True
        case 5:
            return table.rename(columns={column: f"{column} ({rng.choice(['GW', '%'])})"}), None
        case 6:
            total = table.iloc[:1].map(lambda _: "").assign(**{table.columns[0]: "Total"})
            return pd.concat([table, total]), None
    cut = rng.integers(len(column))
    slip = rng.choice([column[:cut] + column[cut + 1 :], column + "s", column + " old"])
    return table.rename(columns={column: slip}), False


def test_a_change_of_spelling_gives_the_clean_case_or_a_message(tmp_path, caplog):
    frames = every_table()
    clean, texts = case_frames(make_case(**frames)), {}
    for name, frame in frames.items():
        write_csv(frame, tmp_path / "table.csv")
        texts[name] = pd.read_csv(tmp_path / "table.csv", dtype=str, keep_default_na=False)
    assert not caplog.messages
    for seed in range(SEEDS):
        rng, name = np.random.default_rng(seed), list(TABLES)[seed % len(TABLES)]
        table, readable = respelt(rng, name, texts[name])
        caplog.clear()
        try:
            found = case_frames(make_case(**frames | {name: table.reset_index(drop=True)}))
        except InputError as error:
            assert not readable, (seed, error)
            continue
        assert readable is not None, seed
        same = all(found[key].equals(clean[key]) for key in clean)
        assert same or (not readable and caplog.messages), seed


def test_the_manual_has_the_declared_tables():
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    assert page == renewed(page), "run: python -m intrada.case.reference docs/formats.md"
    assert all(f"<!-- table: {name} -->" in page for name in (*ROW_TABLES, "time", "prices"))
