"""The list of all keys in docs/settings.md, written from the models themselves.

python -m intrada.settings.reference docs/settings.md
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from intrada.files import atomic
from intrada.settings.study import StudySettings
from intrada.settings.validate import sections_in

MARK = "<!-- Below this line: python -m intrada.settings.reference docs/settings.md -->\n"
_INNER: dict[object, str] = {dict: ".NAME.", list: "[].", tuple: "[]."}


def refreshed(page: str) -> str:
    sections = {
        name: type(field.default)
        for name, field in StudySettings.model_fields.items()
        if isinstance(field.default, BaseModel)
    }
    top = [row for row in _rows(StudySettings, "") if row[0].split(".")[0] not in sections]
    tables = [_table("Top-level keys", top)]
    tables += [_table(f"`{name}`", list(_rows(model, ""))) for name, model in sections.items()]
    return page.partition(MARK)[0] + MARK + "".join(tables)


def _table(title: str, rows: list[tuple[str, str, str]]) -> str:
    lines = [f"| `{key}` | {default} | {meaning} |\n" for key, default, meaning in rows]
    return f"\n## {title}\n\n| Key | Default | Meaning |\n|---|---|---|\n{''.join(lines)}"


def _rows(model: type[BaseModel], prefix: str) -> Iterator[tuple[str, str, str]]:
    for name, field in model.model_fields.items():
        if not isinstance(field.default, BaseModel):
            yield f"{prefix}{name}", _default(field), _meaning(field)
        inner = _INNER.get(get_origin(field.annotation), ".")
        for section in dict.fromkeys(sections_in(field.annotation)):
            yield from _rows(section, f"{prefix}{name}{inner}")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    if value in (None, "", [], {}):
        return "unset"
    return "`" + json.dumps(value, ensure_ascii=False).replace('"', "") + "`"


def _meaning(field: FieldInfo) -> str:
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    listed = f" (one of {', '.join(f'`{choice}`' for choice in choices)})" if choices else ""
    return f"{field.description or ''}{listed}".replace("|", "\\|")


if __name__ == "__main__":
    path = Path(sys.argv[1])
    with atomic(path) as scratch:
        scratch.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
