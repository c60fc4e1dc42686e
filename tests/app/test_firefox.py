"""The live page and its pack in Firefox."""

import shutil

import pytest
from selenium.webdriver import Firefox, FirefoxOptions, FirefoxService, Keys

from tests.browser import assert_rounds_to
from tests.commands import run_json

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
DRIVER = shutil.which("geckodriver")
pytestmark = [
    pytest.mark.external,
    pytest.mark.skipif(not (FIREFOX and DRIVER), reason="needs Firefox and geckodriver"),
]


@pytest.fixture
def firefox(serve):
    options = FirefoxOptions()
    options.binary_location = FIREFOX
    options.add_argument("-headless")
    with Firefox(options, FirefoxService(DRIVER)) as driver:
        driver.implicitly_wait(90)
        yield driver


def test_a_meeting_and_its_pack(firefox, serve, model):
    def find(selector):
        return firefox.find_element("css selector", selector)

    def enter(address, text):
        cell = find(f'[data-address="{address}"]')
        cell.send_keys(Keys.CONTROL, "a")
        cell.send_keys(text, Keys.ENTER)

    def assert_profit(*settings):
        find("body[data-phase=current]")
        plan = run_json("plan", model, *(x for each in settings for x in ("--set", each)))
        assert_rounds_to(
            find("#summary tr:last-child td:nth-child(3)").text, plan["expected_profit"]
        )

    firefox.get(serve(model))
    assert_profit()
    enter("lines.Motor.premium", "150")
    locks = ["lines.Motor.min_premium=150", "lines.Motor.max_premium=150"]
    assert_profit(*locks)
    enter("limits.premium_to_capital", "1")
    find("body[data-phase=current] #no-plan button").click()
    cell = find('[data-address="limits.premium_to_capital"]')
    assert_profit(*locks, f"limits.premium_to_capital={cell.get_property('value')}")
    find("#tab-ledger").click()
    find("#result[data-drawn=ledger] .main-svg")
    find("#tab-versions").click()
    find("#version-name").send_keys("Cured" + Keys.ENTER)
    find('#saved [aria-label="Load: Cured"]')

    pack = model.with_name("pack.html")
    run_json("report", model, "--out", pack, "--section", "frontier", "--points", 3)
    firefox.get(pack.as_uri())
    find("body.drawn #points label").click()
    firefox.get("about:blank")
    firefox.back()
    marked = find("body.drawn #points input:checked + span").text
    assert find(".plan-at:not([hidden])").get_attribute("id") == f"point-{marked}"
