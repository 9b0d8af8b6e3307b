import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import intrada
from intrada.locations import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def normal(requirement):
    return canonicalize_name(Requirement(requirement).name)


def test_every_library_has_a_range_and_a_pin_within_it():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    pinned = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
    assert {spec.operator for pin in pins for spec in pin.specifier} == {"=="}
    for text in [*PROJECT["dependencies"], *(line for extra in EXTRAS.values() for line in extra)]:
        if normal(text) not in ("pip", "intrada"):
            assert pinned[normal(text)] in Requirement(text).specifier
    for text in {*PROJECT["dependencies"], *EXTRAS["pypsa"]} - {"pip"}:
        assert ">=" in text and "==" not in text


def test_conda_installs_the_pinned_versions():
    *_, nested = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert "--constraint constraints.txt" in nested["pip"]


def test_every_imported_library_is_declared():
    imported = set()
    for path in (ROOT / "scripts/intrada").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    # pydantic pins its own core exactly.
    imported -= {*sys.stdlib_module_names, "intrada", "pydantic_core"}
    declared = {
        normal(name) for name in [*PROJECT["dependencies"], *EXTRAS["pypsa"], *EXTRAS["benchmark"]]
    }
    providers = packages_distributions()
    missing = [
        name for name in imported if not declared & set(map(normal, providers.get(name, [name])))
    ]
    assert missing == []


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == intrada.__version__
