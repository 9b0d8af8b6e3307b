"""What holds for every rule, and what a bad config does before any rule runs."""

import os
import re

import pytest
import yaml
from snakemake.api import SnakemakeApi
from snakemake.settings.types import ResourceSettings
from support.commands import intrada

from intrada.cli.estimate import durations
from intrada.cli.workspace import initialise
from intrada.locations import ROOT, SNAKEFILE, WORKFLOW
from intrada.machine import memory_mb
from intrada.settings.catalogue import Catalogue


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, SnakemakeApi() as api:
        patch.setattr(os, "environ", os.environ.copy())  # the Snakefile sets some variables
        folder = tmp_path_factory.mktemp("rules")
        workflow = api.workflow(ResourceSettings(cores=2), snakefile=SNAKEFILE, workdir=folder)
        found = [rule for rule in workflow._workflow.rules if not rule.norun]
    assert len(found) > 15
    return found


def test_every_rule_has_a_log_and_resources(rules):
    for rule in rules:
        assert rule.log, rule.name
        assert rule.resources["mem_mb"].is_evaluable(), rule.name
        assert rule.resources["runtime"].is_evaluable(), rule.name


def test_a_retry_doubles_memory_and_time(tmp_path):
    initialise(tmp_path)
    text = intrada("run", tmp_path, "results/my-study/case/case.yaml", "-n", "--attempt", 2)
    first = yaml.safe_load((WORKFLOW / "resources.yaml").read_text())
    for name, amount in first.get("case", first["default"]).items():
        assert re.search(rf"\b{name}={2 * amount}\b", text)


def test_local_jobs_share_the_machines_memory(rules):
    assert rules[0].workflow.global_resources["mem_mb"].value == memory_mb()


def test_the_table_of_durations_names_only_rules_and_studies(rules):
    assert durations()["rules"].keys() <= {rule.name for rule in rules}
    assert durations()["studies"].keys() <= Catalogue(ROOT).files.keys()


def test_the_table_of_resources_names_only_rules(rules):
    rows = yaml.safe_load((WORKFLOW / "resources.yaml").read_text())
    assert rows.keys() - {rule.name for rule in rules} == {"default"}


def test_every_value_that_reaches_a_shell_is_quoted(rules):
    for rule in rules:
        fields = re.findall(r"\{([^{}]+)\}", rule.shellcmd)
        assert {field for field in fields if not field.endswith(":q")} <= {"threads"}, rule.name


def test_a_misspelt_key_exits_2(tmp_path):
    text = intrada("run", tmp_path, "--config", "study=quick", "market={bta: 0}", code=2)
    assert "error: --config: market.bta: unknown key. Did you mean beta?" in text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", None])
def test_norway_reaches_the_job_as_a_zone(tmp_path, encoding):
    initialise(tmp_path)
    options = ["--config", "scenarios={zones: [NO]}"]
    if encoding:
        (tmp_path / "mine.yaml").write_text("scenarios:\n  zones: [NO]\n", encoding=encoding)
        options = ["--configfile", tmp_path / "mine.yaml"]
    text = intrada("run", tmp_path, "results/my-study/case/case.yaml", "-np", *options)
    assert '"zones":["NO"]' in text
