"""Results as Jupyter shows them."""

from xml.etree import ElementTree

import pytest

import planner
from tests.companies import line, simple

NAME = "<script>alert('$1 & $2')</script>"
QUOTA_SHARE = {"kind": "quota_share", "lines": "Motor", "commission": 0.3}
RESULTS = {
    "Company": lambda plan: plan.company,
    "Plan": lambda plan: plan,
    "Allocation": lambda plan: planner.allocate(plan, "equal_epd"),
    "AllocationComparison": planner.compare_allocations,
    "Targets": planner.targets,
    "Frontier": lambda plan: planner.frontier(plan.company, 3, free="lines", workers=1),
    "Sweep": lambda plan: planner.sweep(
        plan.company, "lines.Motor.loss_cv", ["20%", 0.3], workers=1
    ),
    "Programmes": lambda plan: planner.programmes(
        plan.company.with_changes({"reinsurance": {NAME + " share": QUOTA_SHARE}}), workers=1
    ),
    "Stresses": lambda plan: planner.stress(plan.company, workers=1),
    "Challenges": lambda plan: planner.challenge(plan.company, workers=1),
    "Stability": lambda plan: planner.stability(plan.company, 20, workers=1),
    "Projection": lambda plan: planner.project(plan.company, paths=1000),
    "Comparison": lambda plan: planner.compare(plan.today, plan),
}


@pytest.fixture(scope="module")
def plan():
    lines = {NAME: line(max_premium=400, loss_cv=0.3), "Motor": line(max_premium=150)}
    keys = {"risk_free": 0.03, "cost_of_capital": 0.1, "name": NAME, "units": NAME}
    estimates = {"lines.Motor.loss_ratio": {"low": 0.6, "high": 0.7}}
    return planner.optimize(planner.Company(**simple(lines=lines, estimates=estimates, **keys)))


def parsed(result):
    return ElementTree.fromstring(result._repr_html_().replace(" open>", ' open="">'))


def row_of(result, name):
    table = parsed(result).find(".//table")
    head, *rows = ([cell.text for cell in row] for row in table.iter("tr"))
    return dict(zip(head, next(row for row in rows if row[0] == name), strict=True))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_shows_tables_in_which_names_stay_text(kind, plan):
    result = RESULTS[kind](plan)
    page = parsed(result)
    assert isinstance(result, getattr(planner, kind))
    assert page.find(".//table") is not None
    assert page.find(".//script") is None
    assert NAME in page.find("strong").text
    assert all(warning in "".join(page.itertext()) for warning in result.warnings)


def test_every_public_result_has_a_view():
    classes = {name: x for name in planner.__all__ if isinstance(x := getattr(planner, name), type)}
    assert {name for name, x in classes.items() if not issubclass(x, BaseException)} == set(RESULTS)


def test_the_figures_shown_are_the_results_own(plan):
    assert row_of(plan, NAME)["Plan"] == f"{plan.lines.premium[NAME]:.2f}"
    targets = planner.targets(plan)
    assert row_of(targets, NAME)["Target"] == f"{targets.lines.target_combined_ratio[NAME]:.1%}"
    assert row_of(targets.allocation, NAME)["Capital"] == f"{targets.lines.capital[NAME]:.2f}"


def test_todays_book_is_not_called_the_plan(plan):
    row = row_of(plan.today, "Motor")
    assert (row["Today"], "Plan" in row) == ("100.00", False)
