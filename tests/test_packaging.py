import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import yaml

import intrada
from intrada.locations import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def normal(requirement):
    return re.sub(r"[-_.]", "-", requirement.partition("==")[0]).lower()


def test_conda_and_pip_install_the_same_versions():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    *conda, nested = environment["dependencies"]
    assert "pip" in conda
    pins = {*PROJECT["dependencies"], *EXTRAS["dev"]} - {"pip"}
    assert set(nested["pip"]) - {"--editable ."} == pins
    assert all("==" in pin for pin in [*pins, *EXTRAS["benchmark"]])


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
    declared = {normal(name) for name in [*PROJECT["dependencies"], *EXTRAS["benchmark"]]}
    providers = packages_distributions()
    missing = [
        name for name in imported if not declared & set(map(normal, providers.get(name, [name])))
    ]
    assert missing == []


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == intrada.__version__
