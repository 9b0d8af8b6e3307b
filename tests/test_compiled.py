"""The cache of compiled code, tried in fresh processes on a two-module package."""

import fcntl
import os
import shutil
import subprocess
import sys

import pytest

from intrada import compiled

CALLEE = "from intrada.compiled import kernel\n@kernel\ndef step(x):\n    return x + {}\n"
CALLER = (
    "from intrada.compiled import kernel\nfrom intrada.callee import step\n"
    "@kernel\ndef twice(x):\n    return step(step(x))\n"
)
SCRIPT = (
    "import sys, intrada; intrada.__path__.append(sys.argv[1]); from intrada.caller import twice; "
    "print(twice(0), len(twice.stats.cache_hits))"
)


@pytest.fixture
def start(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (source / "callee.py").write_text(CALLEE.format(1))
    (source / "caller.py").write_text(CALLER)

    def launch(cache=tmp_path / "cache", source=source):
        places = {"NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(cache)}
        command = [sys.executable, "-B", "-c", SCRIPT, str(source)]
        return subprocess.Popen(command, env=os.environ | places, stdout=subprocess.PIPE, text=True)

    return launch


def answer(process):
    """The kernel's result, and whether it came from the cache."""
    value, hits = process.communicate()[0].split()
    return int(value), hits == "1"


def test_jobs_that_start_together_share_one_cache_outside_the_installation(start, tmp_path):
    assert [answer(job)[0] for job in [start() for _ in range(3)]] == [2, 2, 2]
    assert answer(start()) == (2, True)
    assert {path.name for path in (tmp_path / "source").iterdir()} == {"callee.py", "caller.py"}


def test_a_changed_callee_or_a_damaged_entry_is_compiled_again(start, tmp_path):
    answer(start())
    (tmp_path / "source" / "callee.py").write_text(CALLEE.format(5))
    assert answer(start()) == (10, False)
    for entry in (tmp_path / "cache").rglob("*.nbc"):
        entry.write_bytes(entry.read_bytes()[:100])
    assert answer(start()) == (10, False)


def test_another_installation_shares_the_code_unless_a_constant_differs(start, tmp_path):
    source, other = tmp_path / "source", tmp_path / "other"
    (source / "callee.py").write_text("from intrada.sizes import SIZE\n" + CALLEE.format("SIZE"))
    (source / "sizes.py").write_text("SIZE = 1")
    answer(start())
    shutil.copytree(source, other)
    assert answer(start(source=other)) == (2, True)
    (other / "sizes.py").write_text("SIZE = 3")
    assert answer(start(source=other)) == (6, False)


def test_code_runs_where_no_cache_can_be_written(start, tmp_path):
    (tmp_path / "a file").touch()
    assert answer(start(tmp_path / "a file" / "cache")) == (2, False)


def test_a_job_that_holds_the_lock_for_ever_does_not_hold_up_the_others(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(compiled, "_patience", 0.05)
    with (tmp_path / "lock").open("w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert compiled.kernel(lambda x: x + 1)(1) == 2
    assert not list(tmp_path.rglob("*.nbc"))
