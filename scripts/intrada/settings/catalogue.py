"""From config files to the settings of each study and of its variants."""

import re
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from intrada.errors import InputError
from intrada.locations import CONFIG
from intrada.settings.study import StudySettings
from intrada.settings.validate import Key, suggestion, validate
from intrada.settings.zones import zone_problems
from intrada.tables.config import read_config
from intrada.whatif import sweep

VARIANTS = "/variants/"
STUDY_PATTERN = rf"[^/]+(?:{VARIANTS}[^/]+)*"
_NAME = re.compile(r"\w[\w .,+=-]*")


class Layer(NamedTuple):
    """Settings from one place. A later layer overrides an earlier one, key by key."""

    origin: str
    values: Mapping[str, Any]


def read_layer(path: Path) -> Layer:
    return Layer(str(path), read_config(path))


def command_line_layer(values: Mapping[str, Any]) -> Layer:
    """The values of `--config`. Snakemake leaves the word null as text."""

    def restore(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: restore(item) for key, item in value.items()}
        return None if value in ("null", "~") else value

    return Layer("--config", restore(values))


class Catalogue:
    """The studies that a working folder can run: its own, and those that ship with Intrada."""

    def __init__(self, folder: Path, overrides: Sequence[Layer] = ()) -> None:
        folders = [CONFIG]
        if (folder / "config").resolve() != CONFIG:
            folders.append(folder / "config")
        self.files = {
            path.stem: path
            for config in folders
            for path in sorted(config.glob("studies/*"))
            if path.suffix in (".yaml", ".yml")
        }
        files = [config / "default.yaml" for config in folders]
        defaults = [read_layer(path) for path in files if path.is_file()]
        self.selected = str(_merged([*defaults, *overrides])["study"])
        self._defaults = [_without(layer, "study") for layer in defaults]
        self._overrides = [_without(layer, "study") for layer in overrides]
        self._settings: dict[str, StudySettings] = {}
        self._variants: dict[str, dict[str, None]] = {}

    def settings(self, study: str) -> StudySettings:
        if study not in self._settings:
            self._settings[study] = self._resolve(study)
        return self._settings[study]

    def variants(self, study: str) -> list[str]:
        """The full names of the studies derived from this one: declared, then swept."""
        return [f"{study}{VARIANTS}{label}" for label in self._labels(study)]

    def weeks(self, study: str) -> float:
        """The length of a study's runs; 0 for a user's case, which only its tables can tell."""
        settings = self.settings(study)
        if settings.case:
            return 0.0
        hours = settings.whatif.period_hours if settings.whatif.periods else settings.inputs.hours
        return (hours or 8760) / 168

    def owner(self, study: str, *keys: str) -> str:
        """The furthest ancestor with the same settings under these keys, whose files it can use."""
        settings = self.settings(study)
        while parent := study.rpartition(VARIANTS)[0]:
            if any(getattr(self.settings(parent), key) != getattr(settings, key) for key in keys):
                break
            study = parent
        return study

    def check(self, study: str) -> None:
        """Refuse bad settings in a study or any of its variants, before anything runs."""
        case = self.settings(study).case
        if case is not None and not Path(case).is_dir():
            raise InputError(f"study {study}: case: there is no folder {Path(case).absolute()}.")
        if problems := list(zone_problems(self.settings(study))):
            raise InputError(*(f"study {study}: {problem}" for problem in problems))
        for variant in self.variants(study):
            self.check(variant)

    def _labels(self, study: str) -> dict[str, None]:
        if study not in self._variants:
            settings = self.settings(study)
            labels = [*settings.variants, *sweep.variants(settings.whatif)]
            self._variants[study] = dict.fromkeys(labels)
        return self._variants[study]

    def _resolve(self, study: str) -> StudySettings:
        parent, _, label = study.rpartition(VARIANTS)
        if parent and label not in self.settings(parent).variants:
            if label not in (labels := self._labels(parent)):
                cure = suggestion(label, labels) if labels else "It has none."
                raise InputError(f"study {parent} has no variant {label}. {cure}")
            return sweep.derive(self.settings(parent), label).model_copy(update={"variants": {}})
        layers = self._layers(study)
        return validate(StudySettings, _merged(layers), lambda key: _origin(layers, key))

    def _layers(self, study: str) -> list[Layer]:
        parent, _, label = study.rpartition(VARIANTS)
        if not parent:
            return [*self._defaults, *self._file_layers(study, "study"), *self._overrides]
        _check_name(label, f"study {parent}: variants")
        own = Layer(f"study {parent}, variant {label}", self.settings(parent).variants[label])
        return [*(_without(layer, "variants") for layer in self._layers(parent)), own]

    def _file_layers(self, name: str, origin: str, chain: tuple[Path, ...] = ()) -> list[Layer]:
        _check_name(name, origin)
        if name not in self.files:
            raise InputError(
                f"{origin}: there is no config/studies/{name}.yaml. {suggestion(name, self.files)}"
            )
        path = self.files[name]
        if path in chain:
            circle = " -> ".join(link.stem for link in (*chain, path))
            raise InputError(f"{origin}: the studies build on each other in a circle: {circle}.")
        layer = read_layer(path)
        bases = []
        if (base := layer.values.get("base")) is not None:
            bases = self._file_layers(str(base), f"{path}: base", (*chain, path))
        inherited = [_without(below, "variants", "description") for below in bases]
        return [*inherited, _without(layer, "base")]


def _check_name(name: str, origin: str) -> None:
    if not _NAME.fullmatch(name) or name == "published":
        raise InputError(
            f"{origin}: {name!r} cannot name a folder of results. Use letters, digits, spaces and "
            "_ . , + = -, begin with a letter or digit, and avoid the name 'published'."
        )


def _without(layer: Layer, *keys: str) -> Layer:
    return Layer(layer.origin, {k: v for k, v in layer.values.items() if k not in keys})


def _merge(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(below)
    for key, value in above.items():
        nested = isinstance(value, Mapping) and isinstance(below.get(key), Mapping)
        merged[key] = _merge(below[key], value) if nested else value
    return merged


def _merged(layers: Sequence[Layer]) -> dict[str, Any]:
    return reduce(_merge, (layer.values for layer in layers), {})


def _origin(layers: Sequence[Layer], key: Key) -> str:
    """The last of the layers that hold the most of this key."""

    def depth(layer: Layer) -> int:
        values: Any = layer.values
        for level, part in enumerate(key):
            if not isinstance(values, Mapping) or part not in values:
                return level
            values = values[part]
        return len(key)

    return max(reversed(layers), key=depth).origin
