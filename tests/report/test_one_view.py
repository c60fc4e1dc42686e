"""The terminal, a notebook, the page and the workbook show the same sections."""

import html
import io
import json
import math
import re

import openpyxl
import pytest
import xlsxwriter

import planner
from planner.files.excel.writing import Formats
from planner.report.pack.page import page_text
from planner.report.pack.workbook import workbook_bytes
from planner.report.render.excel.section_sheet import write_section
from planner.report.render.html.page import page_html
from planner.report.render.json.plans import dumps
from planner.report.render.json.results import document_of
from planner.report.render.terminal import print_view
from planner.report.sections.by_result import view_of
from planner.report.view import figures, section, table
from planner.studies.board import board_pack
from tests.commands import MODELS, run
from tests.optimization.test_new_measure import LIMIT, plan_with, workspace_with

TEXTBOOK = MODELS / "textbook"
RESULTS = {
    "plan": lambda plan: plan,
    "today": lambda plan: plan.today,
    "nearest": lambda plan: nearest(plan.company.with_changes({"capital": 10})),
    "allocation": lambda plan: planner.allocate(plan, "equal_epd", audit=True),
    "every method": planner.compare_allocations,
    "targets": planner.targets,
    "frontier": lambda plan: planner.frontier(plan.company, 3, free="assets", workers=1),
    "sweep": lambda plan: planner.sweep(plan.company, "capital", [1, 90], workers=1),
    "stresses": lambda plan: planner.stress(plan.company, workers=1),
    "break-even": lambda plan: planner.challenge(plan.company, workers=1),
    "stability": lambda plan: planner.stability(plan.company, 3, workers=1),
    "comparison": lambda plan: planner.compare(plan.today, plan),
}


@pytest.fixture(scope="module")
def plan():
    return planner.optimize(planner.load(TEXTBOOK))


def nearest(company):
    with pytest.raises(planner.InfeasibleError) as caught:
        planner.optimize(company)
    return caught.value.nearest


def terminal(view, capsys):
    print_view(view)
    return capsys.readouterr().out


def page(view):
    """The view's sections after a cover, which is laid out otherwise."""
    blank = table("", ["", *figures("")], [["", 0]])
    covered = view._replace(sections=[section("cover", "", "", (), [blank] * 2), *view.sections])
    options = {"units": "", "is_discounted": False, "appendix": (), "points": {}}
    return page_html(covered, {}, **options).partition("</main>")[0]


def sheet_rows(view):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        formats = Formats(book)
        for each in view.sections:
            write_section(formats, each.name, each, view.money, view.title)
    return [row for sheet in openpyxl.load_workbook(stream) for row in sheet.values]


def html_rows(text):
    rows = re.findall(r"<tr.*?</tr>", text, re.DOTALL)
    cells = (re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row, re.DOTALL) for row in rows)
    return [list(map(html.unescape, row)) for row in cells]


def is_figure(value):
    return isinstance(value, int | float) and math.isfinite(value)


def in_order(wanted, found):
    found = iter(found)
    return all(x in found for x in wanted)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", RESULTS)
def test_the_four_outputs_show_the_same_findings_and_figures(kind, plan, capsys):
    result = RESULTS[kind](plan)
    view = view_of(result)
    text, sheets = terminal(view, capsys), sheet_rows(view)
    pages = result._repr_html_(), page(view)
    lines = [x.replace("\N{NO-BREAK SPACE}", " ").strip() for x in text.splitlines()]
    prose = [text, *map(html.unescape, pages), " ".join(str(row[0]) for row in sheets)]
    checked = 0
    for part in view.sections:
        for sentence in (part.headline, *part.sentences):
            assert all(sentence in " ".join(x.split()) for x in prose), sentence
        for each in part.tables:
            for name, *cells in (*each.rows, *each.totals):
                own = [x for x in cells if is_figure(x.value)]
                label, shown = name.shown(view.money), [x.shown(view.money) for x in own]
                for rows in map(html_rows, pages):
                    assert in_order(shown, (x for row in rows if row[0] == label for x in row))
                stored = (x for row in sheets if row[0] == label for x in row if is_figure(x))
                assert in_order([pytest.approx(x.value, rel=1e-14) for x in own], stored)
                main = [
                    x.shown(view.money)
                    for x, column in zip(cells, each.columns[1:], strict=True)
                    if is_figure(x.value) and not (column.is_detail or each.is_detail)
                ]
                start = name.brief or label.strip()
                assert in_order(main, (x for y in lines if y.startswith(start) for x in y.split()))
                checked += len(main)
    assert checked >= 8


def test_the_command_prints_the_view_of_the_plans_own_figures(plan, capsys):
    text = terminal(view_of(plan), capsys)
    summary, rest = text.split("\n\n", 1)
    shown = run("plan", TEXTBOOK).stdout  # which has the first screen between the two
    assert shown.startswith(summary) and shown.endswith(rest)
    for name, premium in plan.lines.premium.items():
        assert re.search(rf"^{name} +\S+ +{premium:.2f} ", text, re.MULTILINE)


def test_a_measure_that_no_report_knows_is_in_every_output(capsys):
    plan = plan_with()
    view, price = view_of(plan), plan.constraints.shadow_price[LIMIT]
    sentence = f"Requiring 10 points less semi-deviation cover adds {-price / 10:.3g} of profit."
    pages = plan._repr_html_(), page(view)
    text, sheets = terminal(view, capsys), sheet_rows(view)
    for output in (" ".join(text.split()), *pages, str(sheets)):
        assert sentence in output
        assert "Semi-deviation cover limit" in output
    assert re.search(rf"^{LIMIT} +500% +500.0% +binds", text, re.MULTILINE)
    for rows in map(html_rows, pages):
        assert ["Semi-deviation cover", "500%", "500.0%", "binds"] in [row[:4] for row in rows]
    assert ("Semi-deviation cover", 5, pytest.approx(5), "binds") in [row[:4] for row in sheets]
    document = json.loads(dumps(document_of(plan)))
    assert document["constraints"][LIMIT]["shadow_price"] == price
    assert document["ledger"]["A"][LIMIT] == plan.ledger[LIMIT]["A"] != 0


@pytest.mark.slow
def test_a_measure_that_no_report_knows_is_in_the_board_pack_and_its_studies():
    pack = board_pack(workspace_with(), points=2, draws=2, workers=1)
    assert pack.stresses.table.held_breaks["Loss ratios 5 points worse"] == (LIMIT,)
    assert pack.allocations.limit == pack.targets.allocation.limit == LIMIT
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(pack)))
    for output in (page_text(pack), str([list(sheet.values) for sheet in book])):
        assert "The plan is held back by the limit on semi-deviation cover" in output


def test_the_terminal_says_which_limit_a_book_breaks():
    text = run("evaluate", TEXTBOOK, "--set", "capital=30").stdout
    (row,) = (x for x in text.splitlines() if x.startswith("limits.ruin_probability"))
    assert row.endswith("Broken by today's book")
