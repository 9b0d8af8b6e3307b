"""A full disk or a failing solver gives an error, and nothing that looks like a result."""

import resource

import highspy
import pytest
from support.commands import intrada as command

import intrada
from intrada.cli.workspace import STARTER

CASE = STARTER / "case"


def test_a_full_disk_leaves_the_earlier_result_whole(tmp_path):
    intrada.solve(CASE, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    text = command("solve", CASE, "--out", tmp_path, "--beta", 2, code=3, preexec_fn=no_room)
    assert "the disk is full" in text
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_solver_failure_writes_no_result(tmp_path, monkeypatch):
    failed = highspy.HighsModelStatus.kSolveError
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: failed)
    with pytest.raises(intrada.SolverError):
        intrada.solve(CASE, tmp_path)
    assert list(tmp_path.iterdir()) == []
