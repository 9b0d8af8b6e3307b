"""Validation of settings, with messages that name the key and the cure."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from intrada.errors import InputError

Model = TypeVar("Model", bound=BaseModel)
Key = tuple[str, ...]


def validate(model: type[Model], values: Mapping[str, Any], origin: Callable[[Key], str]) -> Model:
    """`origin` names the file or option that a key came from."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = []
        for problem in error.errors():
            key = tuple(map(str, problem["loc"]))
            if problem["type"] == "extra_forbidden":
                text = f"unknown key. {_cure(model, key)}"
            elif problem["type"] == "value_error":
                text = str(problem["ctx"]["error"])
            elif problem["type"] == "missing":
                text = "this key is required"
            elif problem["type"] == "model_type":
                text = f"should be a mapping of keys to values, not {problem['input']!r}"
            else:
                text = f"{problem['msg'].removeprefix('Input ')}, not {problem['input']!r}"
            # Pydantic adds the type that it tried to the key of a union.
            shown = ".".join(part for part in key if "[" not in part)
            problems.append(": ".join(filter(None, (origin(key), shown, text))))
        raise InputError(*dict.fromkeys(problems)) from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    names = sorted(choices)
    close = get_close_matches(word.lower(), names, n=1)
    return f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(names)}."


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a field holds, also inside lists, mappings and unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def all_keys(model: type[BaseModel]) -> Iterator[Key]:
    for name, field in model.model_fields.items():
        yield (name,)
        for section in dict.fromkeys(sections_in(field.annotation)):
            yield from ((name, *key) for key in all_keys(section))


def _cure(model: type[BaseModel], key: Key) -> str:
    keys = list(all_keys(model))
    parent: Key = ()
    for part in key[:-1]:
        if (*parent, part) in keys:
            parent = (*parent, part)
    siblings = {known[-1] for known in keys if known[:-1] == parent}
    elsewhere = [".".join(known) for known in keys if known[-1] == key[-1]]
    if elsewhere and not get_close_matches(key[-1].lower(), siblings, cutoff=0.8):
        return f"Did you mean {' or '.join(elsewhere)}?"
    return suggestion(key[-1], siblings)
