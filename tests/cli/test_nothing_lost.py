"""Random commands into random places, among a user's files: none of those ever changes."""

import os
import random
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from intrada.cli.main import main

CASE = {
    "units.csv": "name,zone,p_max,marginal_cost\nbase,DE,100,10\npeak,DE,100,50\n",
    "load.csv": "time,DE\n2018-01-08T00:00Z,80\n2018-01-08T01:00Z,150\n",
}
PRICES = "time,DE\n2018-01-08T00:00Z,20\n2018-01-08T01:00Z,60\n"
PLACES = ["a", "b", "c", "a/case", "case", "prices", "link", "b/../case", "a/net.nc"]
NAMES = """units.csv load.csv summary.json zones.csv timings.csv prices_day_ahead.csv case.yaml
    commitment.parquet units.xlsx generators.csv buses.csv net.nc config/default.yaml notes.txt"""
COMMANDS = ["init", "solve case --out", "schedule case --prices prices --out"]
if find_spec("pypsa"):
    COMMANDS += ["export pypsa case --out", "import pypsa network --out"]


@pytest.mark.parametrize("seed", range(2))
def test_no_command_changes_a_file_that_it_did_not_write(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    rng, mine, codes = random.Random(seed), {}, []

    def write(path, text):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(text)
        mine[Path(path)] = text

    def run(line):
        monkeypatch.setattr(sys, "argv", ["intrada", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        assert [path for path, text in mine.items() if path.read_text() != text] == [], line
        codes.append(ended.value.code)

    for name, text in CASE.items():
        write(f"case/{name}", text)
    write("prices/prices_day_ahead.csv", PRICES)
    Path("link").symlink_to("case")
    if find_spec("pypsa"):
        run("export pypsa case --out network")
    for step in range(12):
        if rng.random() < 0.5:
            write(f"{rng.choice('abc')}/{rng.choice(NAMES.split())}", f"mine {step}")
        run(f"{rng.choice(COMMANDS)} {rng.choice(PLACES)}")
    assert set(codes) == {0, 2}
