import pytest

from intrada import machine


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("4:memory:/job/step", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_parent_control_group_counts(tmp_path, monkeypatch, line, file):
    (tmp_path / "cgroup").write_text(f"3:cpu:/\n{line}\n")
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text("100000000\n")
    (tmp_path / "memory.max").write_text("max\n")
    limits = machine._limits(tmp_path / "cgroup", tmp_path)
    monkeypatch.setattr(machine, "_limits", lambda: limits)
    assert machine.memory_mb() == 90
