"""A user's files are never stale and never lost, whatever they are called."""

import os
import random
from pathlib import Path
from types import SimpleNamespace

import pytest
from support.commands import intrada

from intrada import notices
from intrada.cli import stamps
from intrada.cli.guard import refuse_to_overwrite
from intrada.errors import InputError

UNITS = "name,zone,p_max,marginal_cost,start_cost\nbase,DE,100,30,500\npeak,DE,100,{},900\n"
LOAD = "time,DE\n2018-01-08T00:00+01:00,80\n2018-01-08T01:00+01:00,150\n"
TARGET = "results/s/case/case.yaml"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def study(folder, case):
    config = {"config/default.yaml": "study: s", "config/studies/s.yaml": f"case: '{case}'"}
    write(folder, {**config, f"{case}/units.csv": UNITS.format(50), f"{case}/load.csv": LOAD})
    return folder / case


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    stamps.stamped.clear()


def test_an_older_file_among_braces_reruns_the_study_and_warnings_are_shown(tmp_path):
    case = study(tmp_path, "my case {a}")
    write(tmp_path, {"my case {a}/notes {old}.txt": "", "backup.csv": UNITS.format(70)})
    os.utime(tmp_path / "backup.csv", (1e9, 1e9))
    warning = "the column 'start_cost' has no effect"
    assert f"warning: my case {{a}}/units.csv: {warning}" in intrada("run", tmp_path, TARGET)
    assert warning in notices.stored(tmp_path / "results/s")[0]

    (tmp_path / "backup.csv").replace(case / "units.csv")
    intrada("run", tmp_path, TARGET)
    assert ",70" in (tmp_path / "results/s/case/units.csv").read_text()


def test_a_stamp_follows_the_content_and_nothing_else(here):
    rng, seen = random.Random(1), {}
    (case := here / "case").mkdir()
    for _ in range(200):
        file = case / rng.choice(["units.csv", "{a} [b]*.csv", "Süd\n$x'.txt"])
        if rng.random() < 0.3:
            file.unlink(missing_ok=True)
        else:
            file.write_text(rng.choice("ab"))
            os.utime(file, (rng.uniform(0, 2e9),) * 2)
        content = frozenset((path.name, path.read_text()) for path in case.glob("[!.~]*"))
        (case / rng.choice([".DS_Store", "~$units.xlsx"])).write_text(str(rng.random()))
        assert seen.setdefault(content, stamps.content_stamp(case)) == stamps.content_stamp(case)
    assert len(set(seen.values())) == len(seen) > 20


def test_a_case_where_the_run_would_write_is_refused_by_any_path(tmp_path):
    case = study(tmp_path, "results/s/case")
    (tmp_path / "link").symlink_to(case)
    text = intrada("run", tmp_path, "--config", "case=link", code=2)
    assert "holds an input of this run" in text
    assert (case / "units.csv").read_text() == UNITS.format(50)


def run_that_writes(output):
    jobs = [SimpleNamespace(output=[output])]
    return SimpleNamespace(
        dag=SimpleNamespace(needrun_jobs=lambda: jobs),
        persistence=SimpleNamespace(has_metadata=lambda job: False),
    )


def test_a_file_in_a_folder_where_no_study_ran_is_kept(here):
    write(here, {"results/s/report.html": "mine"})
    with pytest.raises(InputError, match=r"report\.html: Intrada did not write this"):
        refuse_to_overwrite(run_that_writes("results/s/report.html"))
    Path("results/s/logs").mkdir()
    refuse_to_overwrite(run_that_writes("results/s/report.html"))


def test_a_file_in_a_folder_that_a_job_empties_is_kept(here):
    write(here, {"results/s/logs/plan.log": "", "results/s/planned/0000.npz": ""})
    refuse_to_overwrite(run_that_writes("results/s/planned"))
    write(here, {"results/s/planned/look.py": "mine"})
    with pytest.raises(InputError, match=r"look\.py: Intrada did not write this"):
        refuse_to_overwrite(run_that_writes("results/s/planned"))
