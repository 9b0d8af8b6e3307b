import json
import os
import re
import shutil
import sys

import pandas as pd
import pytest
import typer

import intrada
from intrada.cli.main import app, main
from intrada.cli.workspace import STARTER
from intrada.settings.market import MarketSettings

CASE = STARTER / "case"


@pytest.fixture
def command(monkeypatch, capsys):
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["intrada", *map(str, arguments)])
        with pytest.raises(SystemExit) as caught:
            main()
        return caught.value.code, "".join(capsys.readouterr())

    return call


def test_version(command):
    assert command("--version") == (0, f"intrada {intrada.__version__}\n")


def test_the_help_states_the_true_defaults():
    stated = {
        parameter.name: float(match[1])
        for parameter in typer.main.get_group(app).commands["schedule"].params
        if (match := re.search(r"Default: ([\d.]+)\.$", parameter.help or ""))
    }
    assert len(stated) == 5
    assert stated == {name: getattr(MarketSettings(), name) for name in stated}


def test_solve_then_audit_then_schedule(command, tmp_path):
    solved, planned = tmp_path / "solved", tmp_path / "planned"
    code, text = command(
        "solve", CASE, "--out", solved, "--beta", 0, "--slice-hours", 24, "--mip-finish", "never"
    )
    assert (code, "expected_cost" in text) == (0, True)
    settings = json.loads((solved / "summary.json").read_text())["settings"]
    assert (settings["beta"], settings["slice_hours"]) == (0, 24)
    code, text = command("audit", CASE, solved)
    assert (code, text.splitlines()[-1]) == (0, "The audit passed.")
    assert "The lower bound was recomputed in full" in text

    assert command("schedule", CASE, "--prices", solved, "--out", planned)[0] == 0
    assert command("audit", CASE, planned)[0] == 0

    commitment = pd.read_parquet(solved / "commitment.parquet")
    commitment["CHP 1"] *= 0
    commitment.to_parquet(solved / "commitment.parquet")
    code, text = command("audit", CASE, solved)
    assert (code, "CHP 1" in text) == (1, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--alpha", "1"], "--alpha: should be less than 1"),
        (["--beta", "nan"], "--beta: should be a finite number"),
        (["--slice-hours", "0"], "--slice-hours: should be greater than or equal to 1"),
        (["--unit-solver", "benders"], "--unit-solver: should be 'dp', 'closed'"),
        (["--timezone", "Berlin"], "Berlin"),
    ],
)
def test_a_bad_option_exits_2(command, tmp_path, options, message):
    code, text = command("solve", CASE, "--out", tmp_path / "out", *options)
    assert code == 2
    assert message in text
    assert not (tmp_path / "out").exists()


def test_a_result_never_overwrites_its_case(command, tmp_path):
    case = shutil.copytree(CASE, tmp_path / "case")
    assert command("solve", case, "--out", case)[0] == 2
    assert (case / "units.csv").read_bytes() == (CASE / "units.csv").read_bytes()


def test_an_unknown_step_lists_the_stages(command):
    code, text = command("step", "nothing")
    assert (code, "market" in text) == (2, True)


def test_studies_lists_what_each_needs_and_takes(command, tmp_path):
    command("init", tmp_path)
    (tmp_path / "config/studies/broken.yaml").write_text("market: {bta: 0}")
    code, text = command("studies", tmp_path)
    assert code == 0
    assert re.search(r"\nquick\n.*fortnight\n +Needs the package index. Takes about \d+ min", text)
    assert re.search(r"\nmy-study \(default\)\n.*\n +Needs only its case", text)
    assert re.search(r"\nentsoe-2024\n.*\n +Needs ENTSOE_API_KEY", text)
    assert re.search(r"\nbroken\n +Cannot be run: .*Did you mean beta", text)
