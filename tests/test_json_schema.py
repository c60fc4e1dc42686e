"""An editor with the schema accepts what Planner accepts, and marks what is misspelt."""

import copy
import json

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

import planner
from tests import companies
from tests.commands import MODELS, ROOT, run

PUBLISHED = (ROOT / "docs/model.schema.json").read_text("utf-8")
EDITOR = Draft7Validator(json.loads(PUBLISHED))
MODEL = """
capital: 100
assets: {{Cash: {{weight: 1, expected_return: 3%, volatility: 0}}}}
lines:
  2024: {{premium: 50, min_premium: 1, loss_ratio: 0.68, loss_cv: 10%}}
  true: {{premium: 50, min_premium: 1, loss_ratio: 68%, loss_cv: 0.1, {line}}}
{company}
"""


def as_an_editor_reads(text):
    return json.loads(json.dumps(YAML(typ="safe", pure=True).load(text)))


def marks(model):
    return [error.message for error in EDITOR.iter_errors(model)]


def verdicts(folder, line="", company=""):
    """Whether the editor accepts the model, and whether Planner does."""
    text = MODEL.format(line=line, company=company)
    (folder / "model.yaml").write_text(text, "utf-8")
    is_unmarked = not marks(as_an_editor_reads(text))
    try:
        planner.load(folder)
    except planner.InputError:
        return is_unmarked, False
    return is_unmarked, True


def test_the_command_prints_the_published_schema():
    assert run("schema").stdout == PUBLISHED
    Draft7Validator.check_schema(EDITOR.schema)


@pytest.mark.parametrize("file", sorted(MODELS.glob("*/model.yaml")), ids=lambda x: x.parent.name)
def test_a_shipped_model_is_valid(file):
    assert marks(as_an_editor_reads(file.read_text("utf-8"))) == []


@pytest.mark.parametrize("seed", range(8))
def test_a_random_company_is_valid(seed):
    chosen = companies.with_choices(companies.balance_sheet_company(seed), seed)
    for stated in (companies.random_company(seed), companies.priced_company(seed), chosen):
        if "table" in stated.get("scenarios", {}):
            stated["scenarios"] = {"file": "simulations.csv"}
        assert marks(json.loads(json.dumps(stated, default=lambda x: x.item()))) == []


def test_a_misspelt_key_is_marked_in_every_section():
    def mappings(value):
        if isinstance(value, dict):
            yield value
            for inner in value.values():
                yield from mappings(inner)

    for name in ("coastal", "solvency-ii"):
        model = as_an_editor_reads((MODELS / name / "model.yaml").read_text("utf-8"))
        for count in range(len(list(mappings(model)))):
            changed = copy.deepcopy(model)
            list(mappings(changed))[count]["max_wieght"] = "a quarter"
            assert marks(changed)


@pytest.mark.parametrize(
    "line",
    [
        *("max_premium: null", "max_premium: $ 2 474.14", "max_premium: 1e3", "beta: (0.5)"),
        *("expense_ratio: '0,27'", "reserve_cv: 650%", "optional: yes", "optional: No"),
        *("optional: true", "requires: 2024", "requires: [2024]", "division: 7"),
        *("distribution: gamma", "distribution: ~", "payout: [50%, 0.5]", "funds: null"),
        *("cost_of_capital: capm", "cost_of_capital: 9%", "cost_of_capital: 0.09"),
    ],
)
def test_a_usual_spelling_in_a_line_is_accepted(line, tmp_path):
    assert verdicts(tmp_path, line=line) == (True, True)


@pytest.mark.parametrize(
    "company",
    [
        *("format: 1", "name: 1887", "limits: null", "correlations:", "scenarios: {count: 1e5}"),
        "correlations: [[2024, true, 25%]]",
        "reinsurance: {file: {kind: quota_share, lines: true, commission: 0.2}}",
        "limits: {rating: {coverage: 1, charges: {A: {charges: {B: {factors: {Cash: 1%}}}}}}}",
        "estimates: {lines.2024.loss_ratio: {indicated: 68%, standard_error: 2%, selected: yes}}",
    ],
)
def test_a_usual_spelling_in_the_company_is_accepted(company, tmp_path):
    assert verdicts(tmp_path, company=company) == (True, True)


@pytest.mark.parametrize(
    "line",
    [
        *("expense_ratio: 27", "expense_ratio: high", "max_premium: 5%", "max_premium: -1"),
        *("optional: maybe", "distribution: weibull", "payout: 100%", "cost_of_capital: wacc"),
        *("funds: {reserved_share: 40%}", "division: [A]", "max_premuim: 9"),
    ],
)
def test_a_wrong_value_in_a_line_is_marked(line, tmp_path):
    assert verdicts(tmp_path, line=line) == (False, False)


@pytest.mark.parametrize(
    "company",
    [
        *("format: 2", "objective: growth", "limits: {tvar: {level: 99.5}}", "limits: 0.5%"),
        *("limits: {tvar: {level: null}}", "scenarios: {count: 2.5}", "peers: {fiel: peers.csv}"),
        *("correlations: [[2024, true]]", "correlations: [[2024, true, 2]]"),
        "limits: {rating: {coverage: 1, charges: {A: {charges: {B: {amuont: 1}}}}}}",
    ],
)
def test_a_wrong_value_in_the_company_is_marked(company, tmp_path):
    assert verdicts(tmp_path, company=company) == (False, False)


@pytest.mark.parametrize("table", ["book.xlsx#Sheet!B5:O20", {"file": "book.csv"}])
def test_any_table_may_be_a_file(table):
    keys = ("lines", "assets", "reinsurance", "estimates", "correlations", "scenarios", "peers")
    perils = {x: {"lines": {"Motor": 1}, f"{x}_loss_table": table} for x in ("event", "period")}
    model = dict.fromkeys(keys, table) | {"capital": 1, "catastrophes": perils}
    assert marks(model) == []
    assert marks(model | {"correlations": [table, ["Motor", "Cash", 0.1]]}) == []
