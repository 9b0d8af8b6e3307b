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
PAGES = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))


def public_callables():
    for name in intrada.__all__:
        public = getattr(intrada, name)
        yield name, public
        members = vars(public).items() if inspect.isclass(public) else ()
        for member, value in members:
            if inspect.isfunction(value) and not member.startswith("_"):
                yield f"{name}.{member}", value


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert set(re.findall(r":: intrada\.(\w+)", reference)) == set(intrada.__all__)


def test_the_docstrings_describe_every_parameter():
    undescribed = []
    for name, public in public_callables():
        signed = vars(public).get("__init__") if inspect.isclass(public) else public
        parameters = set(inspect.signature(signed).parameters) if signed else set()
        described = re.findall(r"^ +\**(\w+): \S", inspect.getdoc(public), re.MULTILINE)
        undescribed += [f"{name}({missing})" for missing in parameters - {"self", *described}]
    assert undescribed == []


def test_every_command_and_option_is_in_the_manual():
    def words(group, prefix):
        for name, command in group.commands.items():
            if hasattr(command, "commands"):
                yield from words(command, f"{prefix} {name}")
            elif not command.hidden:
                yield f"{prefix} {name}"
                yield from (word for p in command.params for word in p.opts if word[:2] == "--")

    assert [word for word in words(typer.main.get_group(app), "intrada") if word not in PAGES] == []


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
