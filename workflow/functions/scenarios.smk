# Targets and inputs of the rules in rules/scenarios.smk.

import functools

from intrada.case.write import CASE_FILES
from intrada.whatif import sweep


def scenarios_targets(study):
    return [f"results/{study}/tables/error_validation.csv"]


def inputs_owner(study):
    """The members of a sweep that lie in one period share the inputs of the first of them."""
    parent = study.rpartition("/variants/")[0]
    member = sweep_members(parent).get(study) if parent else None
    return f"{parent}/variants/{member.base}" if member and member.base else study


def case_changes(wildcards):
    """The what-if as JSON, without the keys that leave the case as it is."""
    whatif = settings(wildcards.study).whatif
    later = {"period_hours", "replay_paths", "finance"}
    return whatif.model_dump_json(exclude=later, exclude_defaults=True)


@functools.cache
def sweep_members(study):
    return sweep.members(study, settings(study).whatif)


def timezone_option(wildcards):
    return f"--timezone={settings(wildcards.study).timezone or ''}"
