"""Which Python run.sh installs with. The interpreters here are scripts that only pretend."""

import shutil
import subprocess
import sys

import pytest

from intrada.locations import ROOT

PRETEND = """#!/bin/sh
case "$1 $2" in
"-c "*) exec {python} -S -c "import sys; sys.version = sys.version_info = (3, {minor}); $2" ;;
"-m venv") mkdir -p .venv/bin && : >.venv/pyvenv.cfg
    cp "$0" .venv/bin/python && cp "$0" .venv/bin/pip ;;
"-m pip") echo 3.{minor} >>installs && test {minor} -lt 15 ;;
esac
"""


@pytest.fixture
def setup(tmp_path):
    for name in ("run.sh", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tools := tmp_path / "tools").mkdir()
    for tool in ("bash", "cat", "cksum", "cp", "dirname", "mkdir", "rm"):
        (tools / tool).symlink_to(shutil.which(tool))

    def run(interpreters, **variables):
        for name, minor in interpreters.items():
            (tools / name).write_text(PRETEND.format(python=sys.executable, minor=minor))
            (tools / name).chmod(0o755)
        environment = {"PATH": str(tools), **variables}
        done = subprocess.run([tmp_path / "run.sh", "setup"], env=environment, capture_output=True)
        installs = tmp_path / "installs"
        return done.returncode, installs.read_text().split() if installs.exists() else []

    return run


def test_a_python_with_wheels_is_preferred_and_installs_once(setup):
    assert setup({"python3": 15, "python3.14": 14, "python3.12": 12}) == (0, ["3.12"])
    assert setup({"python3.13": 13}) == (0, ["3.12"])


def test_the_variable_replaces_an_environment_that_failed(setup):
    assert setup({"python3": 15, "mine": 13}) == (2, ["3.15"])
    assert setup({}, PYTHON="mine") == (0, ["3.15", "3.13"])
    assert setup({}, PYTHON="mine") == (0, ["3.15", "3.13"])


def test_an_old_python_is_refused(setup):
    assert setup({"python3": 10}) == (2, [])


def test_an_environment_of_the_users_own_is_kept(setup, tmp_path):
    setup({"python3": 12})
    (tmp_path / ".venv/installed").rename(tmp_path / ".venv/mine")
    assert setup({"python3": 13}) == (0, ["3.12", "3.12"])
    assert (tmp_path / ".venv/mine").exists()
