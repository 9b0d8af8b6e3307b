import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from support.cases import merit_order_case
from support.outcomes import write_plain_result

import intrada
from intrada.case.write import write_case
from intrada.destination import LEDGER, check_destination, refuse_inputs, staged
from intrada.errors import InputError
from intrada.result import folder as results

NAMES = ["units.csv", "timings.csv", "load.parquet", "summary.json"]
STORED = Path(__file__).parent / "data" / "format-1"


def write(folder, text, inputs=(), meanwhile=lambda: None):
    with staged(folder, NAMES, inputs) as paths:
        for path in paths.values():
            path.write_text(text)
        meanwhile()


def test_an_input_is_refused_by_any_path(tmp_path, monkeypatch):
    case = tmp_path / "case"
    (case / "sub").mkdir(parents=True)
    (tmp_path / "link").symlink_to(case)
    (tmp_path / "deep").symlink_to(case / "sub")
    monkeypatch.chdir(case)
    for out in (case, ".", "../case/", "sub/..", "new/..", "../link", "../deep/.."):
        with pytest.raises(InputError, match="is also the input"):
            write(Path(out), "ours", [tmp_path / "link"])
    write(case / "sub", "ours", [case])
    assert [path.name for path in case.iterdir()] == ["sub"]


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_that_links_into_the_output_is_refused(tmp_path, link):
    write(tmp_path / "out", "ours")
    (tmp_path / "in").mkdir()
    link(tmp_path / "out" / "units.csv", tmp_path / "in" / "units.csv")
    with pytest.raises(InputError, match="is also the input"):
        write(tmp_path / "out", "new", [tmp_path / "in"])
    with pytest.raises(InputError, match="is also the input"):
        refuse_inputs(tmp_path / "out" / "units.csv", [tmp_path / "in"])


def test_a_table_is_not_written_beside_its_twin(tmp_path):
    (tmp_path / "Units.xlsx").write_text("mine")
    with pytest.raises(InputError, match=r"Units\.xlsx would clash"):
        check_destination(tmp_path, NAMES)


@pytest.mark.parametrize("seed", range(10))
def test_no_order_of_events_loses_a_file_of_the_user(tmp_path, seed):
    rng = np.random.default_rng(seed)
    others = ["notes.txt", ".partial-mine-units.csv", "units.csv.bak"]
    mine = {}

    def save(step):
        name = rng.choice([*NAMES, *others])
        mine[name] = f"mine {step}"
        (tmp_path / name).write_text(mine[name])

    for step in range(20):
        event = rng.choice(["save", "remove", "run", "save during a run"], p=[0.2, 0.3, 0.4, 0.1])
        if event == "save":
            save(step)
        elif event == "remove" and mine:
            (tmp_path / mine.popitem()[0]).unlink()
        else:
            during = (lambda step=step: save(step)) if "during" in event else lambda: None
            try:
                write(tmp_path, f"ours {step}", meanwhile=during)
            except InputError:
                assert mine.keys() & set(NAMES)
            else:
                assert {(tmp_path / name).read_text() for name in NAMES} == {f"ours {step}"}
        assert {name: (tmp_path / name).read_text() for name in mine} == mine
        assert {path.name for path in tmp_path.iterdir()} <= {*NAMES, *mine, LEDGER}


def test_a_result_of_format_1_may_be_replaced_unless_a_case_was_copied_over_it(tmp_path):
    folder = shutil.copytree(STORED / "result", tmp_path / "result")
    results.check_destination(folder)
    shutil.copy(STORED / "case" / "units.csv", folder)
    with pytest.raises(InputError, match=r"would overwrite units\.csv,"):
        results.check_destination(folder)


def test_no_command_takes_a_case_or_its_prices_for_an_earlier_result(tmp_path):
    case, folder = tmp_path / "case", tmp_path / "r"
    write_case(merit_order_case(), case, editable=True)
    write_plain_result(folder, merit_order_case())
    with pytest.raises(InputError, match="is also the input"):
        intrada.schedule(case, folder, folder)
    for table in ("units.csv", "load.csv"):
        shutil.copy(case / table, folder)
    for source, why in ((folder, "is also the input"), (case, r"would overwrite units\.csv")):
        with pytest.raises(InputError, match=why):
            intrada.solve(source, folder)
    assert (folder / "units.csv").read_bytes() == (case / "units.csv").read_bytes()
