"""The board pack in a real browser."""

import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

import planner
from tests.commands import MODELS, run_json
from tests.companies import line, simple

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
MARKUP = ["</script><i>", "<b>Bold</b> &amp;", "<a href='x'>$x$</a>", "%{x} {{ 7*7 }}", "2024"]

pytestmark = [
    pytest.mark.external,
    pytest.mark.skipif(not (CHROMIUM or os.getenv("CI")), reason="needs Chromium"),
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def opened(browser):
    """Opens a file, and fails the test if it fetches anything else or complains."""
    requests, complaints, files = [], [], []
    page = browser.new_context(offline=True, viewport={"width": 1280, "height": 900}).new_page()
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda x: x.type in ("error", "warning") and complaints.append(x.text))
    page.on("pageerror", complaints.append)

    def open_file(file):
        files.append(file.as_uri())
        page.goto(file.as_uri())
        page.wait_for_selector("body.drawn")
        return page

    yield open_file
    page.close()
    assert (requests, complaints) == (files, [])


@pytest.fixture(scope="module")
def textbook(tmp_path_factory):
    out = tmp_path_factory.mktemp("pack") / "pack.html"
    options = [MODELS / "textbook", "--points", 5, "--workers", 1]
    run_json("report", *options, "--draws", 3, "--out", out)
    return out, run_json("frontier", *options)["points"]


def assert_shows(page, point):
    """Each figure is the JSON's, to within half of its last digit."""
    rows = page.locator(".plan-at:visible tbody tr").all_inner_texts()
    shown = {cells[0]: cells[-1] for cells in (row.strip().split("\t") for row in rows)}
    expected = {name: x["premium"] for name, x in point["lines"].items()}
    expected |= {"Total": sum(expected.values())}
    expected |= {name: x["weight"] for name, x in point["assets"].items()}
    expected |= {
        "Expected profit": point["expected_profit"],
        "Ruin probability": point["risk"]["ruin_probability"],
        "Standard deviation of the result": point["risk"]["sd"],
    }
    assert shown.keys() == expected.keys()
    for name, text in shown.items():
        digits, scale = text.rstrip("%").replace(",", ""), 100 if text.endswith("%") else 1
        half = 0.5001 * 10.0 ** -len(digits.partition(".")[2])
        assert float(digits) == pytest.approx(scale * expected[name], abs=half), name


def test_a_point_chosen_by_click_or_keyboard_shows_the_frontiers_json(opened, textbook):
    page, points = opened(textbook[0]), textbook[1]
    curves = page.evaluate("document.getElementById('chart-frontier').data")
    at = next(k for k, curve in enumerate(curves) if curve.get("meta") == "points")
    assert curves[at]["y"] == pytest.approx([x["expected_profit"] for x in points], rel=1e-12)
    dot = page.locator("#chart-frontier .scatterlayer .trace").nth(at).locator(".point").nth(1)
    dot.click(force=True)  # plotly listens on a layer above its points
    page.wait_for_selector("#point-2")
    assert_shows(page, points[1])
    page.locator("#points input:checked").press("ArrowRight")
    assert_shows(page, points[2])
    page.locator("#points label").last.click()
    assert_shows(page, points[-1])


def test_every_chart_is_drawn_and_the_decision_fits_on_a_printed_page(opened, textbook):
    page = opened(textbook[0])
    assert page.locator("figure:has(.main-svg)").count() == page.locator("figure").count() > 15
    page.emulate_media(media="print")
    page.add_style_tag(content="section:not(#decision) { display: none }")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


def test_names_that_look_like_markup_stay_text(opened, tmp_path):
    lines = {x: line(max_premium=150, loss_cv=0.2 + k / 20) for k, x in enumerate(MARKUP)}
    company = planner.Company(**simple(name=MARKUP[0], units=MARKUP[1], lines=lines))
    planner.write_report(company, tmp_path / "pack.html", points=2, workers=1)
    page = opened(tmp_path / "pack.html")
    assert page.locator("h1").inner_text() == MARKUP[0]
    assert page.locator("#lines tbody th").all_inner_texts() == [*MARKUP, "Total"]
    assert page.locator("#chart-premiums .ytick text").all_text_contents() == MARKUP
    assert page.locator("#chart-premiums .xtitle").text_content() == f"Premium ({MARKUP[1]})"
    assert page.locator("#chart-premium_mix .legendtext").all_text_contents() == MARKUP
    for row, name in enumerate(MARKUP):
        hover = f"Plotly.Fx.hover('chart-premiums', [{{curveNumber: 0, pointNumber: {row}}}])"
        page.evaluate(hover)
        page.locator("#chart-premiums .hovertext", has_text=f"{name}, Today: 100.0").wait_for()
    assert page.locator("main :is(a, b, i, script)").count() == 0
