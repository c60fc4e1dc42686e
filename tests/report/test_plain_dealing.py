"""No heading says more than the figures under it bear out."""

import html
import re

import pytest

import planner
from planner.planning.workspace import Workspace
from planner.report.pack.contents import sections
from planner.studies.board import board_pack
from tests.commands import MODELS, run, run_json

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
