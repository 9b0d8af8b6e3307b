import gc
import inspect
import re
import subprocess
import sys

import pytest
import typer

import intrada
from intrada.cli.main import app
from intrada.cli.workspace import STARTER, initialise
from intrada.locations import ROOT

MANUAL = (ROOT / "docs/api.md").read_text(encoding="utf-8")
# Names may be added here. None may go.
FUNCTIONS = {
    "load_case": "(folder, *, timezone=None)",
    "load_result": "(folder)",
    "solve": "(case, out=None, *, deterministic=False, threads=None, timezone=None, **settings)",
    "schedule": "(case, prices, out=None, *, threads=None, timezone=None, **settings)",
    "audit_result": "(case, result, *, timezone=None)",
}
CLASSES = {"Case", "Result", "InputError", "SolverError"}
SHARED = "out alpha beta slice-hours unit-solver threads timezone"
COMMANDS = {
    "init": "",
    "run": "show-jobs",
    "studies": "",
    "solve": f"{SHARED} deterministic price-method max-iterations",
    "schedule": f"{SHARED} prices abs-tol rel-tol",
    "audit": "timezone",
}


def test_the_public_names_are_pinned_and_documented():
    assert set(intrada.__all__) == {*FUNCTIONS, *CLASSES}
    for name, expected in FUNCTIONS.items():
        parameters = inspect.signature(getattr(intrada, name)).parameters.values()
        bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
        assert str(inspect.Signature(bare)) == expected
        assert f"`{name}{expected}`" in MANUAL
    for name in CLASSES:
        assert inspect.isclass(getattr(intrada, name))
        assert f"| `{name}` |" in MANUAL


def test_the_commands_are_pinned_and_documented():
    commands = typer.main.get_group(app).commands
    assert {name for name, command in commands.items() if not command.hidden} == set(COMMANDS)
    for name, expected in COMMANDS.items():
        words = [word for parameter in commands[name].params for word in parameter.opts]
        options = {word for word in words if word.startswith("--")}
        assert options == {f"--{option}" for option in expected.split()}
        assert all(option in MANUAL for option in options)


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, intrada.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "numba", "pydantic", "snakemake"} & set(loaded)


def test_the_manuals_example_runs_and_has_the_listed_attributes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    initialise(tmp_path / "demo")
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    for kind in ("Case", "Result"):
        listed = re.findall(r"`(\w+)`", re.search(rf"\| `{kind}` \| (`.*)", MANUAL)[1])
        assert len(listed) > 10
        assert [name for name in listed if not hasattr(names[kind.lower()], name)] == []

    folder = names["result"].folder
    assert folder.is_dir()
    names.clear()
    gc.collect()
    assert not folder.exists()


def test_an_edited_case_is_checked_again():
    case = intrada.load_case(STARTER / "case")
    case.units.loc["Coal 1", "p_min"] = 1e6
    with pytest.raises(intrada.InputError, match="p_min"):
        intrada.solve(case)


def test_a_misspelt_setting_is_refused():
    with pytest.raises(intrada.InputError, match="Did you mean beta"):
        intrada.solve(STARTER / "case", betta=0)
