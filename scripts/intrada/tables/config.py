"""The one way in for YAML configs."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from intrada.errors import InputError
from intrada.tables.text import read_text


class _Loader(yaml.SafeLoader):
    """YAML without its surprises: NO, 007, 12:30 and dates stay text, and 1e-3 is a number."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and not key.tag.endswith(":merge"):
                key.tag = "tag:yaml.org,2002:str"  # keys are names, even 2018 or true
                if key.value in seen:
                    problem = f"{key.value!r} is set twice; keep one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*(_[0-9]{3})*)",
    "float": r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+|\.inf)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"({_pattern})$"), None)


def read_config(path: Path) -> dict[str, Any]:
    """The settings in a YAML or JSON file. An empty file has none."""
    config = parse_yaml(read_text(Path(path)), str(path))
    if config is not None and not isinstance(config, dict):
        raise InputError(f"{path}: must hold lines of the form `key: value`.")
    return config or {}


def parse_yaml(text: str, source: str) -> Any:
    """One YAML value, read by the same rules as a config. `source` names it in a message."""
    try:
        return yaml.load(text.replace("\xa0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cure = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        raise InputError(f"{source}{line}: {error.problem}.{cure}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: is not valid YAML ({error}).") from None
