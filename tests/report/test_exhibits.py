"""Every figure and table, on a study whose names would mean something to HTML, TeX or Excel."""

import csv
import re
from html.parser import HTMLParser

import pandas as pd
import pytest
from support.cases import random_frames
from support.studies import validated_study

from intrada.case.build import make_case
from intrada.case.read import read_case
from intrada.report import style
from intrada.report.draw import draw, house_style
from intrada.report.exhibits import catalogue
from intrada.report.explorer.tables import store
from intrada.report.figures.prices import figure_5_prices
from intrada.report.page import write_page
from intrada.report.stored import read_tables
from intrada.result.read import Result

FORMULA, MARKUP, MATH = "=1+1", '<script a="', r"_$\bad{$ & 5%"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    frames = random_frames(
        zones=(MATH, FORMULA, "NA", "007"), intraday=(MATH,), hours=72, storages=False
    )
    frames["units"] = frames["units"].replace(
        {"fuel": {"gas": MATH}, "technology": {"ccgt": MARKUP}}
    )
    folder = tmp_path_factory.mktemp("study")
    settings = {"description": MARKUP, "whatif": {"co2_price": 90}}
    return validated_study(
        folder, make_case(**frames), observed=True, missing=[1], settings=settings
    )


@pytest.fixture(scope="module")
def figures(study):
    tables = read_tables(study / "tables")
    with house_style():
        made = {
            exhibit.name: exhibit.make(**arguments)
            for exhibit in catalogue()
            if exhibit.kind == "figure" and (arguments := exhibit.arguments(tables))
        }
    return {name: one[0] if isinstance(one, tuple) else one for name, one in made.items() if one}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.ids, self.texts = [], [], set(), []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]
        self.ids |= {value for key, value in attributes if key == "id"}

    def handle_data(self, text):
        self.texts.append(text.strip())


@pytest.fixture(scope="module")
def page(study):
    names = [exhibit.name for exhibit in catalogue() if exhibit.kind == "table"]
    store(read_case(study / "case"), Result(study / "stochastic"), study / "tables")
    (study / "logs").mkdir()
    (study / "logs" / "case.log").write_text("read\nwarning: the column '<b>' has no effect.\n")
    write_page(study, draw(study, [*names, "dispatch"]))
    return Page(study / "report.html")


def test_names_are_read_back_as_they_were(study):
    assert list(read_tables(study / "tables")["zone_prices"]["zone"]) == [
        MATH,
        FORMULA,
        "NA",
        "007",
    ]


def test_every_exhibit_has_a_caption():
    assert [exhibit.name for exhibit in catalogue() if not exhibit.caption] == []


def test_every_figure_fits_a_column_or_a_page(figures):
    assert len(figures) >= 15
    for name, figure in figures.items():
        assert figure.get_figwidth() in (style.COLUMN, style.PAGE), name


def test_every_numeric_axis_names_its_unit(figures):
    for name, figure in figures.items():
        for panel in figure.axes:
            for axis, shared in (
                (panel.xaxis, figure.get_supxlabel()),
                (panel.yaxis, figure.get_supylabel()),
            ):
                named = type(axis.get_major_formatter()).__name__ in (
                    "FuncFormatter",
                    "FixedFormatter",
                )
                assert named or re.search(r"\(.+\)$", axis.get_label_text() or shared), name


def test_a_legend_keeps_a_name_with_a_leading_underscore_and_dollar_signs():
    with house_style():
        figure, (panel,) = style.subplots()
        panel.plot([1, 10], label=MATH)
        panel.plot([2, 20])
        panel.set_yscale("log")
        style.legend_above(figure)
        style.plain_log_labels(figure)
        figure.draw_without_rendering()
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [MATH]
    assert {"1", "10"} <= {label.get_text() for label in panel.get_yticklabels()}


def test_names_stay_text_in_the_report(page):
    assert page.tags.count("script") == 3  # the library, the data and the controls
    assert {FORMULA, MATH, "NA", "007"} <= set(page.texts)
    assert page.texts.count(MARKUP) == 3  # the subtitle, a technology and a setting


def test_the_report_needs_no_other_file_and_its_links_lead_somewhere(page):
    assert any(link.startswith("data:image/png") for link in page.links)
    assert {link for link in page.links if not link.startswith("data:")} <= {
        "#",
        *(f"#{id}" for id in page.ids),
    }


def test_the_report_warns_of_what_a_reader_must_know(study, page):
    assert "1 of 18 slices missed a tolerance." in page.texts
    assert "Slices that missed their tolerance" in page.texts
    assert any(text.startswith("This is a what-if") for text in page.texts)
    assert "the column '<b>' has no effect." in page.texts
    unsettled = Result(study / "stochastic").warnings[0]
    assert "did not settle" in unsettled
    assert f"Run stochastic: {unsettled}" in page.texts


def test_no_cell_of_a_csv_file_is_a_formula(study, page):
    cells = {
        cell
        for path in study.glob("[tf]*/*.csv")
        for row in csv.reader(path.read_text("utf-8").splitlines())
        for cell in row
    }
    assert f"'{FORMULA}" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def test_a_far_outlier_does_not_flatten_figure_5(study):
    week = read_tables(study / "tables")["price_week"]
    figure = figure_5_prices(week, pd.DataFrame({"time": week["time"][:1], "price": 3000.0}))
    assert figure.axes[0].get_ylim()[1] < 300
    assert "Off the scale, up to 3,000" in [
        text.get_text() for text in figure.legends[0].get_texts()
    ]
