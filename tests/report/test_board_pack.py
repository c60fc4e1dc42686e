"""What the board pack says, and how it is written."""

import json
import re
import subprocess
import sys

import openpyxl
import plotly.graph_objects as go
import pytest

import planner
from planner.cli.report import SECTION_NAMES
from planner.planning.workspace import Workspace
from planner.report.pack.contents import sections
from planner.report.pack.page import page_text
from planner.studies.board import SECTIONS, board_pack
from tests.commands import MODELS, ROOT, run, run_json
from tests.companies import line, simple


def pack_of(**keys):
    return board_pack(Workspace(planner.Company(**simple(**keys))), points=2, draws=2, workers=1)


def said(pack):
    page_text(pack)  # whatever the model, there is a page
    found = sections(pack)
    text = {x.key: " ".join([f"{x.headline}.", *x.sentences]) for x in found}
    findings = (finding.value for _, finding in found[0].tables[1].rows)
    return text | {"decision": " ".join([text["decision"], *findings])}


# Motor earns 5% and 3% on its funds, and capital earns 3%: profit is 8% of premium, plus 3.


@pytest.mark.slow
def test_the_decision_states_a_gain():
    decision = said(pack_of())["decision"]
    assert "raises expected profit from 11.0 to 15.0, within every limit" in decision
    assert "Grow Motor by 50.0%." in decision


@pytest.mark.slow
def test_the_decision_says_that_today_breaks_a_limit_and_that_profit_falls():
    text = said(pack_of(limits={"premium_to_capital": 0.5}))
    assert "within its limits, and lowers expected profit from 11.0 to 7.0" in text["decision"]
    assert "Today's book breaks the limit on premium to capital." in text["decision"]
    assert "Shrink Motor by 50.0%." in text["decision"]
    assert "falls by 4.0" in text["bridge"]
    assert "no risk limit to vary" in text["frontier"]


@pytest.mark.slow
def test_the_decision_opens_and_closes_lines():
    lines = {"Old": line(loss_ratio=0.9, max_premium=150), "New": line(premium=0, max_premium=40)}
    assert (
        "Start writing New (40.0). Stop writing Old (100.0)."
        in said(pack_of(lines=lines))["decision"]
    )


@pytest.mark.slow
def test_without_todays_book_nothing_is_compared():
    motor = {key: x for key, x in line(max_premium=150).items() if key != "premium"}
    text = said(pack_of(lines={"Motor": motor}))
    assert text["decision"].startswith("The plan expects a profit of 15.0 on capital of 100.0.")
    assert "lines.Motor.premium is missing" in text["bridge"]


def test_chosen_capital_is_part_of_the_decision():
    decision = said(pack_of(objective="capital", limits={"premium_to_capital": 2.5}))["decision"]
    assert "lowers the capital held from 100.0 to 40.0" in decision
    assert "Pay out 60.0, and hold 40.0." in decision


@pytest.mark.slow
def test_the_decision_says_what_it_takes_to_meet_the_limits_after_a_stress():
    stresses = {"Storm": {"shocks": {"Motor": "20%"}}}  # of 150, which leaves 70 of capital
    keys = {"stresses": stresses, "limits": {"premium_to_capital": 1.5}}
    assert "by changing premiums (up to 30.0% less in all)." in said(pack_of(**keys))["decision"]
    raising = pack_of(**keys, objective="eva", cost_of_capital="5%")
    assert "by changing capital (up to 30.0 more)." in said(raising)["decision"]


@pytest.mark.slow
def test_the_decision_says_which_moves_hold_up_and_that_draws_are_few():
    pack = pack_of(estimates={"lines.Motor.loss_ratio": {"low": "69%", "high": "71%"}})
    decision = said(pack)["decision"]
    assert "2 times, which is too few to rely on" in decision
    assert "Of the plan's 1 move, 1 holds up in nearly every new plan: grow Motor." in decision


@pytest.mark.slow
def test_a_pack_can_set_targets_for_todays_book_and_has_the_frontier_of_assets_alone():
    company = planner.load(MODELS / "textbook")
    pack = board_pack(Workspace(company), points=2, draws=1, current=True, workers=1)
    assert list(pack.targets.lines.premium) == [150, 70, 50]
    assert said(pack)["capital"].startswith("Today's book needs")
    (frontier,) = (x for x in sections(pack) if x.key == "frontier")
    assert "Investment mix at each point, assets only" in [x.title for x in frontier.tables]


@pytest.mark.slow
def test_every_result_has_charts_with_titled_axes():
    estimates = {"lines.Motor.loss_ratio": {"standard_error": 0.02}}
    pack = pack_of(estimates=estimates)
    plan = pack.plan
    results = [plan, plan.today, pack.frontier, pack.bridge, pack.stresses, pack.challenges]
    results += [pack.stability, pack.allocations, pack.targets, planner.allocate(plan, "equal_epd")]
    results += [planner.sweep(plan.company, "capital", [80, 100], workers=1)]
    results += [planner.sweep(plan.company, "risk_model", ["normal"], workers=1)]
    for result in results:
        charts = planner.charts(result)
        assert charts
        for chart in charts.values():
            assert isinstance(chart, go.Figure)
            assert chart.layout.xaxis.title.text or chart.layout.yaxis.title.text
    assert planner.charts(plan)["premiums"].data[1].x == pytest.approx([150])
    with pytest.raises(TypeError, match="no charts of Company"):
        planner.charts(plan.company)


@pytest.mark.slow
def test_another_process_writes_the_same_bytes_and_lists_the_settings(tmp_path):
    options = ["report", MODELS / "textbook", "--points=2", "--draws=2", "--workers=1"]
    options += ["--set=limits.epd_ratio=null", "--out"]
    assert run_json(*options, tmp_path / "first.html")["status"] == "written"
    again = [sys.executable, "-m", "planner", *options, tmp_path / "second.html"]
    subprocess.run(again, check=True, cwd=ROOT, capture_output=True)
    first, second = (x.read_bytes() for x in tmp_path.glob("*.html"))
    assert hash(first) == hash(second)  # a failure would otherwise compare megabytes
    assert b"limits.epd_ratio=null" in first


STUDY_OF = {
    "frontier": "trace",
    "bridge": "compare",
    "capital": "compare_allocations",
    "targets": "targets",
    "stresses": "run_stresses",
    "break_even": "run_challenges",
    "stability": "run_stability",
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", SECTIONS)
def test_a_pack_has_the_section_chosen_and_works_out_no_other(name, monkeypatch):
    for other in STUDY_OF.keys() - {name}:
        monkeypatch.setattr(f"planner.studies.board.{STUDY_OF[other]}", pytest.fail)
    quota = {"QS": {"kind": "quota_share", "lines": "Property", "commission": 0.4}}
    severity = {"distribution": "gamma", "mean": 2, "cv": 1}
    wind = {"Wind": {"frequency": 0.1, "severity": severity, "lines": {"Property": 1}}}
    added = {"reinsurance": quota} | ({"catastrophes": wind} if name == "catastrophes" else {})
    added |= {"horizon.years": 2} if name in ("years", "projection") else {}
    added |= {"lines.Motor.rate_change": 0.02} if name == "prices" else {}
    errors = {"lines.*.loss_ratio": {"standard_error": 0.02}}
    added |= {"gain_confidence": 0.75, "estimates": errors} if name == "caution" else {}
    workspace = Workspace(planner.load(MODELS / "textbook", added))
    pack = board_pack(workspace, points=2, draws=2, sections=[name], workers=1)
    keys = {"stresses": ["stresses", "reverse"], "break_even": ["flips"]}.get(name, [name])
    assert list(said(pack)) == ["decision", *keys, "assumptions", "notes"]
    assert not pack.omitted


@pytest.mark.slow
def test_sections_are_chosen_alike_in_python_and_on_the_command_line(tmp_path):
    options = ["--section", "Stresses,lines", "--section", "break-even"]
    run_json("report", MODELS / "textbook", "--out", tmp_path / "a.html", *options)
    company, names = planner.load(MODELS / "textbook"), ["lines", "break_even", "stresses"]
    planner.write_report(company, tmp_path / "b.html", sections=names)
    first, second = (x.read_text("utf-8") for x in tmp_path.glob("*.html"))
    assert hash(first) == hash(second)
    assert "lines, stresses, break_even" in first and 'id="stability"' not in first
    page = (tmp_path / "b.html").read_text("utf-8")
    drawn = json.loads(re.search(r'id="figures">(.*?)</script>', page, re.DOTALL)[1])
    assert drawn
    assert drawn.keys() == {*re.findall(r'class="chart" id="chart-(\w+)"', page)}
    planner.write_report(company, tmp_path / "c.xlsx", sections=[])
    assert "Lines" not in openpyxl.load_workbook(tmp_path / "c.xlsx").sheetnames


def test_an_unknown_section_is_refused_with_the_names_of_all(tmp_path, monkeypatch):
    monkeypatch.setattr("planner.studies.board.executor_for", pytest.fail)
    options = ["--out", tmp_path / "a.html", "--section", "lines,fronteir"]
    refused = run_json("report", MODELS / "textbook", *options, status=2)["message"]
    assert "'fronteir'" in refused and all(name in refused for name in SECTIONS)
    assert tuple(SECTION_NAMES.split(", ")) == SECTIONS


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("out", "force", "cause"),
    [
        ("pack.pdf", False, "End it in .html or .xlsx"),
        ("old.html", False, "exists already"),
        ("folder.html", True, "This is a folder"),
        ("old.html/pack.html", True, "no folder that can be written to"),
        ("model.xlsx", True, "is read as input"),
    ],
)
def test_a_bad_out_is_refused_before_any_study(tmp_path, monkeypatch, out, force, cause):
    run("init", tmp_path, "--excel")
    (tmp_path / "old.html").write_text("kept")
    (tmp_path / "folder.html").mkdir()
    before = {x: x.read_bytes() for x in tmp_path.iterdir() if x.is_file()}
    monkeypatch.setattr("planner.studies.board.executor_for", pytest.fail)
    result = run("report", tmp_path, "--out", tmp_path / out, *["--force"] * force)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert before == {x: x.read_bytes() for x in tmp_path.iterdir() if x.is_file()}
