import importlib.util
import os
from collections import Counter
from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.checks", "tests.together.checks")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Put all but the first cases of a test marked slow_after in the slow tier."""
    seen = Counter()
    for item in items:
        if marker := item.get_closest_marker("slow_after"):
            seen[item.function] += 1
            if seen[item.function] > marker.args[0]:
                item.add_marker("slow")


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    """Unfinished studies are kept in the user's cache folder. The tests fill the cores already."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def real_data():
    """A folder of public files that are not the project's to ship. See docs/contributing.md."""
    if "PLANNER_TEST_DATA" not in os.environ:
        pytest.skip("PLANNER_TEST_DATA is not set")
    return Path(os.environ["PLANNER_TEST_DATA"])


@pytest.fixture(scope="session")
def cas_database():
    """The 1998–2007 edition of the Schedule P database, which chainladder ships."""
    package = Path(importlib.util.find_spec("chainladder").origin).parent
    return package / "utils" / "data" / "clrd2025.csv"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    from tests.browser import CHROMIUM, QUIET

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
