"""The workbook's formulas, as LibreOffice calculates them, against the Python targets."""

import math
from functools import cache

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import planner
from planner.files.excel.writing import Formats
from planner.report.pack.live_targets.target_sheets import SUMMARY, write_targets
from tests.commands import MODELS
from tests.companies import balance_sheet_company, line, priced_company, reinsured_company, simple
from tests.office import saved_again
from tests.released.surface import YEARS

pytestmark = pytest.mark.slow

LABELS = {
    "premium": "Premium",
    "funds_to_premium": "Funds to premium",
    "run_off": "Run-off",
    "combined_ratio": "Combined ratio",
    "target_combined_ratio": "Target combined ratio",
    "breakeven_combined_ratio": "Break-even combined ratio",
    "walkaway_combined_ratio": "Walk-away combined ratio",
    "rate_need": "Rate need",
    "variable_combined_ratio": "Variable combined ratio",
    "marginal_combined_ratio": "Marginal combined ratio",
    "discounted_target_combined_ratio": "Discounted target combined ratio",
    "discounted_breakeven_combined_ratio": "Discounted break-even combined ratio",
    "loaded_premium": "Loaded premium",
    "capital_loading": "Capital loading",
    "capm_premium": "CAPM fair premium",
    "beta": "Beta",
    "required_underwriting_return": "Required underwriting return",
    "peer_beta": "Peers' beta",
    "capital": "Capital",
    "cost_of_capital": "Cost of capital",
    "income": "Income after tax",
    "raroc": "RAROC",
    "eva": "EVA",
    "evaoc": "EVAOC",
    "reinsurance_cost": "Cost of reinsurance",
    "gross_capital": "Gross capital",
    "gross_raroc": "Gross RAROC",
}
NAMES = [
    *("=SUM(A1)", "+x", "-x", "@x", "<script>", "<r><t>x</t></r>", "a/b:c", "a?b*c", "{=A1}"),
    *("'Farmers' \"own\"'", "History", "live TARGETS", "[]", "_x0041_", "https://example.com"),
    *(f"{letter * 40} {end}" for letter in "L𝐀" for end in "12"),
    *("2024", "A1", "Véhicules", "A:B:C"),
]
RATES = {"risk_free": 0.03, "cost_of_capital": 0.1, "tax_rate": 0.25, "market_premium": 0.05}
CREDITED = {"targets": {"credit_profit": True}}
PAYOUT = [0.5, 0.3, 0.2]
OLD = line(reserves=120, reserve_cv=0.1, fixed_expenses=4, payout=PAYOUT, beta=0.1, reserve_beta=0)
MIXED = {
    "Old": OLD,
    "Young": line(payout=PAYOUT, beta=-0.1, cost_of_capital=0.14),
    "Hedge": line(premium=10, loss_ratio=0.4, payout=[1], beta=0),
    "Closed": OLD | {"premium": 0, "optional": True, "max_premium": 50},
}
PEERS = pd.DataFrame({"beta": [0.8, 0.95, 1.2], "Old": [1, 0.6, 0.1], "Young": [0, 0.4, 0.9]})


def today(stated, method="euler"):
    return planner.targets(planner.evaluate(planner.Company(**stated)), method)


def planned(model, **changes):
    return planner.targets(planner.optimize(planner.load(MODELS / model).with_changes(changes)))


CASES = {
    "textbook": lambda: planned("textbook", tax_rate=0.21, cost_of_capital="capm"),
    "schedule-p": lambda: planned("schedule-p"),
    "coastal": lambda: planned("coastal", **{"scenarios.count": 3000}),
    "nominal": lambda: today(simple(lines=MIXED, frictional_cost=0.04, **RATES | CREDITED)),
    "discounted": lambda: today(simple(lines=MIXED, basis="discounted", **RATES | CREDITED)),
    "a later year": lambda: planner.targets(planner.optimize(planner.load(YEARS)).horizon.years[2]),
    "a chosen price": lambda: planner.targets(planner.optimize(planner.load(YEARS))),
    "carried": lambda: planned("schedule-p", **{"targets.investments": "lines"}),
    **{f"layers {n}": lambda n=n: today(reinsured_company(n)) for n in range(8)},
    "no reserves": lambda: today(simple(lines={n: MIXED[n] for n in ("Young", "Hedge")}, **RATES)),
    "no rates": lambda: today(simple(lines=MIXED)),
    "no hurdle": lambda: today(simple(lines=MIXED, risk_free=0.03, basis="discounted")),
    "no limit": lambda: today(simple(lines=MIXED, limits={"premium_to_capital": 3}, **RATES)),
    "peers": lambda: today(
        simple(lines={"Old": OLD, "Young": MIXED["Young"]}, peers=PEERS, **RATES)
        | {"cost_of_capital": "full_information"}
    ),
    "names": lambda: today(simple(lines=dict.fromkeys(NAMES, line()), **RATES), "covariance"),
    **{f"table {n}": lambda n=n: today(priced_company(n, "scenarios")) for n in range(3)},
    **{
        f"treaties {n}": lambda n=n: today(balance_sheet_company(n), "covariance") for n in range(4)
    },
}
CHANGES = {
    ("Old", "Loss ratio"): 0.75,
    ("Old", "Expense ratio"): 0.25,
    ("Old", "Fixed expenses"): 6,
    (SUMMARY, "Risk-free rate"): 0.05,
    (SUMMARY, "Tax rate"): 0.1,
    (SUMMARY, "Cost of capital"): 0.12,
    ("Hedge", "Premium"): 0,
}


@cache
def targets_of(case):
    return CASES[case]()


def cells(sheet):
    return {row[0].value: row[1] for row in sheet.iter_rows(max_col=2)}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for case in CASES:
        with xlsxwriter.Workbook(folder / f"{case}.xlsx") as book:
            write_targets(Formats(book), targets_of(case), [])
    return folder


@pytest.fixture(scope="module")
def recalculated(written, tmp_path_factory):
    """openpyxl saves formulas without their values, so each figure is LibreOffice's own."""
    folder = tmp_path_factory.mktemp("stripped")
    for case in CASES:
        book = openpyxl.load_workbook(written / f"{case}.xlsx")
        book.save(folder / f"{case}.xlsx")
        if case in ("nominal", "discounted"):
            for (sheet, label), value in CHANGES.items():
                cells(book[sheet])[label].value = value
            book.save(folder / f"{case} changed.xlsx")
    assert cells(values(folder, "nominal")["Old"])["Target combined ratio"].value is None
    return saved_again(sorted(folder.iterdir()), folder / "new")[0].parent


def values(folder, case):
    return openpyxl.load_workbook(folder / f"{case}.xlsx", data_only=True)


def figures(sheet):
    """What is left out, or not applicable, is NaN."""
    found = {label: cell.value for label, cell in cells(sheet).items() if cell.value != "n/a"}
    if "Payout of claims" in found and "Claims at year end" in found:
        found |= {f"Discounted {str(x).lower()}": value for x, value in found.items()}
    if "Cost of reinsurance" not in found:
        found["Cost of reinsurance"] = 0
        found |= {"Gross capital": found.get("Capital", math.nan)}
        found |= {"Gross RAROC": found.get("RAROC", math.nan)}
    return {key: found.get(label, math.nan) for key, label in LABELS.items()}


@pytest.mark.external
@pytest.mark.parametrize("state", ["written", "recalculated"])
@pytest.mark.parametrize("case", CASES)
def test_every_figure_of_every_line_equals_the_python_target(case, state, request):
    book, lines = values(request.getfixturevalue(state), case), targets_of(case).lines
    for sheet, (name, expected) in zip(book.worksheets[1:], lines.iterrows(), strict=True):
        assert sheet["A1"].value == name
        assert figures(sheet) == pytest.approx(
            dict(expected[[*LABELS]]), rel=1e-9, abs=1e-11, nan_ok=True
        )
    assert not [x for sheet in book for row in sheet.rows for x in row if x.data_type == "e"]


def test_the_cases_hold_what_they_are_meant_to():
    lines = pd.concat({case: targets_of(case).lines for case in CASES})
    assert (lines.capital[["nominal", "discounted"]] < 0).groupby(level=0).any().all()
    assert lines.run_off.any()
    assert lines.peer_beta.notna().any()
    assert lines.discounted_breakeven_combined_ratio["no rates"].isna().all()
    assert any(len(targets_of(f"treaties {n}").reinsurance) for n in range(4))


@pytest.mark.external
@pytest.mark.parametrize("case", ["nominal", "discounted", "names"])
def test_the_summary_gathers_the_lines(case, recalculated):
    rows = [row for row in values(recalculated, case)[SUMMARY].values if row[0]]
    top, lines = [row[0] for row in rows].index("Line"), targets_of(case).lines
    table = pd.DataFrame(rows[top + 1 :], columns=rows[top]).set_index("Line")
    assert list(table.index[:-1]) == list(lines.index)
    expected = ["n/a" if math.isnan(x) else x for x in lines.target_combined_ratio]
    assert list(table.Target[:-1]) == pytest.approx(expected)
    assert list(table.EVA) == pytest.approx([*lines.eva, lines.eva.sum()])


@pytest.mark.external
def test_changed_inputs_move_the_nominal_targets(recalculated):
    book, capital = values(recalculated, "nominal changed"), targets_of("nominal").lines.capital.Old
    found, target = figures(book["Old"]), 1 + 2.2 * 0.05 - capital / 100 * (0.12 / 0.9 - 0.05)
    assert found["combined_ratio"] == pytest.approx(1.06)
    assert found["target_combined_ratio"] == pytest.approx(target)
    assert found["rate_need"] == pytest.approx((1.06 - target) / (1 - 0.25 + 0.05))
    assert cells(book["Hedge"])["Rate need"].value == "n/a"


@pytest.mark.external
def test_after_a_change_the_discounted_target_still_returns_the_cost_of_capital(recalculated):
    """On the shareholders' own cash flows, with tax on economic income."""
    sheet = values(recalculated, "discounted changed")["Old"]
    given = {label: cell.value for label, cell in cells(sheet).items()}
    claims = 100 * (given["Target combined ratio"] - 0.31)
    worth = claims * sum(share * 1.05 ** -(n + 0.5) for n, share in enumerate(PAYOUT))
    held = [
        given["Premium capital"],
        *(given["Reserve capital"] / 120 * claims * x for x in (0.5, 0.2)),
    ]
    flows = 0.9 * (69 - worth) + sum(
        (x * (1 + 0.05 * 0.9) / 1.12 - x) / 1.12**n for n, x in enumerate(held)
    )
    assert flows == pytest.approx(0, abs=1e-9)


def test_names_stay_text_and_get_sheets_of_their_own(written):
    book = openpyxl.load_workbook(written / "names.xlsx")
    titles = [sheet["A1"] for sheet in book.worksheets[1:]]
    assert [(x.value, x.data_type) for x in titles] == [(name, "s") for name in NAMES]
    assert {x.data_type for x in book[SUMMARY]["A"] if x.value} == {"s"}
    tabs = [name.casefold() for name in book.sheetnames]
    assert len({*tabs, "history"}) == len(NAMES) + 2
    assert all(len(x.encode("utf-16-le")) <= 62 and not set(x) & set("[]:*?/\\'") for x in tabs)


def test_inputs_are_marked_and_each_formula_is_given_in_words(written):
    rows = list(openpyxl.load_workbook(written / "nominal.xlsx")["Old"].iter_rows(max_col=4))
    for cell in (x for _, x, *_ in rows if x.data_type in "nf" and x.value is not None):
        assert (cell.fill.fill_type == "solid") == (cell.data_type == "n")
    words = {label.value: words.value for label, _, _, words in rows}
    assert words["Capital charge"].startswith("= cost of capital / (1 − tax rate) − risk-free rate")
