"""The one way in for YAML configs."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from intrada.errors import InputError
from intrada.tables.text import read_text

# Far above any real config. They keep a wrong file or a chain of aliases from taking hours.
MAX_CHARACTERS = 1_000_000
MAX_VALUES = 50_000
MAX_DEPTH = 30


class _Loader(yaml.SafeLoader):
    """YAML without its surprises: NO, 007, 12:30 and dates stay text, and 1e-3 is a number."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = self._values = 0
        self._extent: dict[int, tuple[int, int]] = {}  # values and levels of each finished node

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node:
        """An alias counts as all that it stands for, since whatever reads a config expands it."""
        event, before = self.peek_event(), self._values

        def refuse(problem: str) -> None:
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)

        too_deep = f"is nested more than {MAX_DEPTH} levels deep; build on a study with `base`"
        if self._depth >= MAX_DEPTH:
            refuse(too_deep)
        self._depth += 1
        node: Any = super().compose_node(parent, index)
        self._depth -= 1
        if isinstance(event, yaml.AliasEvent):
            if id(node) not in self._extent:
                refuse(f"*{event.anchor} refers to the value that holds it; write the value out")
            values, levels = self._extent[id(node)]
            self._values += values
            if self._depth + levels > MAX_DEPTH:
                refuse(too_deep)
        else:
            self._values += 1
            inner = [] if isinstance(node, yaml.ScalarNode) else node.value
            inner = [item[1] if isinstance(item, tuple) else item for item in inner]
            levels = 1 + max((self._extent[id(item)][1] for item in inner), default=0)
            self._extent[id(node)] = self._values - before, levels
        if self._values > MAX_VALUES:
            refuse(f"holds more than {MAX_VALUES:,} values; shorten its lists")
        return node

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
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"{source}: has more than {MAX_CHARACTERS:,} characters, which is too long for a "
            "config. Shorten its lists, or check that it is the right file."
        )
    try:
        return yaml.load(text.replace("\xa0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cure = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        raise InputError(f"{source}{line}: {error.problem}.{cure}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: is not valid YAML ({error}).") from None
