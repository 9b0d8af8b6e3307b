# What all rules use: settings by study, resources, and the command `intrada`.

import functools
import json
import os
import shlex
import sys
from pathlib import Path

from intrada.cli.failures import explained
from intrada.cli.stamps import content_stamp
from intrada.cli.supervisor import Supervisor
from intrada.locations import RESOURCES, ROOT, WORKFLOW
from intrada.settings.catalogue import STUDY_PATTERN, Catalogue, command_line_layer, read_layer
from intrada.tables.config import read_config

# One environment holds Snakemake and all rules, so `--sdm conda` has no second one to build.
ENVIRONMENT = (
    None if workflow.deployment_settings.deployment_method else str(ROOT / "environment.yml")
)
RUNS = ("stochastic", "deterministic")
NEEDS = read_config(WORKFLOW / "resources.yaml")

with explained():
    # Snakemake's own reading of a config file would turn the zone NO into false.
    overrides = [read_layer(path) for path in workflow.config_settings.configfiles]
    overrides.append(command_line_layer(workflow.config_settings.config))
    studies = Catalogue(Path(), overrides)
    STUDY = studies.selected
    studies.check(STUDY)
    if workflow.is_main_process:
        supervisor = Supervisor(workflow, studies.weeks(STUDY))

settings = studies.settings
variants = studies.variants
owner = studies.owner

# Rules run the interpreter that runs Snakemake, whatever is on the PATH. The mirror is no param of
# any rule, because where a file came from is no reason to fetch it again. It is no part of a command
# either, because those are printed and its URL may hold a password.
PYTHON = shlex.quote(sys.executable)
os.environ.update(INTRADA_RUN_MIRROR=settings(STUDY).mirror or "")
shell.prefix(
    'set -euo pipefail; mirror=$INTRADA_RUN_MIRROR; intrada() ( exec {PYTHON} -P -m intrada "$@" ); '
)


def section(name, *keys):
    """A `params` function: one section of a study's settings as JSON, or only these keys of it."""
    wanted = set(keys) or None
    return lambda w: getattr(settings(w.study), name).model_dump_json(include=wanted)


def needs(job):
    """The `resources` of a job."""
    first = NEEDS.get(job, NEEDS["default"])
    return {
        name: lambda wildcards, attempt, amount=amount: amount * 2 ** (attempt - 1)
        for name, amount in first.items()
    }


@functools.cache
def contents(*paths):
    """The `input` of a rule that reads these files or folders of a user's."""
    with explained():
        stamps = [str(content_stamp(*map(Path, paths)))] if paths else []
    # Snakemake lists a folder once, and would miss a stamp that is made after that.
    if cache := getattr(workflow, "iocache", None):
        cache.exists_local.update(dict.fromkeys(stamps, True))
    return stamps


def base_folder(study):
    """The case that a study starts from: the user's own, or the one built from its inputs."""
    return settings(study).case or f"results/{owner(study, 'case', 'inputs', 'entsoe')}/base"


def base_files(study):
    """The `input` of a rule that reads `base_folder`."""
    folder = Path(base_folder(study))
    if settings(study).case is None:
        return [str(folder / "data_quality.csv")]
    return contents(folder)
