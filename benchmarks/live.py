"""The live page: from Enter in a cell to the next frame with its figures, against the bare re-plan.

Run it from the top folder, with Chromium installed: python -m benchmarks.live
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml
from playwright.sync_api import sync_playwright

import planner
from benchmarks.realistic import VARIANTS, realistic
from planner.planning.workspace import Workspace
from tests.browser import CHROMIUM, QUIET, SCREENS
from tests.years.models import seeded

EDITS = 7
EDIT = """async (input, text) => {
    input.value = text;
    const start = performance.now();
    input.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
    await new Promise((done) => new MutationObserver((_, observer) => {
        if (document.body.dataset.phase !== "solving") done(observer.disconnect());
    }).observe(document.body, {attributes: true}));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - start) / 1000;
}"""


def models(folder):
    yield "textbook", Path("models/textbook")
    yield "schedule-p", Path("models/schedule-p")
    stated = {"40 lines, normal": seeded(1, 40, 15, 1, is_plain=True) | {"horizon": None}}
    for seed in range(3):
        for name in ("ruin slack", "ruin binding"):
            own = realistic(seed)
            own["limits"] |= {key.partition(".")[2]: x for key, x in VARIANTS[name].items()}
            stated[f"realistic {seed}, {name}"] = own
    for name, keys in stated.items():
        (file := folder / "model.yaml").write_text(yaml.safe_dump(json.loads(json.dumps(keys))))
        yield name, file


def measure(browser, model, has_lock):
    """The median seconds of the re-plan and of the page, over the same new loss ratios."""
    workspace = Workspace(planner.load(model))
    workspace.plan()
    (name, line), (held, other), *_ = workspace.company.lines.items()
    lock = {f"lines.{held}.{end}_premium": other.premium for end in ("min", "max") if has_lock}
    address, times = f"lines.{name}.loss_ratio", []
    command = [sys.executable, "-m", "planner", "serve", model, "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        page = browser.new_page(viewport=SCREENS["desktop"])
        page.goto(json.loads(server.stdout.readline())["url"])
        page.wait_for_selector("body[data-phase=current]")
        if has_lock:
            page.locator(f'[data-address="lines.{held}.premium"]').evaluate(
                EDIT, str(other.premium)
            )
            page.wait_for_selector("body[data-phase=current]")
        for k in range(1, EDITS + 1):
            text, start = f"{line.loss_ratio + k / 500:.2%}", time.perf_counter()
            workspace.plan({address: text} | lock)
            bare = time.perf_counter() - start
            times.append((bare, page.locator(f'[data-address="{address}"]').evaluate(EDIT, text)))
            page.wait_for_selector("body[data-phase=current]")
        page.close()
        server.terminate()
    return [*map(statistics.median, zip(*times, strict=True))]


if __name__ == "__main__":
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        print("model                       re-plan     page  ratio  with a lock")
        for name, model in models(Path(folder)):
            (bare, whole), locked = (measure(browser, model, x) for x in (False, True))
            ratios = f"{whole / bare:6.2f} {locked[1] / locked[0]:12.2f}"
            print(f"{name:26} {bare:7.3f}s {whole:7.3f}s {ratios}", flush=True)
