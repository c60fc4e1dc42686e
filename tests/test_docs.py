"""What the manual shows is what the product does."""

import re

import pytest

from docs.generate import generated
from planner.company.schema import holds_names, keys_under
from tests.commands import MODELS, ROOT, run, run_json


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_readme_shows_real_output():
    shown = run("plan", MODELS / "schedule-p").stdout.splitlines()
    assert set(blocks("README.md", "text")[0].splitlines()) - {"..."} <= set(shown)


def test_the_reference_and_the_schema_are_up_to_date():
    stale = [file.name for file, text in generated().items() if file.read_text("utf-8") != text]
    assert not stale, "Run: python run.py docs"


def test_every_key_is_in_the_reference():
    page = (ROOT / "docs/keys.md").read_text("utf-8")

    def undocumented(path):
        if path.count("charges") > 1:  # they nest without end
            return []
        if holds_names(path):
            return undocumented((*path, "A name"))
        keys = keys_under(path)
        below = [key for child in keys for key in undocumented((*path, child))]
        return [key for key in keys if f"\n| `{key}` |" not in page] + below

    assert undocumented(()) == []


def test_every_link_to_or_from_the_reference_finds_its_heading():
    pages = {file.name: file.read_text("utf-8") for file in (ROOT / "docs").glob("*.md")}
    for name, text in pages.items():
        for page, anchor in re.findall(r"\]\(([\w-]+\.md)?#([\w-]+)\)", text):
            if "keys.md" in (name, page):
                headings = re.findall(r"^#+ (.*)", pages[page or name].lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings]


def test_the_small_model_gives_a_plan(tmp_path):
    (tmp_path / "model.yaml").write_text(blocks("docs/model-file.md", "yaml")[0], "utf-8")
    assert run_json("plan", tmp_path)["status"] == "optimal"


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


def test_the_example_of_charts_runs_and_names_every_chart_of_a_plan(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(blocks("docs/board-pack.md", "python")[0], names)
    page = (ROOT / "docs/board-pack.md").read_text("utf-8")
    assert names["figures"]
    assert all(f"`{name}`" in page for name in names["figures"])
