"""What the manual shows is what the product does."""

import json
import re
import shlex
import shutil

import jsonschema
import pytest
from ruamel.yaml import YAML

import planner
from docs.generate import generated
from planner.company.keys.schema import holds_names, keys_under
from tests.commands import MODELS, ROOT, run, run_json

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STEP = re.compile(
    r'^```(?P<language>\w+)(?: title="(?P<file>[^"]+)")?\n(?P<block>.*?)^```'
    r"|^    (?:planner|python run\.py(?= plan)) (?P<command>(?:\\\n|[^\n])*)",
    re.DOTALL | re.MULTILINE,
)
CLAIMS = {
    "results.md": lambda tighter, plan, **_: tighter.objective < plan.objective,
    "allocation.md": lambda result, **_: result.total == pytest.approx(100),
    "balance-sheet.md": lambda plan, **_: plan.lines.premium["Property"] == pytest.approx(80),
    "board-pack.md": lambda figures, **_: all(
        f"`{name}`" in (ROOT / "docs/board-pack.md").read_text("utf-8") for name in figures
    ),
}
"""Of the names that a page's Python leaves."""


def test_the_generated_pages_and_the_schema_are_up_to_date():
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_finds_its_page_and_heading(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings]


def test_the_python_reference_has_every_public_name():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert sorted(re.findall(r"^::: planner\.(\w+)$", page, re.MULTILINE)) == planner.__all__


def test_no_formula_has_what_github_would_take_for_markdown():
    """It drops a backslash before punctuation, and takes * and }_ for emphasis and | for a cell."""
    pages = [re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8")) for page in PAGES]
    formulas = [x for page in pages for x in re.findall(r"\$\$[^$]+\$\$|\$[^$]+\$", page)]
    assert formulas
    assert [x for x in formulas if re.search(r"\\[^a-zA-Z]|[*|<>]|\}_", x)] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_can_be_followed(page, tmp_path, monkeypatch, cas_database):
    shutil.copytree(MODELS, tmp_path / "models")
    for file in [cas_database, *(MODELS / "triangles").glob("*.csv")]:
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    names, shown = {}, ""
    for step in STEP.finditer(page.read_text("utf-8")):
        if step["command"]:
            shown = output_of(step["command"])
        elif step["language"] == "text":
            assert set(step["block"].splitlines()) - {"..."} <= set(shown.splitlines())
        elif step["language"] == "python":
            exec(step["block"], names)
        elif step["file"]:
            (tmp_path / step["file"]).write_text(step["block"], "utf-8")
        elif step["language"] == "yaml":
            assert list(faults_in(YAML(typ="safe").load(step["block"]) or {})) == []
    if page.name in CLAIMS:
        assert CLAIMS[page.name](**names)


def output_of(command):
    words = shlex.split(command.replace("\\\n", " ").partition(" > ")[0], comments=True)
    result = run(*words)
    assert result.exit_code == 0, (command, result.stderr)
    return result.stdout


def faults_in(part):
    """A part of a model lacks the required keys at its top."""
    schema = json.loads((ROOT / "docs/model.schema.json").read_text("utf-8"))
    checker = jsonschema.validators.validator_for(schema)(schema)
    return (x.message for x in checker.iter_errors(part) if x.path or x.validator != "required")


def test_the_small_model_gives_a_plan(tmp_path):
    steps = STEP.finditer((ROOT / "docs/model-file.md").read_text("utf-8"))
    (tmp_path / "model.yaml").write_text(next(x["block"] for x in steps if x["block"]), "utf-8")
    assert run_json("plan", tmp_path)["status"] == "optimal"


@pytest.mark.slow
def test_the_example_from_triangles_is_what_calibration_writes(tmp_path, monkeypatch):
    example = MODELS / "triangles"
    for name in ("claims.csv", "premiums.csv", "returns.csv"):
        shutil.copy(example / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    output_of(STEP.search((example / "README.md").read_text("utf-8"))["command"])
    assert (tmp_path / "model.yaml").read_text("utf-8") == (example / "model.yaml").read_text(
        "utf-8"
    )
