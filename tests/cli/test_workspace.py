from pathlib import Path

import pytest

from intrada.case.read import read_case
from intrada.cli.workspace import initialise, snakemake_arguments
from intrada.errors import InputError
from intrada.locations import WORKFLOW
from intrada.settings.catalogue import Catalogue


def test_init_writes_a_valid_study_and_case(tmp_path):
    initialise(tmp_path)
    studies = Catalogue(tmp_path)
    case = read_case(tmp_path / studies.settings(studies.selected).case)
    assert (case.zones, case.intraday_zones) == (["DE", "FR", "NO"], ["DE"])


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case/units.csv").write_text("mine")
    with pytest.raises(InputError, match=r"units\.csv exists"):
        initialise(tmp_path)
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["mine"]


def test_run_uses_all_cores_unless_told_otherwise():
    assert "all" in snakemake_arguments(Path("work"), [])
    assert "all" not in snakemake_arguments(Path("work"), ["-c2"])


@pytest.mark.parametrize("name", ["slurm", "workflow/profiles/slurm"])
def test_run_finds_the_packaged_profile(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = snakemake_arguments(Path("work"), ["--profile", name])
    assert arguments[-1] == str(WORKFLOW / "profiles/slurm")


def test_run_finds_a_folder_beside_the_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("copy", "case", "work/case"):
        Path(folder).mkdir(parents=True)
    arguments = snakemake_arguments(Path("work"), ["--config", "mirror=copy", "case=case"])
    assert arguments[-2:] == [f"mirror={tmp_path.resolve() / 'copy'}", "case=case"]
