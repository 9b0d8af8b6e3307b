"""Prints the lower bounds of pyproject.toml as a constraints file."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["pypsa"]):
    if bound := re.match(r"([\w-]+)>=([^,]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
