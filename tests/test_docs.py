"""What the manual shows is what the product does."""

import json
import re

import pytest

from planner.company.schema import holds_names, keys_under
from tests.commands import MODELS, ROOT, run

PAGES = ("model-file", "scenarios", "balance-sheet", "reinsurance")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_readme_shows_real_output():
    shown = run("plan", MODELS / "schedule-p").stdout.splitlines()
    assert set(blocks("README.md", "text")[0].splitlines()) - {"..."} <= set(shown)


def test_every_key_is_in_the_reference():
    pages = "".join((ROOT / f"docs/{x}.md").read_text("utf-8") for x in PAGES)

    def undocumented(path):
        if path.count("charges") > 1:  # they nest without end
            return []
        if holds_names(path):
            return undocumented((*path, "A name"))
        keys = keys_under(path)
        below = [key for child in keys for key in undocumented((*path, child))]
        return [key for key in keys if f"`{key}`" not in pages] + below

    assert undocumented(()) == []


def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(blocks("docs/results.md", "python")[0], names)
    assert names["tighter"].objective < names["plan"].objective


def test_the_allocation_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(blocks("docs/allocation.md", "python")[0], names)
    assert names["result"].total == pytest.approx(100)


def test_the_example_of_a_users_own_constraint_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(blocks("docs/balance-sheet.md", "python")[0], names)
    assert names["plan"].lines.premium["Property"] == pytest.approx(80)


@pytest.mark.parametrize("notebook", sorted((ROOT / "notebooks").glob("*.ipynb")))
def test_a_notebook_runs(notebook, monkeypatch):
    monkeypatch.chdir(notebook.parent)
    names = {}
    for cell in json.loads(notebook.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["plan"].status == "optimal"
