"""The report's controls in headless Chromium, offline, with a mouse and with a finger."""

import shutil

import numpy as np
import pandas as pd
import pytest
from support.series import made_up_plants, made_up_series, store

from intrada.report.page import write_page

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
playwright = pytest.importorskip("playwright.sync_api")

BOLD, SCRIPT, ODD = "<b>B</b>", "</script><script>alert(1)</script>", "&lt; %{y} $x$"
ZONES = ["DE", BOLD, "__proto__"]
# From Sunday 20 October: a day, a week whose Sunday has 25 hours, and a day.
TIME = pd.date_range("2024-10-19T22:00Z", periods=4 * (24 + 169 + 24), freq="15min")
WEEK = slice(4 * 24, 4 * (24 + 169))
SERIES = made_up_series(ZONES, [("DE", BOLD)], TIME, ["gas", "<b>", ODD], intraday=["DE"])
SERIES.iloc[200, 0] = 4000.01  # needs more than two bytes
PLANTS = made_up_plants([SCRIPT, *(f"plant {k}" for k in range(59))], ZONES)


@pytest.fixture(scope="module")
def browser():
    flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    study = tmp_path_factory.mktemp("study")
    store(study, SERIES, PLANTS, "DE")
    write_page(study, [])
    return (study / "report.html").as_uri()


@pytest.fixture(scope="module", params=[1280, 390], ids=["desktop", "phone"])
def opened(request, browser, report):
    phone, problems = request.param < 600, []
    size = {"width": request.param, "height": 900}
    context = browser.new_context(offline=True, viewport=size, has_touch=phone, is_mobile=phone)
    page = context.new_page()
    page.set_default_timeout(120_000)
    page.on("request", lambda asked: asked.url.startswith("http") and problems.append(asked.url))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("dialog", lambda dialog: problems.append(dialog.message) or dialog.dismiss())
    page.goto(report)
    page.wait_for_selector("#explore-status", state="detached")
    yield page, problems
    context.close()


@pytest.fixture
def page(opened):
    """Germany in the first whole week, as the report opens."""
    page, problems = opened
    if page.input_value("#zone") != "DE":
        page.select_option("#zone", "DE")
    if not page.input_value("#week").startswith("Week 43"):
        page.select_option("#week", index=2)
    yield page
    assert not problems
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


def drawn(page, chart, name, axis="y"):
    """The values of the last trace of that name. A chart over time repeats its last one."""
    script = "(plot, [name, axis]) => plot.data.findLast(t => t.name === name)?.[axis].join('|')"
    text = page.eval_on_selector(f"#explore-{chart} .plot", script, [name, axis])
    return text and (text.split("|") if axis != "y" else np.array(text.split("|"), float)[:-1])


def span(page, chart="prices"):
    return page.eval_on_selector(f"#explore-{chart} .plot", "plot => plot.layout.xaxis.range")


def names(page):
    return page.locator("#plant-table td:first-child").all_text_contents()


def test_the_charts_show_the_series_of_the_chosen_zone_and_week(page):
    week = SERIES.iloc[WEEK]
    for chart, name, key, scale, rounding in (
        ("prices", "Day-ahead", ("price", "DE", "day_ahead"), 1, 0.001),
        ("prices", "Intraday, 5–95%", ("fan", "DE", "p95"), 1, 0.051),
        ("dispatch", "Gas", ("dispatch", "DE", "gas"), 1000, 5.01),
        ("reserve", "Downward price", ("reserve_price", "DE", "down"), 1, 0.0051),
    ):
        np.testing.assert_allclose(scale * drawn(page, chart, name), week[key], atol=rounding)
    times = drawn(page, "prices", "Day-ahead", "x")
    assert times == sorted(set(times))
    assert page.text_content("#explore-prices .xtitle") == "Time (UTC+2)"
    page.select_option("#zone", BOLD)
    page.click("#later")
    assert page.input_value("#week") == "Week 44: 28 Oct 2024"
    assert span(page) == ["2024-10-28 00:00", "2024-10-29 00:00"]
    expected = SERIES["price", BOLD, "day_ahead"][-96:]
    np.testing.assert_allclose(drawn(page, "prices", "Day-ahead"), expected, atol=0.001)
    assert drawn(page, "prices", "Intraday mean") is None
    assert page.is_hidden("#explore-reserve")
    assert page.is_disabled("#later")


def test_a_long_period_is_shown_in_means_until_one_zooms_in(page):
    page.select_option("#week", label="Whole study")
    hourly = SERIES["price", "DE", "day_ahead"].resample("h").mean()
    np.testing.assert_allclose(drawn(page, "prices", "Day-ahead"), hourly, atol=0.001)
    assert page.text_content("#explore-prices h3") == "Prices in DE, hourly means"
    page.click("#zoom-in")
    assert page.text_content("#explore-dispatch h3") == "Dispatch in DE, in steps of 15 minutes"
    assert span(page) == span(page, "dispatch") == ["2024-10-22 06:15", "2024-10-26 18:45"]


def test_a_drag_zooms_all_charts_and_a_double_click_goes_back(page):
    if page.viewport_size["width"] < 600:
        # A finger has to scroll the page.
        assert page.eval_on_selector(".plot", "plot => plot.layout.dragmode") is False
        return
    area = page.locator("#explore-prices .nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    left, middle, day = box["x"], box["y"] + box["height"] / 2, box["width"] * 24 / 169
    page.mouse.move(left + 1.5 * day, middle)
    assert "Intraday, 5–95%" in page.locator("#explore-prices .hoverlayer .legend").text_content()
    page.mouse.down()
    page.mouse.move(left + 3.5 * day, middle, steps=2)
    page.mouse.up()
    page.locator("#week option:checked", has_text="Zoomed").wait_for(state="attached")
    assert [time[:10] for time in span(page, "dispatch")] == ["2024-10-22", "2024-10-24"]
    page.mouse.dblclick(left + day, middle)
    page.locator("#week option:checked", has_text="Week 43").wait_for(state="attached")


def test_the_map_follows_the_slider_and_chooses_a_zone(page):
    repeated = TIME.get_loc("2024-10-27T01:15Z")
    page.fill("#moment", str(repeated - WEEK.start + 1))
    assert page.text_content("#moment-shown") == "2024-10-27 02:15 (UTC+1)"
    step = SERIES.iloc[repeated]
    price = step["price", "DE", "day_ahead"]
    assert drawn(page, "map", "zones", "hovertext")[0] == f"DE: {price:.2f} €/MWh"
    (flow,) = drawn(page, "map", "flows", "hovertext")
    assert flow.startswith("DE →") == (step["flow", "DE", BOLD] > 0)
    assert f": {abs(step['flow', 'DE', BOLD]):,.0f} MW" in flow
    marker = page.locator("#explore-map .trace:last-child .point").nth(2)
    marker.scroll_into_view_if_needed()
    (marker.tap if page.viewport_size["width"] < 600 else marker.click)(force=True)
    page.locator("#zone option:checked", has_text="__proto__").wait_for(state="attached")


def test_plants_sort_by_what_they_earn_and_names_stay_text(page):
    german = PLANTS[PLANTS["zone"] == "DE"].sort_values("margin", ascending=False)["name"]
    assert names(page) == list(german[:15])
    page.click("#plant-more")
    page.click("#plant-table th:nth-child(2) button")
    assert names(page) == list(german[::-1])
    page.check("#plant-everywhere")
    page.click("#plant-table th:nth-child(3) button")
    assert names(page)[0] == PLANTS["name"][(PLANTS["margin"] / PLANTS["capacity"]).idxmax()]
    page.fill("#plant-search", "<SCRIPT")
    assert names(page) == [SCRIPT]
    assert {"<b>", ODD} < set(page.locator("#explore-dispatch .legendtext").all_text_contents())
    assert page.locator("#explore-map .textpoint").nth(1).text_content().startswith(BOLD)
