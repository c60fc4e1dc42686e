"""No heading says more than the figures under it bear out."""

import html
import re

import pytest

import planner
from planner.planning.limited_by import limited_by
from planner.planning.workspace import Workspace
from planner.report.pack.contents import sections
from planner.report.words import brake_in_words
from planner.studies.board import board_pack
from tests.commands import MODELS, run, run_json
from tests.companies import line, simple

TEXTBOOK = MODELS / "textbook"
SKEWED = {"lines.*.distribution": "pareto", "scenarios.count": 100_000}


def pack(model, changes=None):
    found = board_pack(Workspace(planner.load(model, changes)), points=2, draws=2)
    return {section.key: section for section in sections(found)}


def cautions_of(decision):
    return {subject.value: x.value for subject, x in decision.tables[1].rows}["Cautions"]


@pytest.mark.slow
def test_a_plan_that_fails_its_simulated_check_is_not_headed_within_every_limit():
    decision = pack(TEXTBOOK, SKEWED)["decision"]
    assert "within" not in decision.headline
    assert "when simulated it breaks the limits on ruin probability and" in decision.headline
    assert "ratio is " in cautions_of(decision)
    assert "against a limit of 0.05%" in cautions_of(decision)


def test_the_warning_quotes_the_limit_that_broke():
    plan = planner.optimize(planner.load(TEXTBOOK, SKEWED | {"limits.ruin_probability": None}))
    found = plan.sampling.out_of_sample.value["epd_ratio"]
    (warning,) = (x for x in plan.warnings if "this book breaks" in x)
    assert f"limits.epd_ratio ({100 * found:.3g}% against 0.05%)" in warning
    assert "ruin" not in warning


@pytest.mark.slow
def test_a_calibrated_pack_says_that_it_is_discounted_and_what_it_assumes():
    parts = pack(MODELS / "schedule-p")
    cautions = cautions_of(parts["decision"])
    assert "expected discounted profit" in parts["decision"].headline
    assert "No data gives the capital, tax rate, TVaR level, TVaR coverage" in cautions
    assert "23% a year worse than booked" in cautions
    warnings = " ".join(row[1].value for row in parts["notes"].tables[0].rows)
    assert "no loss ratio is taken from 2001" in warnings
    shares, reasons, *_ = parts["capital"].tables
    negatives = 0
    for name, *figures in shares.rows[:-1]:
        for column, share in zip(shares.columns[1:], figures, strict=True):
            if share.value and share.value < 0:
                negatives += 1
                assert any(
                    column.label in who.value and f"of {name.value} is neg" in why.value
                    for who, why in reasons.rows
                )
    assert negatives


def test_stated_capital_is_no_longer_called_assumed():
    plan = planner.evaluate(planner.load(MODELS / "schedule-p", {"capital": 150_000}))
    assert plan.warnings[0].startswith("No data gives tax_rate, limits.tvar.level")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("command", ["plan", "evaluate", "targets", "allocate", "compare"])
def test_discounted_results_say_so(command):
    assert run(command, MODELS / "solvency-ii").stdout.splitlines()[0].endswith("discounted")
    assert "discounted" not in run(command, TEXTBOOK).stdout.splitlines()[0]


def test_managements_proposal_is_never_headed_today():
    changes = {
        "reinsurance": {
            "Share": {
                "kind": "quota_share",
                "lines": "Motor",
                "commission": 0.3,
                "share": 0.1,
            }
        },
        "limits.rating": {"coverage": 1, "charges": {"A": {"factors": {"Motor": 0.1}}}},
    }
    options = [x for key, value in changes.items() for x in ("--set", f"{key}={value}")]
    plan = planner.evaluate(planner.load(TEXTBOOK, changes), proposal=True)
    results = [plan, planner.targets(plan), planner.compare_allocations(plan)]
    shown = [run("evaluate", TEXTBOOK, "--proposal", *options).stdout]
    shown += [html.unescape(x._repr_html_()) for x in results]
    shown += [
        str(t.name) for x in results for chart in planner.charts(x).values() for t in chart.data
    ]
    assert "Proposed" in shown[0] and "Proposed" in shown
    assert [x for text in shown for x in re.findall(r"Today.{0,20}|Share today", text)] == []


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".html", ".xlsx"])
def test_a_company_in_breach_gets_a_pack_for_its_nearest_plan(tmp_path, suffix):
    out = tmp_path / f"pack{suffix}"
    document = run_json("report", TEXTBOOK, "--set", "capital=10", "--out", out, status=3)
    assert document["nearest"]["breaks"] and out.exists()
    if suffix == ".html":
        text = out.read_text("utf-8")
        assert "No plan meets every limit. This is the nearest" in text
        assert "Capital that would close it" in text and "within every limit" not in text


FORMULA = {"coverage": 1.5, "charges": {"Lines": {"factors": {"Motor": 0.3}}, "Cat": {"amount": 9}}}


def under_a_formula(changes=None):
    line = {"premium": 100, "max_premium": 400, "loss_ratio": 0.6, "loss_cv": 0.1}
    bonds = {"expected_return": 0.05, "volatility": 0.02, "duration": 4, "trading_cost": 0.005}
    company = planner.Company(
        capital=100,
        risk_free=0.03,
        lines={"Motor": line | {"expense_ratio": 0.3, "funds_coefficient": 1}},
        assets={
            "Cash": {"weight": 0.5, "expected_return": 0.03, "volatility": 0},
            "Bonds": bonds | {"weight": 0.5},
        },
        limits={"rating": FORMULA},
    )
    return company.with_changes(changes or {})


@pytest.mark.parametrize("method", ["euler", "myers_read", "shapley", "shapley_lines"])
def test_no_note_says_that_a_formula_credits_profit_or_counts_expenses(method):
    worse = {"lines.Motor.loss_ratio": 0.7, "lines.Motor.fixed_expenses": 5}
    plain, other = (
        planner.allocate(planner.evaluate(under_a_formula(x)), method) for x in (None, worse)
    )
    assert other.allocation.tolist() == pytest.approx(plain.allocation.tolist())
    assert other.unallocated == pytest.approx(plain.unallocated)
    notes = " ".join(plain.notes)
    assert "the formula's fixed charges" in notes
    assert not re.search("profit|expenses|costs", notes)


def test_the_pack_ties_investment_income_to_the_statement_and_names_no_empty_excess():
    found = board_pack(Workspace(under_a_formula()), points=2, sections="assets, capital")
    parts, plan = {section.key: section for section in sections(found)}, found.plan
    costs = plan.assets.income.sum() - plan.statement["investment_income"]
    assert f"That is before {costs:.1f} of trading costs." in parts["assets"].explanation[0]
    said = " ".join([*parts["capital"].sentences, *parts["capital"].explanation])
    assert "Required capital is for" in said
    assert not re.search("excess|expected profit", said)


def test_a_frontier_without_a_plan_says_which_bounds_come_of_holding():
    company = under_a_formula({"limits.duration_gap": 1})
    with pytest.raises(planner.InfeasibleError, match=r"^With the assets held at today's, no plan"):
        planner.frontier(company, 2, free="lines", workers=1)
    assert planner.frontier(company, 2, free="assets", workers=1).points


def test_a_profitable_line_that_a_limit_crowds_out_is_not_called_not_worth_writing():
    # With interest of 3%, a unit of premium earns 18, 8 and −7 points, and the total is capped.
    lines = {"Best": line(loss_ratio=0.55), "Good": line(), "Bad": line(loss_ratio=0.8)}
    plan = planner.optimize(planner.Company(**simple(lines=lines, limits={"max_growth": 0})))
    assert list(plan.lines.premium) == pytest.approx([300, 0, 0])
    said = [brake_in_words(limited_by(plan, name)) for name in lines]
    assert "growth" in said[0].lower()
    assert said[1:] == [said[0], "not worth writing"]
