"""Pages in a real browser."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
SCREENS = {"desktop": {"width": 1280, "height": 900}, "phone": {"width": 375, "height": 740}}
IN_BROWSER = [
    pytest.mark.external,
    pytest.mark.skipif(not (CHROMIUM or os.getenv("CI")), reason="needs Chromium"),
]


def assert_accessible(page):
    """No breach of any rule that axe-core has on by default, and nothing beyond the right edge."""
    found = Axe().run(page).response["violations"]
    assert {x["id"]: [node["html"][:200] for node in x["nodes"][:3]] for x in found} == {}
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def assert_rounds_to(text, expected, name=""):
    """A figure on a page is this one, to within half of its last digit."""
    digits, scale = text.rstrip("%").replace(",", ""), 100 if text.endswith("%") else 1
    half = 0.5001 * 10.0 ** -len(digits.partition(".")[2])
    assert float(digits) == pytest.approx(scale * expected, abs=half), name
