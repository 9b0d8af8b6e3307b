import shutil

import matplotlib
import pandas as pd
import pytest
from support.studies import validated_study

from intrada.case.build import make_case
from intrada.errors import InputError
from intrada.report import publish
from intrada.report.draw import draw
from intrada.steps import report


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


@pytest.fixture
def results(tmp_path):
    tables = tmp_path / "mine" / "tables"
    tables.mkdir(parents=True)
    (tables / "price_duration.csv").write_text("zone,share,stochastic\nDE,0.1,50\nDE,0.9,20\n")
    (tables / "audit_checks.csv").write_text("run,rule,checked,violations\nstochastic,ramps,9,2\n")
    return tmp_path


def test_one_unit_for_one_hour_gets_its_report(tmp_path):
    case = make_case(
        units=pd.DataFrame([{"name": "a", "zone": "1", "p_max": 9, "marginal_cost": 5}]),
        load=pd.DataFrame({"time": ["2030-06-01T00:00Z"], "1": [4]}),
    )
    report.draw(validated_study(tmp_path, case))
    for name in (
        "figure_4_convergence.pdf",
        "figure_5_prices.png",
        "table_3_prices.tex",
        "dispatch.csv",
    ):
        assert (tmp_path / "figures" / name).stat().st_size > 0
    assert "There are no observed prices" in (tmp_path / "report.html").read_text("utf-8")


def test_published_tables_alone_give_the_same_bytes_again(results, monkeypatch):
    report.publish(results, ["mine"])
    published = results / "published" / "mine"
    before = files(published)
    assert {path.suffix for path in before} == {".csv", ".pdf", ".png", ".tex", ".txt", ".md"}
    shutil.rmtree(results / "mine")
    shutil.rmtree(published / "figures")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    with matplotlib.rc_context({"lines.linewidth": 9, "axes.facecolor": "red"}):
        report.redraw(results, processes=2)
    assert files(published) == before


def test_redrawing_serves_a_study_and_its_published_copy(results):
    shutil.copytree(results / "mine", results / "published" / "mine")
    report.redraw(results)
    assert files(results / "mine" / "figures") == files(results / "published/mine/figures") != {}
    assert "The audit found 2 violations." in (results / "mine" / "report.html").read_text("utf-8")
    assert not (results / "published" / "mine" / "report.html").exists()


def test_a_file_too_large_is_refused_and_the_earlier_copy_stays(results):
    (results / "mine" / "tables" / "price_duration.csv").unlink()
    publish.publish(results, "mine")
    before = files(results / "published")
    (results / "mine" / "tables" / "hourly.csv").write_text("a\n" + "1.2345678\n" * 100_001)
    with pytest.raises(InputError, match=r"hourly\.csv: is too large"):
        publish.publish(results, "mine")
    assert files(results / "published") == before


def test_an_exhibit_that_no_longer_applies_is_removed(results):
    draw(results / "mine", ["audit_checks"])
    (results / "mine" / "tables" / "audit_checks.csv").write_text("run,rule,checked,violations\n")
    assert draw(results / "mine", ["audit_checks"]) == []
    assert files(results / "mine" / "figures") == {}


def test_a_study_that_has_not_run_is_named(results):
    with pytest.raises(InputError, match="other: has no stored tables"):
        report.redraw(results, "other")


@pytest.mark.parametrize("content", [b"zone,share\nDE,0.1\n\xff", b"zone,sha\nDE,0.1\n"])
def test_a_damaged_table_is_named(results, content):
    (results / "mine" / "tables" / "price_duration.csv").write_bytes(content)
    with pytest.raises(InputError, match=r"price_duration\.csv"):
        draw(results / "mine")


def test_publishing_replaces_its_own_files_and_no_others(results):
    (results / "mine" / "tables" / "price_duration.csv").unlink()
    publish.publish(results, "mine")
    published = results / "published" / "mine"
    for name in ("figures/mine.csv", "notes.md"):
        (published / name).write_text("x")
    (results / "mine/tables/audit_checks.csv").rename(results / "mine/tables/other.csv")
    publish.publish(results, "mine")
    left = {str(path) for path in files(published)}
    assert left == {"README.md", "figures/mine.csv", "notes.md", "tables/other.csv"}
