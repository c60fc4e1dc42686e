"""The live page in a real browser, against the command line's JSON."""

import pytest
import yaml
from playwright.sync_api import expect

from tests.browser import IN_BROWSER, SCREENS, assert_accessible, assert_rounds_to
from tests.commands import MODELS, arguments_of, run_json
from tests.companies import line, simple

pytestmark = IN_BROWSER
RUIN = "limits.ruin_probability"
PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}));
}"""


@pytest.fixture
def page(browser, serve):
    """A page that fails the test if it asks another host for anything, or complains."""
    requests, complaints = [], []
    page = browser.new_page(viewport=SCREENS["desktop"])
    page.set_default_timeout(90_000)
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda x: x.type in ("error", "warning") and complaints.append(x.text))
    page.on("pageerror", complaints.append)
    yield page
    page.close()
    assert [x for x in requests if not x.startswith("http://127.0.0.1:")] == []
    assert complaints == []


def settle(page, phase="current"):
    page.wait_for_selector(f"body[data-phase={phase}]")


def cell(page, address):
    return page.locator(f'[data-address="{address}"]')


def enter(page, address, text, phase="current"):
    cell(page, address).fill(text)
    cell(page, address).press("Enter")
    settle(page, phase)


def show(page, tab):
    page.click(f"#tab-{tab}")
    page.wait_for_selector(f"#result[data-drawn={tab}]")


def planned(model, *settings, command=("plan",)):
    return run_json(*command, model, *(x for each in settings for x in ("--set", each)))


def assert_shows(page, plan, column=2):
    rows = [x.split("\t") for x in page.locator("#summary tbody tr").all_inner_texts()]
    shown, statement = {x[0].strip(): x[column] for x in rows}, plan["statement"]
    expected = {
        "Solvency ratio, own limits": statement["solvency_ratio"],
        "Combined ratio": statement["combined_ratio"],
        "Return on equity": statement["return_on_equity"],
        "Expected profit": plan["expected_profit"],
    }
    for name, value in expected.items():
        assert_rounds_to(shown[name].strip(), value, name)
    for name, each in plan["lines"].items():
        row = page.locator("#grids tr", has=cell(page, f"lines.{name}.premium"))
        assert_rounds_to(row.locator("td").nth(column - 1).text_content(), each["premium"], name)


@pytest.mark.parametrize("screen", SCREENS)
def test_a_meeting(page, serve, model, screen):
    page.set_viewport_size(SCREENS[screen])
    page.goto(serve(model))
    settle(page)
    first = planned(model)
    assert_shows(page, first)
    assert_shows(page, planned(model, command=["evaluate"]), column=1)
    assert_accessible(page)

    enter(page, "lines.Motor.rate_change", "5%")
    settings = ["lines.Motor.rate_change=5%"]
    assert_shows(page, planned(model, *settings))

    cell(page, "lines.Property.loss_ratio").evaluate(PASTE, "61%\t22%\r\n66.0%\t19%\r\n")
    settle(page)
    settings += ["lines.Property.loss_ratio=61%", "lines.Property.loss_cv=22%"]
    settings += ["lines.Liability.loss_ratio=66%", "lines.Liability.loss_cv=19%"]
    free = planned(model, *settings)
    assert_shows(page, free)

    enter(page, "lines.Motor.premium", "150")
    settings += ["lines.Motor.min_premium=150", "lines.Motor.max_premium=150"]
    locked = planned(model, *settings)
    assert_shows(page, locked)
    assert_shows(page, free, column=3)
    cost = free["expected_profit"] - locked["expected_profit"]
    assert page.inner_text("#costs") == f"The lock on Motor premium costs {cost:.2f} of profit."

    enter(page, "limits.premium_to_capital", "1")
    expect(page.locator("#no-plan p")).to_contain_text("the lock on Motor premium")
    expect(page.locator("#summary thead")).to_contain_text("none, so the nearest")
    assert_accessible(page)
    page.locator("#no-plan button", has_text="Raise the premium to capital").click()
    settle(page)
    settings.append(
        f"limits.premium_to_capital={cell(page, 'limits.premium_to_capital').input_value()}"
    )
    cured = planned(model, *settings)
    assert_shows(page, cured)
    assert page.inner_text("#no-plan") == ""

    page.click("#tab-versions")
    assert run_json(*arguments_of(page.inner_text("#command")))["lines"] == cured["lines"]
    page.fill("#version-name", "Hold motor")
    page.fill("#version-note", "As agreed")
    page.press("#version-note", "Enter")
    expect(page.locator("#saved")).to_contain_text("As agreed")

    page.goto("about:blank")
    page.goto(serve(model))
    settle(page)
    assert_shows(page, first)
    page.click("#tab-versions")
    page.select_option("#after", "Hold motor")
    page.click("#compare button")
    page.wait_for_selector("#result[data-drawn]")
    bridge = page.locator("table", has_text="The change by cause").locator("tbody tr")
    assert_rounds_to(bridge.first.locator("td").first.inner_text(), first["expected_profit"])
    assert_rounds_to(bridge.last.locator("td").first.inner_text(), cured["expected_profit"])
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_label("Download model: Hold motor").click()
    download.value.save_as(saved := model.parent / download.value.suggested_filename)
    assert run_json("plan", saved)["lines"] == cured["lines"]
    page.get_by_label("Load: Hold motor").click()
    settle(page)
    assert_shows(page, cured)
    assert model.read_bytes() == (MODELS / "textbook/model.yaml").read_bytes()


def test_the_keyboard_is_enough_and_nothing_typed_is_lost(page, serve, model):
    page.goto(serve(model))
    settle(page)
    cell(page, "lines.Motor.loss_ratio").select_text()
    page.keyboard.press("ArrowDown")
    page.keyboard.type("68")
    expect(page.locator("body")).to_have_class("stale solving")
    page.keyboard.press("Enter")
    settle(page, "refused")
    bad = cell(page, "lines.Property.loss_ratio")
    expect(bad).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#grids .fault")).to_contain_text("Write 68% or 0.68")
    expect(page.locator("body")).to_have_class("stale")
    assert_accessible(page)
    page.reload()
    settle(page, "refused")
    expect(bad).to_have_value("68")
    enter(page, "lines.Property.loss_ratio", "68%")
    page.keyboard.press("Control+z")
    expect(bad).to_have_value("68")
    page.keyboard.press("Control+y")
    settle(page)
    plan = planned(model, "lines.Property.loss_ratio=68%")
    assert_shows(page, plan)
    page.get_by_label("Lock Motor: Lines").press("Space")
    settle(page)
    locked = float(cell(page, "lines.Motor.premium").input_value())
    assert locked == pytest.approx(plan["lines"]["Motor"]["premium"], rel=1e-5)
    page.locator("#reset").press("Enter")
    settle(page)
    assert_shows(page, planned(model))


def test_a_block_is_placed_by_its_names_and_one_that_does_not_fit_is_refused(page, serve, model):
    page.goto(serve(model))
    settle(page)
    corner = cell(page, "lines.Motor.premium")
    corner.evaluate(PASTE, "Line\tLoss ratio\nLiability\t71%\nmotor\t69%\n")
    expect(cell(page, "lines.Liability.loss_ratio")).to_have_value("71%")
    expect(cell(page, "lines.Motor.loss_ratio")).to_have_value("69%")
    corner.evaluate(PASTE, "Line\tMaximum premium\nMotor\t1,220\nProperty\t\nTotal\t9\n")
    expect(cell(page, "lines.Motor.max_premium")).to_have_value("1220")
    expect(cell(page, "lines.Property.max_premium")).to_have_value("140")
    for block, cause in (
        ("1\n2\n3\n4\n", "4 falls outside"),
        ("Motor\t1\nFire\t2", "Fire is no row"),
    ):
        corner.evaluate(PASTE, block)
        expect(page.locator("#refusal")).to_contain_text(cause)
        expect(corner).to_have_value("")


@pytest.mark.parametrize("screen", SCREENS)
def test_every_tab_is_accessible_and_a_frontier_point_loads_its_plan(page, serve, model, screen):
    page.set_viewport_size(SCREENS[screen])
    page.goto(serve(model))
    settle(page)
    for tab in ("results", "ledger", "capital", "stresses", "frontier"):
        show(page, tab)
        assert_accessible(page)
    dot = page.locator("#chart-frontier .scatterlayer .trace").first.locator(".point").nth(2)
    dot.evaluate("x => x.scrollIntoView({block: 'center'})")
    dot.click(force=True)  # plotly listens on a layer above its points
    page.wait_for_selector("#edits li")
    settle(page)
    point = run_json("frontier", model, "--workers", 1)["points"][2]
    plan = planned(model, f"limits.ruin_probability={point['constraints'][RUIN]['limit']}")
    assert plan["expected_profit"] == pytest.approx(point["expected_profit"])
    assert_shows(page, plan)


def test_a_newer_edit_takes_the_place_of_a_solve_and_a_solve_can_be_cancelled(page, serve):
    page.goto(serve(MODELS / "coastal"))
    page.click("#cancel")
    settle(page, "cancelled")
    assert page.locator("#summary td").count() == 0
    enter(page, "capital", "210", "solving")
    enter(page, "capital", "220")
    plan = planned(MODELS / "coastal", "capital=220")
    assert_shows(page, plan)
    pml = page.locator("#summary tr", has_text="Net PML, 1 in 250").locator("td").nth(1)
    assert_rounds_to(pml.inner_text(), plan["constraints"]["limits.pml.max_loss"]["value"])
    show(page, "reinsurance")
    page.click("#tab-frontier")
    page.click("#stop")
    expect(page.locator("#result")).to_have_text("Cancelled.")


def test_later_years_have_their_own_cells_and_names_stay_text(page, serve, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    stated = simple(name=name, lines={name: line(max_premium=150)}, cost_of_capital=0.1)
    (model := tmp_path / "a.yaml").write_text(yaml.safe_dump(stated | {"horizon": {"years": 3}}))
    page.goto(serve(model))
    settle(page)
    page.select_option("#year", "2")
    enter(page, f"horizon.changes.2.set.lines.{name}.max_premium", "90")
    assert page.locator("#grids tbody td.own").first.inner_text() == "90.0"
    show(page, "years")
    assert page.inner_text("h1") == name and page.locator("img").count() == 0
    model.write_text(yaml.safe_dump(stated | {"name": "Renamed", "horizon": {"years": 3}}))
    page.click("#read-again")
    expect(page.locator("h1")).to_have_text("Renamed")
    assert page.locator("#edits li").count() == 1


def test_without_a_model_the_examples_are_offered(page, serve):
    page.goto(serve())
    expect(page.locator("#welcome")).to_be_visible()
    assert_accessible(page)
    page.select_option("#example", "textbook")
    page.click("#open")
    settle(page)
    assert_shows(page, planned(MODELS / "textbook"))
