"""The workflow on a user's own small case, in a folder and with names that a shell would mangle."""

import json
import re
import shutil
import signal
from pathlib import Path

import pytest
from support.commands import intrada
from support.compare import contents, differences

from intrada.cli.workspace import initialise

UNIT = "Süd & Co_1 <b>50%</b> $HOME 'x'"
STUDY = Path("results/my study")
AUDIT = STUDY / "stochastic/audit.json"
KILLER = Path(__file__).parents[1] / "support/killer"


def workspace(parent):
    folder = parent / "my user's $folder"
    initialise(folder)
    (folder / "case").rename(folder / "my (case)")
    units = folder / "my (case)/units.csv"
    units.write_text(units.read_text().replace("Turbine 1", UNIT), encoding="utf-8")
    (folder / "config/default.yaml").write_text("study: my study")
    (folder / "config/studies/my study.yaml").write_text(
        "case: my (case)\nmarket: {slice_hours: 24, gap_tolerance: 1}"
    )
    return folder


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = workspace(tmp_path_factory.mktemp("finished"))
    (folder / STUDY / "figures").mkdir(parents=True)
    (folder / STUDY / "figures/my_plot.py").write_text("mine")
    (folder / "printed").write_text(intrada("run", folder, "--cores", 2), encoding="utf-8")
    return folder


def pending(folder, *options):
    text = intrada("run", folder, "--dry-run", *options)
    return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):$", text, re.MULTILINE))


def test_the_study_ends_in_a_report_and_keeps_the_names(finished):
    assert UNIT in (finished / STUDY / "stochastic/units.csv").read_text(encoding="utf-8")
    assert "<b>50%</b>" not in (finished / STUDY / "report.html").read_text(encoding="utf-8")
    assert list((finished / STUDY / "figures").glob("*.pdf"))
    assert not (finished / "resources").exists()


def test_a_slice_asks_for_the_memory_that_its_plan_estimates(finished):
    estimate = finished / STUDY / "slices/stochastic/planned/mem_mb"
    written = estimate.read_text()
    assert int(written) == 1  # 400 bytes for each of some hundred outputs
    estimate.write_text("2717")
    text = intrada("run", finished, "--dry-run", "--forcerun", "clear_slice")
    estimate.write_text(written)
    assert set(re.findall(r"rule clear_slice:.*?mem_mb=(\d+)", text, re.S)) == {"2717", "2500"}


def test_a_users_file_among_the_figures_is_kept(finished):
    assert (finished / STUDY / "figures/my_plot.py").read_text() == "mine"


def test_a_pipe_gets_a_line_per_job_and_then_the_headline(finished):
    text = (finished / "printed").read_text(encoding="utf-8")
    assert re.match(r"\[1/\d+\] done .*, about \d+ (s|min) left\n", text)
    assert re.search(r"Day-ahead mean, DE +\d+\.\d+ €/MWh", text)
    assert text.endswith(f"{STUDY}/report.html\n")
    assert "\x1b" not in text and len(text.splitlines()) < 45


def test_a_mirror_or_other_cores_rerun_nothing(finished):
    assert pending(finished, "--cores", 1, "--config", "mirror=elsewhere") == set()


def test_a_market_setting_reruns_the_market_but_not_the_case(finished):
    rules = pending(finished, "--config", "market={beta: 2}")
    assert {"audit", "draw"} <= rules
    assert not {"case", "validate_errors"} & rules


def test_a_what_if_reruns_the_case(finished):
    assert {"case", "audit"} <= pending(finished, "--config", "whatif={scale: {load: 1.1}}")


def test_figures_come_again_without_solving(finished):
    assert pending(finished, "figures", "--config", "market={beta: 2}") == {"figures"}


def test_snakemakes_own_report(finished, tmp_path):
    intrada("run", finished, "--report", tmp_path / "report.html")
    assert "my study" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_run_killed_in_a_slice_and_in_the_final_write_resumes_on_one_core(finished, tmp_path):
    folder = workspace(tmp_path)
    command = ["run", folder, AUDIT, "--cores", 1]
    for moment in (r"cleared/0001-0001", r"stochastic/commitment\.parquet$"):
        fault = {"PYTHONPATH": str(KILLER), "KILL_BEFORE": moment}
        intrada(*command, env=fault, code=-signal.SIGKILL, start_new_session=True)
        assert list(folder.rglob(".partial-*"))
        (journal,) = folder.glob(".snakemake/intrada/runs/*.json")
        assert any(
            re.search(moment, file) for file in json.loads(journal.read_text())["unfinished"]
        )
        assert not (folder / STUDY / "stochastic/summary.json").exists()

    text = intrada(*command, "--show-jobs")
    assert "slices/stochastic/cleared" in text
    assert "output: results/my study/slices" not in text
    assert list(folder.rglob(".partial-*")) == []
    resumed, whole = (contents(top / STUDY, ["case", "stochastic"]) for top in (folder, finished))
    assert differences(resumed, whole) == []


def test_a_bad_case_exits_2_before_any_solving(tmp_path):
    folder = workspace(tmp_path)
    shutil.copy(folder / "my (case)/lines.csv", folder / "my (case)/scenarios.csv")
    text = intrada("run", folder, code=2)
    assert "scenarios.csv" in text.splitlines()[-1]
    assert not (folder / STUDY / "slices").exists()
