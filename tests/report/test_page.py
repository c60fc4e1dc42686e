"""The board pack in a real browser."""

import re

import pytest

import planner
from tests.browser import IN_BROWSER, SCREENS, assert_accessible, assert_rounds_to
from tests.commands import MODELS, run_json
from tests.companies import line, simple

MARKUP = ["</script><i>", "<b>Bold</b> &amp;", "<a href='x'>$x$</a>", "%{x} {{ 7*7 }}", "2024"]

pytestmark = IN_BROWSER


@pytest.fixture
def opened(browser):
    """Opens a file, and fails the test if it fetches anything else or complains."""
    requests, complaints, files = [], [], []
    page = browser.new_context(offline=True, viewport=SCREENS["desktop"]).new_page()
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
    shown = {cells[0]: cells[3] for cells in (row.split("\t") for row in rows)}
    expected = {name: x["premium"] for name, x in point["lines"].items()}
    expected |= {"Total": sum(expected.values())}
    expected |= {name: x["weight"] for name, x in point["assets"].items()}
    expected |= {
        "Combined ratio": point["statement"]["combined_ratio"],
        "Expected profit": point["expected_profit"],
        "Ruin probability": point["risk"]["ruin_probability"],
        "Standard deviation of the result": point["risk"]["sd"],
    }
    for name, value in expected.items():
        assert_rounds_to(shown[name], value, name)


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
    assert page.locator(".chart:has(.main-svg)").count() == page.locator(".chart").count() > 15
    page.emulate_media(media="print")
    page.add_style_tag(content="section:not(#decision), nav { display: none }")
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
    assert page.locator("section :is(a, b, i, script)").count() == 0


@pytest.mark.parametrize("screen", SCREENS)
def test_the_pack_reflows_and_is_accessible(opened, textbook, screen):
    page = opened(textbook[0])
    page.set_viewport_size(SCREENS[screen])
    widths = "[...document.querySelectorAll('.chart')].map(x => x.clientWidth - x.layout.width)"
    while any(page.evaluate(widths)):
        page.wait_for_timeout(50)
    assert page.locator("nav a").count() == page.locator("section").count()
    assert page.locator("nav").is_visible()
    assert_accessible(page)


def test_the_ledgers_menu_works_by_keyboard(opened, textbook):
    page = opened(textbook[0])
    ledger = run_json("plan", MODELS / "textbook")["ledger"]
    page.locator("#ledger select").press("ArrowDown")
    chosen = page.locator("#ledger select option:checked").inner_text()
    steps = page.evaluate("document.getElementById('chart-waterfall').data[0].y")
    assert chosen == "Property" and steps[0] == pytest.approx(ledger[chosen]["margin"])


def test_after_back_the_point_that_is_marked_is_the_one_shown(browser, textbook):
    page, points = browser.new_page(), textbook[1]
    page.goto(textbook[0].as_uri())
    page.locator("#points label").first.click()
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector("body.drawn")
    marked = [x.is_checked() for x in page.locator("#points input").all()].index(True)
    assert_shows(page, points[marked])
    ring = page.evaluate("document.getElementById('chart-frontier').data.at(-1).y")
    assert ring == pytest.approx([points[marked]["expected_profit"]])
    limit = planner.load(MODELS / "textbook").limits.ruin_probability
    beyond = [x.get_attribute("class") == "beyond" for x in page.locator("#points label").all()]
    assert beyond == [x["constraints"]["limits.ruin_probability"]["limit"] > limit for x in points]
    assert True in beyond and False in beyond
