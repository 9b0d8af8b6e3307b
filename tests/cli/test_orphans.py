"""What a restart does about the jobs of a dead run. tests/slurm/prove.sh tries a real Slurm."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from intrada.cli import orphans
from intrada.errors import InputError

FINISHED, UNFINISHED = Path("results/0000.npz"), Path("results/0001.npz")


@pytest.fixture
def dead_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(orphans.RUN_VARIABLE, "")
    FINISHED.parent.mkdir()
    FINISHED.touch()
    UNFINISHED.touch()
    return lambda slurm_name=None: orphans.Journal(slurm_name).note([str(UNFINISHED)])


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    def install(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")

    return install


def test_its_processes_end_and_their_files_go_but_no_others(dead_run):
    with subprocess.Popen(["sleep", "60"]) as other:
        dead_run()
        script = "sleep 60 & echo started; wait"
        with subprocess.Popen(["sh", "-c", script], stdout=subprocess.PIPE) as job:
            job.stdout.readline()
            orphans.recover()
            assert job.communicate(timeout=10)[0] == b""  # the pipe closes only if both are gone
        other.terminate()
    assert other.returncode == -signal.SIGTERM
    assert (FINISHED.exists(), UNFINISHED.exists()) == (True, False)


def test_a_run_that_is_alive_is_left_alone(dead_run):
    orphans.recover()  # this holds the lock, as a living run does
    dead_run()
    orphans.recover()
    assert UNFINISHED.exists()


def test_its_slurm_jobs_are_cancelled_by_name(dead_run, slurm):
    slurm(squeue="test -e cancelled || echo 17", scancel='echo "$@" > cancelled')
    dead_run("run-1")
    orphans.recover()
    assert Path("cancelled").read_text() == "--name=run-1\n"
    assert not UNFINISHED.exists()


@pytest.mark.parametrize("squeue", ["echo 17", "exit 1"])
def test_nothing_starts_while_its_slurm_jobs_may_live(dead_run, slurm, squeue, monkeypatch):
    monkeypatch.setattr(orphans, "PATIENCE", -1)
    slurm(squeue=squeue, scancel="true")
    dead_run("run-1")
    with pytest.raises(InputError, match=r"named run-1.*could not be ended"):
        orphans.recover()
    assert list(orphans.JOURNALS.iterdir())
