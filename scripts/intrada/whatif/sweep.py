"""From lists of values to the derived studies that run them."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import count, product
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import ValidationError

from intrada.errors import InputError
from intrada.settings.inputs import InputSettings
from intrada.settings.whatif import WhatIfSettings

if TYPE_CHECKING:
    from intrada.settings.study import StudySettings

Key = tuple[str, ...]
MAX_VARIANTS = 2000
MAX_REPLAY_HOURS = 744


class Variant(NamedTuple):
    whatif: WhatIfSettings  # single values only, and no periods
    period: str | None
    values: dict[str, str]  # the swept settings by dotted key, as text
    base: str | None  # the label of the variant that builds the period's inputs; None: the parent


def variants(whatif: WhatIfSettings) -> dict[str, Variant]:
    """Every combination of swept values and periods by label; empty if there is one plain run."""
    return _variants(whatif.model_dump_json(exclude_defaults=True))


@cache
def _variants(settings: str) -> dict[str, Variant]:
    """The workflow asks again for each member."""
    whatif = WhatIfSettings.model_validate_json(settings)
    tree = whatif.model_dump(exclude={"periods", "period_weights", "finance"})
    axes = dict(_axes(tree, ()))
    if not axes and not whatif.periods:
        return {}
    _check_size(axes, len(whatif.periods))
    found: dict[str, Variant] = {}
    taken: set[str] = set()
    periods: list[str | None] = [*whatif.periods] or [None]
    for period in periods:
        base = None
        for choice in product(*axes.values()):
            for key, value in zip(axes, choice, strict=True):
                _assign(tree, key, value)
            values = {".".join(key): _text(value) for key, value in zip(axes, choice, strict=True)}
            label = _unused(_label(period, values), taken)
            if period is not None:
                base = base or label
            found[label] = Variant(WhatIfSettings.model_validate(tree), period, values, base)
    return found


def derive(study: "StudySettings", label: str) -> "StudySettings":
    """The settings of one member of a study's sweep."""
    found = variants(study.whatif)
    if label not in found:
        known = ", ".join(found) or "none, as it sweeps nothing"
        raise InputError(f"whatif: the study has no variant {label!r}; its variants are {known}")
    whatif, period = found[label].whatif, found[label].period
    risk = {"alpha": whatif.alpha, "beta": whatif.beta}
    for_all = {name: value for name, value in risk.items() if isinstance(value, float)}
    changes = {"whatif": whatif, "market": study.market.model_copy(update=for_all)}
    if period is not None:
        changes["inputs"] = _period_inputs(study, period)
    return study.model_copy(update=changes)


def _period_inputs(study: "StudySettings", period: str) -> InputSettings:
    if study.case is not None:
        raise InputError(
            "whatif.periods: an own case has storage levels only for its first and last hour, "
            "so it cannot be cut into periods. Write one case per period."
        )
    start = study.whatif.periods[period]
    window = {"year": start.year, "start": start, "hours": study.whatif.period_hours}
    try:
        return InputSettings.model_validate(study.inputs.model_dump() | window)
    except ValidationError as error:
        causes = (problem["msg"].removeprefix("Value error, ") for problem in error.errors())
        raise InputError(*(f"whatif.periods.{period}: {cause}" for cause in causes)) from None


def members(study: str, whatif: WhatIfSettings) -> dict[str, Variant]:
    """The studies that do a what-if's runs, by name or by folder: its variants, or else itself."""
    found = {f"{study}/variants/{label}": member for label, member in variants(whatif).items()}
    return found or {study: Variant(whatif, None, {}, None)}


def replay_plans(members: dict[str, Variant]) -> list[tuple[str, str]]:
    """(member, run). Members that differ only in scenarios share one deterministic plan."""
    deterministic: dict[tuple[str | None, ...], str] = {}
    for name, member in members.items():
        others = (value for key, value in member.values.items() if key != "scenario_count")
        deterministic.setdefault((member.period, *others), name)
    plans = [(name, "deterministic") for name in deterministic.values()]
    return plans + [(name, "stochastic") for name in members]


def check_replay(hours: float) -> None:
    if hours > MAX_REPLAY_HOURS:
        raise InputError(
            f"whatif.replay_paths: a replay covers at most {MAX_REPLAY_HOURS} hours at a time. "
            "Set inputs.hours, or name some weeks under whatif.periods."
        )


def swept_keys(whatif: WhatIfSettings) -> list[str]:
    return [".".join(key) for key, _ in _axes(whatif.model_dump(exclude={"periods"}), ())]


def short_names(keys: list[str]) -> dict[str, str]:
    """Dotted keys without their first part, where that leaves them clear and distinct."""
    short = {key: re.sub(r"^(scale|add_\w+?)\.", "", key) for key in keys}
    counts = Counter(short.values())
    return {key: name if counts[name] == 1 else key for key, name in short.items()}


def shown_names(keys: list[str]) -> dict[str, str]:
    """The short names as tables and figures print them."""
    return {key: name.replace("_", " ") for key, name in short_names(keys).items()}


def _axes(node: Any, key: Key) -> Iterator[tuple[Key, list[Any]]]:
    if isinstance(node, dict):
        for name, child in node.items():
            yield from _axes(child, (*key, name))
    elif isinstance(node, list) and not all(isinstance(item, str) for item in node):
        yield key, node  # a plain list of names is one value


def _check_size(axes: dict[Key, list[Any]], periods: int) -> None:
    size = max(periods, 1)
    for key, values in axes.items():
        size *= len(values)
        if len({_text(value) for value in values}) < len(values):
            raise InputError(f"whatif.{'.'.join(key)}: a value is listed twice; list each once")
    if size > MAX_VARIANTS:
        raise InputError(
            f"whatif: the sweep has {size} members, above the limit of {MAX_VARIANTS}; "
            "shorten a list or split the study"
        )


def _assign(tree: dict[str, Any], key: Key, value: Any) -> None:
    for name in key[:-1]:
        tree = tree[name]
    tree[key[-1]] = value


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "+".join(value) or "none"
    return value if isinstance(value, str) else f"{value:.12g}"


def _label(period: str | None, values: dict[str, str]) -> str:
    names = short_names(list(values))
    parts = [period] if period else []
    parts += [f"{names[key]}-{value}" for key, value in values.items()]
    return re.sub(r"[^A-Za-z0-9_.+-]+", "-", "_".join(parts))[:120].strip(".-") or "variant"


def _unused(label: str, taken: set[str]) -> str:
    """Labels name folders, and some file systems ignore letter case. Adds the label to `taken`."""
    candidates = (label if n == 1 else f"{label}_{n}" for n in count(1))
    label = next(name for name in candidates if name.lower() not in taken)
    taken.add(label.lower())
    return label
