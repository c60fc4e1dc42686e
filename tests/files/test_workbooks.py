"""A workbook is the same model as its YAML."""

import json

import openpyxl
import pytest

import planner
from planner.company.company import keys_of
from planner.files.model import read_stated
from planner.files.yaml.writing import yaml_text
from tests.commands import MODELS, run, run_json
from tests.companies import balance_sheet_company, random_company, with_choices
from tests.files.test_model import MODEL, PAIRS
from tests.office import saved_again
from tests.sheets import Formula, Percent, save

SHIPPED = sorted(MODELS.iterdir())
SHEETS = {
    "Company": [["Key", "Value"], ["Name", "Véhicules Mutual"], ["Capital", 100]],
    "Lines": [
        ["Our lines"],
        [],
        ["Line", "Premium", "Max premium", "Loss ratio", "loss_cv", "expense_ratio", "Notes"],
        ["Motor", 120, 160, Percent(0.68), "10%", 0.27, "from the ledger"],
        ["Property", 60, 90, "0,58", Percent(0.35), 0.32],
    ],
    "Assets": [
        ["name", "weight", "expected_return", "volatility", "max_weight"],
        ["Cash", 0.9, 0.03, 0],
        ["Equities", 0.1, 0.08, 0.17, 0.25],
    ],
    "Correlations": [["", "Motor", "Property"], ["Property", 0.25], ["Equities", -0.1, 0]],
    "Limits": [["key", "value"], ["Solvency"], ["ruin_probability", 0.005], ["epd_ratio"]],
}
SHEETS["Company"].append(["lines.motor.funds_coefficient", 1.1])


def exactly(model):
    company = planner.load(model)
    keys = keys_of(company)
    table = keys.scenarios.table and keys.scenarios.table.cells.to_dict()
    stated = keys.model_dump(exclude={"scenarios": {"table"}})
    return stated, table, [*keys.lines, *keys.assets], company.correlations.to_dict()


def convert(model, out, *options):
    run_json("convert", model, "--out", out, *options)
    return out


def changed(sheet, row, column, value):
    rows = [[*cells, *[""] * 9] for cells in [*SHEETS[sheet], []]]
    rows[row - 1][ord(column) - 65] = value
    return SHEETS | {sheet: rows}


@pytest.mark.slow
@pytest.mark.parametrize("model", SHIPPED, ids=lambda path: path.name)
def test_a_shipped_model_goes_there_and_back_with_every_value_and_comment(model, tmp_path):
    book = convert(model, tmp_path / "a.xlsx")
    back = convert(book, tmp_path / "b.yaml")
    assert exactly(book) == exactly(back) == exactly(model)
    assert read_stated(back).notes == read_stated(model).notes


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_random_company_goes_there_and_back_to_the_last_bit(seed, tmp_path):
    stated = balance_sheet_company(seed, "normal") if seed % 2 else random_company(seed)
    stated = with_choices(stated, seed) if seed % 4 == 3 else stated
    (tmp_path / "model.yaml").write_text(yaml_text(stated, {}))
    back = convert(convert(tmp_path, tmp_path / "a.xlsx"), tmp_path / "b.yaml")
    assert exactly(back) == exactly(tmp_path / "a.xlsx") == exactly(tmp_path)
    assert dict(planner.load(back).lines) == dict(planner.Company(**stated).lines)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["=SUM(A1)", "[bold]", "007", "null", "A. B, C", "true", "'x"])
def test_an_awkward_name_stays_text_wherever_it_stands(name, tmp_path):
    extra = {
        "units": name,
        "reinsurance": {f"{name} QS": {"kind": "quota_share", "lines": name, "commission": "20%"}},
        "limits": {"groups": {name: {"members": [name], "max_share": "90%"}}},
        "estimates": {f"lines.{name}.loss_ratio": {"indicated": ["1%", "2"], "source": name}},
    }
    text = (MODEL + PAIRS).replace("Motor", json.dumps(name)).replace("limits:\n  ruin", "#")
    (tmp_path / "model.yaml").write_text(text + yaml_text(extra, {}), "utf-8")
    book = convert(tmp_path, tmp_path / "a.xlsx")
    assert exactly(convert(book, tmp_path / "b.yaml")) == exactly(tmp_path)
    cell = openpyxl.load_workbook(book)["Lines"]["A5"]
    assert (cell.value, cell.data_type) == (name, "s")


@pytest.mark.external
@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_workbook_saved_again_by_libreoffice_gives_the_same_plan(tmp_path, kind):
    books = [convert(model, tmp_path / "old" / f"{model.name}.xlsx") for model in SHIPPED]
    books.append(save(tmp_path / "sum.xlsx", **changed("Company", 3, "B", Formula("60+40"))))
    saved_again(books, tmp_path / "new", kind)
    for model in SHIPPED:
        saved = tmp_path / "new" / f"{model.name}.{kind}"
        assert exactly(saved) == exactly(model)
        assert read_stated(saved).notes.keys() == read_stated(model).notes.keys()
    plan = run_json("plan", tmp_path / "new" / f"solvency-ii.{kind}")
    assert plan == run_json("plan", MODELS / "solvency-ii")
    assert planner.load(tmp_path / "new" / f"sum.{kind}").capital == 100


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_workbook_made_by_hand_is_read_and_its_matrix_stays_reachable(tmp_path, kind):
    (tmp_path / "clean.yaml").write_text(MODEL + PAIRS, "utf-8")
    book = save(tmp_path / f"own.{kind}", **SHEETS, Workings=[[1]])
    back = convert(book, tmp_path / "out" / "model.yaml")
    clean = planner.optimize(planner.load(tmp_path / "clean.yaml")).objective
    assert [planner.optimize(planner.load(x)).objective for x in (book, back)] == [clean] * 2
    assert f"correlations: ../own.{kind}#Correlations" in back.read_text("utf-8")
    assert "# from the ledger" in back.read_text("utf-8")
    assert "Sheets that are no part of the model: Workings." in run_json("check", book)["warnings"]


def test_a_sheet_can_be_the_table_of_scenarios(tmp_path):
    company = [*SHEETS["Company"], ["risk_model", "scenarios"], ["scenarios.file", "#Scenarios"]]
    table = [["Motor", "Property", "Equities"], [0.5, 0.7, 0.1], [0.9, "#N/A", 0]]
    book = save(tmp_path / "model.xlsx", **SHEETS | {"Company": company, "Scenarios": table})
    (fault,) = run_json("check", tmp_path, status=2)["faults"]
    assert [fault[key] for key in ("file", "sheet", "cell")] == [str(book), "Scenarios", "B3"]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (changed("Lines", 4, "D", 65), "Lines!D4: lines.motor.loss_ratio is 65, which means"),
        (changed("Lines", 5, "D", Percent(65)), "Write 65% or 0.65"),
        (changed("Lines", 5, "E", ""), "Lines!E5: lines.Property.loss_cv is missing"),
        (changed("Lines", 5, "C", "#REF!"), "Lines!C5: lines.Property.max_premium is '#REF!'"),
        (changed("Lines", 5, "H", 3), "Lines!H3: lines has a column with no header"),
        (changed("Company", 2, "B", "#N/A"), "Company!B2: name is '#N/A'"),
        (changed("Company", 5, "B", 3), "Company!A5: A value has no key"),
        (changed("Limits", 4, "B", Formula("1/100")), "Limits!B4: limits.epd_ratio is a formula"),
        (changed("Limits", 3, "A", "ruin_probabilty"), "Did you mean ruin_probability?"),
        (changed("Assets", 1, "E", "max_wieght"), "Assets!E1: assets.max_wieght is not a known"),
        (changed("Correlations", 2, "B", 25), "Correlations!B2: correlations.Property.motor is 25"),
        (SHEETS | {"Limts": [[1]]}, "#Limts: This sheet would not be read. Rename it Limits"),
        (SHEETS | {"Scenarios": [["Motor"], [1]]}, "state scenarios.file as #Scenarios"),
        (SHEETS | {"Limits": [["key", "value"], ["groups.A.max_shar", 1]]}, "mean max_share?"),
        ({"Sheet1": [[1]]}, "holds no model"),
    ],
)
def test_a_fault_is_given_once_with_its_sheet_and_cell(tmp_path, sheets, words):
    report = run_json("check", save(tmp_path / "model.xlsx", **sheets), status=2)
    assert words in report["message"] and len(report["faults"]) == 1


def test_a_table_beside_the_limits_does_not_hide_them(tmp_path):
    peers = [["beta", "Motor", "Property"], [1, 0.5, 0.5]]
    limits = [["key", "value", "", *peers[0]], ["ruin_probability", 0.005, "", *peers[1]]]
    company = [*SHEETS["Company"], ["peers", "#Limits!D1:F2"]]
    book = save(tmp_path / "m.xlsx", **SHEETS | {"Company": company, "Limits": limits})
    assert planner.load(book).limits.ruin_probability == 0.005


@pytest.mark.slow
def test_the_template_offers_lists_and_meanings_and_plans_as_the_yaml_does(tmp_path):
    run_json("init", tmp_path, "--excel", "--set", "capital=120")
    plan = run_json("plan", MODELS / "textbook", "--set", "capital=120")
    assert run_json("plan", tmp_path) == plan
    book = openpyxl.load_workbook(tmp_path / "model.xlsx")
    lists = [rule.formula1 for rule in book["Company"].data_validations.dataValidation]
    assert '"nominal,discounted"' in lists
    assert all(cell.comment.text for cell in book["Lines"][4][1:])


def test_a_folder_with_two_models_is_refused(tmp_path):
    run_json("init", tmp_path)
    assert "Remove one" in run_json("init", tmp_path, "--excel")["warnings"][0]
    assert "both model.yaml and model.xlsx" in run("plan", tmp_path).stderr


@pytest.mark.slow
def test_no_input_is_written_over(tmp_path):
    book = save(tmp_path / "own.xlsx", **SHEETS)
    text, before = convert(book, tmp_path / "m.yaml"), book.read_bytes()
    for command in (["convert", book], ["convert", text], ["export", text]):
        assert "is read as input" in run(*command, "--out", book, "--force").stderr
    assert "End it in .yaml or .xlsx" in run("convert", book, "--out", tmp_path / "m.csv").stderr
    assert (book.read_bytes(), sorted(tmp_path.iterdir())) == (before, [text, book])


def test_a_split_workbook_keeps_its_notes_and_warnings(tmp_path):
    book = save(tmp_path / "own.xlsx", **SHEETS, Workings=[[1]])
    parts = "--part", "A=50%:40%", "--part", "B=50%:40%"
    written = run_json("split", book, "Property", *parts, "--out", tmp_path / "new.xlsx")
    assert "Workings" in written["warnings"][0]
    assert list(planner.load(written["file"]).lines) == ["motor", "A", "B"]
    assert read_stated(written["file"]).notes["lines", "motor"] == "from the ledger"
